// Bits and prefixes that change nothing.
import { MANDATORY_PREFIXES, bytesOf } from '../../../../x86/fields';
import type { Fields } from '../../../../x86/fields';
import { ignoresL, ignoresW } from '../../../../x86/opcodes';
import { EVEX, LEGACY, VEX } from '../../../../x86/table';
import type { Chance } from '../../../inputs/chance';
import type { Layout } from '../../../layout';
import type { Spelling } from '../spellings';
import { CURRENT_DIRECTION } from '../values';
import { FLAT_SEGMENTS } from './addresses';
import { always, isGather, keptToForm, takesMemory, takesRegisters, when } from './variation';
import type { Recipe, Recipes, Variation } from './variation';

export const LONGEST_INSTRUCTION = 15;
const REX = 0x40;

/** Embedded rounding takes the bits of EVEX's length. */
export function withoutRounding({ intrinsic, parameters }: Layout, record: Buffer): void {
  if (intrinsic.rounding !== undefined)
    record[parameters[intrinsic.rounding].at] = CURRENT_DIRECTION;
}

export function padTo(length: number, fields: Fields): void {
  const count = length - bytesOf(fields).length;
  fields.prefixes.unshift(...new Array<number>(count).fill(FLAT_SEGMENTS[2]));
}

/** For a variation that sets fields. */
export const setting = (text: string, values: Partial<Fields>): Variation => ({
  text,
  recode: (fields) => Object.assign(fields, values),
});

export const withLength = (l: number): Variation => ({
  ...setting('L is set, which it ignores', { l }),
  fit: withoutRounding,
});

/** A REX prefix counts only just before the opcode. */
export const misplacedRex = (bits: number): Variation => ({
  text: 'a REX prefix comes before another prefix',
  recode: (fields) => {
    fields.prefixes.unshift(REX | bits);
    if (fields.prefix === 0 && fields.prefixes.length === 1) fields.prefixes.push(FLAT_SEGMENTS[2]);
  },
});

const random = (make: (chance: Chance) => Variation): Recipe => ({
  make: (_, chance) => make(chance),
});

const W = always(setting('W is set, which it ignores', { w: 1 }));
const VEX_L = always(withLength(1));
const EVEX_L = always(withLength(2));
const THREE_BYTES = always(setting('VEX has three bytes', { long: true }));
const EMPTY_REX = always(setting('it has a REX prefix that it does not need', { long: true }));
const MISPLACED_REX = random((chance) => misplacedRex(1 + chance.below(15)));
const X = always(setting('X is set, with no index', { x: 1 }), 'registers');
const B: Recipe = {
  ...always(setting('B is set, with no base', { b: 1 }), 'memory'),
  memory: { mode: 'RIP-relative' },
};
const PADDED = always({
  text: `prefixes make it ${LONGEST_INSTRUCTION} bytes long`,
  recode: (fields) => {
    padTo(LONGEST_INSTRUCTION, fields);
  },
});
const REPEATED = always({
  text: 'its mandatory prefix comes twice',
  recode: ({ prefixes, prefix }) => prefixes.push(MANDATORY_PREFIXES[prefix]),
});
const OUTRANKED = always({
  text: 'it has 66 before its mandatory prefix',
  recode: ({ prefixes }) => prefixes.push(0x66),
});

/** There are only eight MMX registers, whatever REX says. */
function mmxExtensions({ form, opcode = form }: Spelling): Recipe[] {
  const fields = opcode.slots.flatMap(({ size, field }) => (size === 'mm' ? field : []));
  const values = {
    ...(fields.includes('reg') && { r: 1 }),
    ...(fields.includes('rm') && { b: 1 }),
  };
  return when(
    fields.length > 0,
    always(setting('REX extends an MMX register', values), 'registers'),
  );
}

function legacyRecipes(spelling: Spelling, wide: boolean): Recipe[] {
  const { form, opcode = form, slots } = spelling;
  const sizes = slots.map(({ size }) => size);
  const onVectors = sizes.includes('xmm') && !sizes.includes('mm');
  return [
    ...when(opcode.prefix !== 0, REPEATED),
    ...when(opcode.prefix > 1 && onVectors, OUTRANKED),
    ...when(wide, MISPLACED_REX),
    ...when(wide && !slots.some(({ high }) => high), EMPTY_REX),
    ...(wide && takesRegisters(spelling) ? mmxExtensions(spelling) : []),
  ];
}

export const ignoredBits: Recipes = {
  kind: 'ignored-bits',
  of: (spelling, { bits }) => {
    const { form: usual, opcode: form = usual, slots } = spelling;
    const { encoding } = form;
    // Outside 64-bit mode there is no REX. With one, ah to bh are other registers.
    const hasRex = bits === 64 && !slots.some(({ high }) => high);
    const hasBase = isGather(spelling) || slots.some(({ fixed }) => fixed !== undefined);
    return keptToForm(spelling, [
      PADDED,
      ...when(ignoresW(form) && (hasRex || encoding !== LEGACY), W),
      ...when(ignoresL(form), VEX_L, ...when(encoding === EVEX, EVEX_L)),
      ...when(encoding === VEX && form.map === 1 && form.w === 0, THREE_BYTES),
      ...when(hasRex && encoding !== EVEX && takesRegisters(spelling), X),
      ...when(hasRex && takesMemory(spelling) && !hasBase, B),
      ...(encoding === LEGACY ? legacyRecipes(spelling, bits === 64) : []),
    ]);
  },
};
