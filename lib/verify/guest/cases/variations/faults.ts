// Faults that ought to happen: misaligned and unmapped operands, unmasked exceptions, and the invalid
// encodings of invalid.ts.
import { DEFAULT_MXCSR } from '../../../../intrinsics/frame';
import { FLAGS, MXCSR_AT } from '../../../layout';
import type { Layout } from '../../../layout';
import { MEMORY, MXCSR, wordOf } from '../../state';
import { faulting } from '../build';
import type { MachineCase } from '../build';
import type { Spelling } from '../spellings';
import { needsAlignment } from '../suppression';
import { anyValue } from '../tolerances';
import type { Tolerance } from '../tolerances';
import { invalidEncodings } from './invalid';
import { GP, PF, XM, always, isGather, takesMemory, when } from './variation';
import type { Recipe, Recipes, Variation } from './variation';

/** Only an element that is not masked off must fault. */
function enableAll({ intrinsic: { mask, memory }, parameters }: Layout, record: Buffer): void {
  const index = mask ?? memory?.signs;
  if (index === undefined) return;
  const { at, bytes } = parameters[index];
  record.fill(0xff, at, at + bytes);
}

/** A store of more than eight bytes may be done in parts, and one that converts may raise its flags. */
function partialStore({ after, placement: { spelling, memory } }: MachineCase): Tolerance[] {
  const { memoryBytes = 0 } = spelling.memoryForms.get(memory?.slot ?? 0) ?? {};
  const stored = after.find(({ at }) => at >= MEMORY);
  if (stored === undefined) return [];
  const bytes = memoryBytes > 8 ? [...stored.bytes.keys()] : [];
  const flags = spelling.source.mxcsr ? [anyValue(MXCSR, FLAGS)] : [];
  return [...flags, ...bytes.map((at) => anyValue(stored.at + at, 0xff))];
}

export const MISALIGNED: Variation = {
  text: 'the operand is misaligned',
  spot: 'misaligned',
  fault: GP,
  fit: enableAll,
};
const UNMAPPED: Variation = {
  text: 'the operand is unmapped',
  spot: 'unmapped',
  fault: PF,
  fit: enableAll,
  unsettled: partialStore,
};
const STRADDLING: Variation = {
  ...UNMAPPED,
  text: "the operand's last bytes are unmapped",
  spot: 'straddling',
};

/** The first two need no alignment, and AMD's CPUs ask none of SHA. */
const MAY_BE_MISALIGNED = /^(movnt[iq]|sha.*)$/;

/** A gather that faults leaves a state that depends on the CPU, and a prefetch never faults. */
function memoryFaults(spelling: Spelling): Recipe[] {
  const { memoryForms, mnemonic, source, slots } = spelling;
  if (!takesMemory(spelling) || isGather(spelling) || mnemonic.startsWith('prefetch')) return [];
  const [[slot, { memoryBytes }]] = memoryForms;
  const isAligned = needsAlignment(spelling, slot);
  // An instruction that uses half of its operand may read no more.
  const isWhole = source.memory !== undefined && (source.mask ?? source.memory.signs) === undefined;
  const mayStraddle = isWhole && !isAligned && memoryBytes > 1 && slots[slot].size === 'memory';
  return [
    always(UNMAPPED, 'memory'),
    ...when(
      isAligned && !MAY_BE_MISALIGNED.test(mnemonic),
      always(MISALIGNED, 'memory'),
      always(MISALIGNED, 'memory'),
    ),
    ...when(mayStraddle, always(STRADDLING, 'memory')),
  ];
}

const [INVALID, DENORMAL, DIVIDE, OVERFLOW, UNDERFLOW, INEXACT] = [1, 2, 4, 8, 16, 32];
/** These are found before any lane is computed. If one of them faults, the rest are never raised. */
const EARLY = INVALID | DENORMAL | DIVIDE;
const EXCEPTIONS = [INVALID, DENORMAL, DIVIDE, OVERFLOW, UNDERFLOW, INEXACT];
/** From a flag to its mask. */
const MASK_SHIFT = 7;

/** The model runs with every exception masked, and the flags that it raises tell what would fault. */
function unmask(one: MachineCase, preferred: readonly number[]): MachineCase {
  const { inputs, expected, placement } = one;
  const raised = expected[MXCSR_AT] & FLAGS;
  const flag = preferred.find((each) => (raised & each) !== 0);
  // Unmasked, underflow also faults on an exact result, which leaves no flag to tell by.
  const unmasked = flag ?? FLAGS & ~raised & ~UNDERFLOW;
  const mxcsr = inputs.readUInt16LE(MXCSR_AT) & ~(unmasked << MASK_SHIFT);
  const holding = (flags: number): MachineCase['after'] => [
    { at: MXCSR, bytes: wordOf(mxcsr | flags).subarray(0, 2) },
  ];
  const variation = { text: `MXCSR is 0x${mxcsr.toString(16)}, with exceptions unmasked` };
  const changed = {
    ...one,
    placement: { ...placement, variation },
    before: [...one.before, ...holding(0)],
  };
  if (flag === undefined) return { ...changed, after: [...one.after, ...holding(raised)] };

  // `dp` may stop after its products or after a sum. Whether a result out of range counts as inexact
  // depends on its significand alone.
  const inSteps = placement.spelling.source.anyNaN;
  const open = inSteps ? FLAGS : flag === OVERFLOW || flag === UNDERFLOW ? INEXACT : 0;
  const stopped = faulting(changed, XM);
  return {
    ...stopped,
    after: holding((flag & EARLY) !== 0 ? raised & EARLY : raised),
    tolerances: [...stopped.tolerances, ...(open === 0 ? [] : [anyValue(MXCSR, open)])],
  };
}

/** It unmasks the first of `preferred` that the case raises. If there is none, nothing may fault. */
export const unmasking = (preferred: readonly number[]): Variation => ({
  text: 'exceptions are unmasked',
  fit: (_, record) => (record[MXCSR_AT] &= ~FLAGS),
  amend: (one) => unmask(one, preferred),
});

const UNMASKED = [
  ...EXCEPTIONS.map((flag) => always(unmasking([flag, ...EXCEPTIONS]))),
  always(unmasking([])),
];

const RESERVED_BIT = always({
  text: 'it sets a reserved bit of MXCSR',
  fault: GP,
  amend: (one) => {
    const [{ at }] = one.before;
    return { ...one, before: [...one.before, { at, bytes: wordOf(DEFAULT_MXCSR + 2 ** 31) }] };
  },
});

export const faults: Recipes = {
  kind: 'faults',
  of: (spelling, consumer, modes) => {
    const { mxcsr, control, family } = spelling.source;
    if (!consumer.wholeState) return [];
    return [
      ...invalidEncodings(spelling, consumer),
      ...memoryFaults(spelling),
      ...when(mxcsr && !control && modes === 'all', ...UNMASKED),
      ...when(family === 'setcsr', RESERVED_BIT),
    ];
  },
};
