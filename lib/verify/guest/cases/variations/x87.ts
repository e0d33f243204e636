// What MMX does to the x87's state, whose registers it shares, and MXCSR as `fxsave` gives it.
import { MMX, X87_EXPONENTS, X87_TAGS, X87_TOP, fileOf } from '../../state';
import type { Patch } from '../../state';
import type { MachineCase } from '../build';
import type { Spelling } from '../spellings';
import { anyValue } from '../tolerances';
import { always, when } from './variation';
import type { Recipe, Recipes, Variation } from './variation';

const byte = (at: number, value: number): Patch => ({ at, bytes: Uint8Array.of(value) });

const usesMmx = ({ slots, mnemonic }: Spelling): boolean =>
  mnemonic === 'emms' || slots.some(({ size }) => size === 'mm');

/** The stack's top goes to 0, every register becomes valid, and one that is written gets all ones. */
function withMmxRules(one: MachineCase, before: readonly Patch[]): MachineCase {
  const { spelling, registers, memory } = one.placement;
  const inMmx = spelling.slots.flatMap(({ size, output }, slot) =>
    size !== 'memory' && fileOf(size) === MMX && slot !== memory?.slot
      ? { register: registers[slot], written: output !== undefined }
      : [],
  );
  const exponents = inMmx
    .filter(({ written }) => written)
    .map(({ register }) => ({ at: X87_EXPONENTS + 2 * register, bytes: Uint8Array.of(255, 255) }));
  const empties = spelling.mnemonic === 'emms';
  const after = [byte(X87_TOP, 0), byte(X87_TAGS, empties ? 0 : 0xff), ...exponents];
  // CPUs differ in whether a conversion from memory counts as MMX.
  const open =
    inMmx.length === 0 && !empties ? [anyValue(X87_TOP, 7), anyValue(X87_TAGS, 255)] : [];
  return {
    ...one,
    before: [...one.before, ...before],
    after: [...one.after, ...after],
    tolerances: [...one.tolerances, ...open],
  };
}

export const withX87 = (top: number, tags: number, exponents: Uint8Array): Variation => ({
  text: 'the x87 state is set by fxrstor and read by fxsave',
  fxsave: true,
  amend: (one) =>
    withMmxRules(one, [
      byte(X87_TOP, top),
      byte(X87_TAGS, tags),
      { at: X87_EXPONENTS, bytes: exponents },
    ]),
});

const MMX_STATES = new Array<Recipe>(8).fill({
  make: (_, chance) => {
    const exponents = Uint8Array.from({ length: 16 }, () => chance.below(255));
    return withX87(chance.below(8), chance.below(256), exponents);
  },
});

const SAVED_MXCSR = new Array<Recipe>(3).fill(
  always({ text: 'MXCSR is set by fxrstor and read by fxsave', fxsave: true }),
);

export const x87: Recipes = {
  kind: 'x87',
  of: (spelling, { wholeState }) => {
    if (!wholeState) return [];
    return usesMmx(spelling) ? MMX_STATES : when(spelling.source.mxcsr, ...SAVED_MXCSR);
  },
};
