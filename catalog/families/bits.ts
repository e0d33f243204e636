// Counting and moving bits, in integers and in lanes. The models are in native/model/bits.h.
import { UNARY } from '../family';
import type { Family } from '../family';

/** A family of plain 32- and 64-bit integers, named as `_pdep_u32` is. */
export function onIntegers(
  name: string,
  feature: string,
  signature: string,
): Omit<Family, 'summary' | 'model'> {
  return {
    name,
    spelling: `_${name}_u{bits}`,
    forms: `epu32 epu64: 128 +${feature}`,
    signature,
    lanes: () => 1,
    pinned: true,
  };
}

const popcnt: Family = {
  ...onIntegers('popcnt', 'popcnt', 'int{bits}(s a)'),
  spelling: 'popcnt_u{bits}',
  summary: 'Counts the set bits of `a`.',
  instruction: 'popcnt',
  model: 'Lanewise<Popcnt<{U}>>',
};

const tzcnt: Family = {
  ...onIntegers('tzcnt', 'bmi1', 's(s a)'),
  summary: 'Counts the trailing zero bits of `a`; zero gives {bits}.',
  instruction: 'tzcnt',
  scheme: 'legacy',
  operands: 'r:r{bits}, a:r{bits}',
  model: 'Lanewise<Tzcnt<{U}>>',
};

const counts: Family[] = [
  popcnt,
  {
    ...popcnt,
    spelling: '_popcnt{bits}',
    signature: 'int32(int{bits} a)',
    operands: 'r:r{bits}, a',
  },
  { ...tzcnt, forms: 'epu16 epu32 epu64: 128 +bmi1' },
  { ...tzcnt, spelling: 'tzcnt_{bits}', signature: 'int{bits}(s a)' },
  {
    ...onIntegers('lzcnt', 'lzcnt', 's(s a)'),
    summary: 'Counts the leading zero bits of `a`; zero gives {bits}.',
    instruction: 'lzcnt',
    model: 'Lanewise<Lzcnt<{U}>>',
  },
];

/** The name is the mnemonic, and with a capital the model. */
const SINGLE_INSTRUCTIONS = [
  ['blsi', 'bmi1', 's a', 'Keeps only the lowest set bit: `a & -a`.'],
  ['blsmsk', 'bmi1', 's a', 'Sets the bits up to and including the lowest set one: `a ^ (a - 1)`.'],
  ['blsr', 'bmi1', 's a', 'Clears the lowest set bit: `a & (a - 1)`.'],
  ['pdep', 'bmi2', 's a, s mask', 'Spreads the low bits of `a` over the set bits of `mask`.'],
  ['pext', 'bmi2', 's a, s mask', 'Packs the bits of `a` that `mask` selects into the low bits.'],
] as const;

const fields: Family[] = [
  ...SINGLE_INSTRUCTIONS.map(([name, feature, parameters, summary]): Family => ({
    ...onIntegers(name, feature, `s(${parameters})`),
    summary,
    instruction: name,
    model: `Lanewise<${name[0].toUpperCase()}${name.slice(1)}<{U}>>`,
  })),
  {
    ...onIntegers('andn', 'bmi1', 's(s a, s b)'),
    summary: 'Computes `~a & b`.',
    instruction: 'andn',
    model: 'Lanewise<Andnot<{U}>>',
  },
  {
    ...onIntegers('bextr', 'bmi1', 's(s a, uint32 start, uint32 len)'),
    summary: 'Takes `len` bits of `a` from bit `start` up. Only the low byte of each counts.',
    wraps: 'bextr',
    call: 'Bextr(...)',
    model: 'Lanewise<Bextr<{U}>>',
  },
  {
    ...onIntegers('bextr2', 'bmi1', 's(s a, s control)'),
    summary: 'Takes bits of `a`: byte 0 of `control` is where they start, and byte 1 how many.',
    instruction: 'bextr',
    model: 'Lanewise<Bextr2<{U}>>',
  },
  {
    ...onIntegers('bzhi', 'bmi2', 's(s a, uint32 index)'),
    summary: 'Clears the bits of `a` from bit `index` up. Only the low byte of `index` counts.',
    instruction: 'bzhi',
    operands: 'r, a, index:r{bits}',
    model: 'Lanewise<Bzhi<{U}>>',
  },
];

const inLanes: Family[] = [
  {
    name: 'popcnt',
    summary: 'Counts the set bits of each lane.',
    forms: 'epi8 epi16: bitalg; epi32 epi64: vpopcntdq',
    signature: UNARY,
    instruction: 'popcnt{t}',
    model: popcnt.model,
    pinned: true,
  },
  {
    name: 'bitshuffle',
    spelling: 'bitshuffle_{suffix}_mask',
    summary: 'Gives, for each byte of `c`, the bit that it picks from the same 64 bits of `b`.',
    forms: 'epi64: bitalg',
    signature: 'k(v b, v:epu8 c)',
    lanes: ({ width }) => width / 8,
    masks: ['mask'],
    instruction: 'pshufbitqmb',
    model: 'Bitshuffle',
    pinned: true,
  },
  {
    name: 'multishift',
    spelling: 'multishift_epi64_{suffix}',
    summary:
      'Gives, for each byte of `a`, the 8 bits that start there in the same 64 bits of `b`, wrapping round.',
    forms: 'epi8: vbmi',
    signature: 'v(v:epu8 a, v:epu64 b)',
    instruction: 'pmultishiftqb',
    model: 'Multishift',
    pinned: true,
  },
];

export const bits: readonly Family[] = [...counts, ...fields, ...inLanes];
