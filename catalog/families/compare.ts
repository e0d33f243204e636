// Comparisons and tests. The models are in native/model/compare.h.
import { FLOATS, INTEGERS, prefix, underMxcsr } from '../family';
import type { Family, Form } from '../family';

const TO_MASK = { signature: 'k(v a, v b)', masks: ['mask'] } as const;
const ONES = 'Sets each lane to all ones where';
const BITS = 'Sets a bit for each lane where';

const INTEGER_PREDICATES = [
  ['eq', 0, '=='],
  ['lt', 1, '<'],
  ['le', 2, '<='],
  ['neq', 4, '!='],
  ['ge', 5, '>='],
  ['gt', 6, '>'],
] as const;

const pcmp = ({ lane }: Form): string => (lane.type.startsWith('u') ? 'pcmpu{t}' : 'pcmp{t}');

const integerMasks = {
  ...TO_MASK,
  forms: `${INTEGERS} epu8 epu16 epu32 epu64: avx512`,
  instruction: pcmp,
  model: 'ToMask<CmpInteger<{T}>>',
};

const integers: Family[] = [
  {
    ...integerMasks,
    name: 'cmp',
    spelling: 'cmp_{suffix}_mask',
    summary: `${BITS} the \`_MM_CMPINT_\` predicate \`imm8\` holds.`,
    signature: 'k(v a, v b, 0..7 imm8)',
  },
  ...INTEGER_PREDICATES.map(([name, immediate, operator]): Family => {
    // Signed equal and greater have instructions of their own.
    const own = ({ lane }: Form): boolean =>
      lane.type.startsWith('i') && ['eq', 'gt'].includes(name);
    return {
      ...integerMasks,
      name: `cmp${name}`,
      spelling: `cmp${name}_{suffix}_mask`,
      summary: `${BITS} \`a ${operator} b\`.`,
      immediate,
      instruction: (form) => (own(form) ? `pcmp${name}{t}` : pcmp(form)),
      operands: (form) => (own(form) ? 'r, a, b' : 'r, a, b, imm'),
    };
  }),
  ...(
    [
      ['eq', 0, '==', 'pcmpeq', 'r, a, b', '; epi64: sse4.1'],
      ['gt', 6, '>', 'pcmpgt', 'r, a, b', '; epi64: sse4.2'],
      ['lt', 1, '<', 'pcmpgt', 'r, b, a', ' 128'],
    ] as const
  ).map(([name, immediate, operator, stem, operands, rest]): Family => ({
    name: `cmp${name}`,
    summary: `${ONES} \`a ${operator} b\`.`,
    forms: `epi8 epi16 epi32: sse2${rest}`,
    immediate,
    instruction: `${stem}{t}`,
    operands,
    model: 'Lanewise<CmpIntegerLane<{T}>>',
  })),
  ...(
    [
      ['test', 'Test', 'is not zero'],
      ['testn', 'Testn', 'is zero'],
    ] as const
  ).map(([name, model, outcome]): Family => ({
    ...TO_MASK,
    name,
    spelling: `${name}_{suffix}_mask`,
    summary: `${BITS} \`a & b\` ${outcome}.`,
    forms: `${INTEGERS}: avx512`,
    instruction: `p${name}m{t}`,
    model: `ToMask<${model}<{U}>>`,
    pinned: true,
  })),
];

const FLOAT_PREDICATES = [
  ['eq', 0, '`a == b`'],
  ['lt', 1, '`a < b`'],
  ['le', 2, '`a <= b`'],
  ['unord', 3, '`a` or `b` is NaN'],
  ['neq', 4, '`!(a == b)`'],
  ['nlt', 5, '`!(a < b)`'],
  ['nle', 6, '`!(a <= b)`'],
  ['ord', 7, 'neither `a` nor `b` is NaN'],
] as const;

/** SSE has no such predicates, so it swaps the sources of their mirror images. */
const SWAPPED_PREDICATES = [
  ['gt', 1, '`a > b`'],
  ['ge', 2, '`a >= b`'],
  ['ngt', 5, '`!(a > b)`'],
  ['nge', 6, '`!(a >= b)`'],
] as const;

/** Name, signalling and quiet predicate, and the flags that say that it holds. */
const ORDERED = [
  ['eq', 16, 0, '==', 'z && !p'],
  ['lt', 1, 17, '<', 'c && !p'],
  ['le', 2, 18, '<=', '(c || z) && !p'],
  ['gt', 14, 30, '>', '!c && !z'],
  ['ge', 13, 29, '>=', '!c'],
  ['neq', 20, 4, '!=', '!z || p'],
] as const;

const floatLanes = { instruction: 'cmp{t}', model: 'Lanewise<CmpFloatLane<{T}>>' };
const floatMasks = { ...TO_MASK, instruction: 'cmp{t}', model: 'ToMask<CmpFloat<{T}>>' };
const PREDICATE = 'the `_CMP_` predicate `imm8` holds';

const floats: Family[] = [
  {
    ...floatLanes,
    name: 'cmp',
    summary: `${ONES} ${PREDICATE}.`,
    forms: `${FLOATS}: avx`,
    signature: 'v(v a, v b, 0..31 imm8)',
  },
  {
    ...floatMasks,
    name: 'cmp',
    spelling: 'cmp~_{suffix}_mask',
    summary: `${BITS} ${PREDICATE}.`,
    forms: `${FLOATS}: f`,
    signature: 'k(v a, v b, 0..31 imm8)',
    round: 'sae',
  },
  ...FLOAT_PREDICATES.flatMap(([stem, immediate, condition]): Family[] => {
    const name = `cmp${stem}`;
    return [
      {
        ...floatLanes,
        name,
        immediate,
        summary: `${ONES} ${condition}.`,
        forms: `${FLOATS}: sse 128`,
      },
      {
        ...floatMasks,
        name,
        immediate,
        spelling: `${name}_{suffix}_mask`,
        summary: `${BITS} ${condition}.`,
        forms: 'ps pd: f 512',
      },
    ];
  }),
  ...SWAPPED_PREDICATES.flatMap(([stem, immediate, condition]): Family[] => {
    const common = {
      name: `cmp${stem}`,
      summary: `${ONES} ${condition}.`,
      immediate,
      model: floatLanes.model,
      sources: 'b, a',
    };
    return [
      { ...common, forms: 'ps pd: sse 128', instruction: 'cmp{t}', operands: 'r, b, a, imm' },
      { ...common, forms: 'ss sd: sse', call: `CompareSwapped<${immediate}>(a, b)` },
    ];
  }),
  ...ORDERED.flatMap(([stem, signalling, quiet, operator, flags]) =>
    (['comi', 'ucomi'] as const).map((kind): Family => ({
      name: `${kind}${stem}`,
      summary: `Gives 1 if \`a ${operator} b\` in lane 0. ${kind === 'comi' ? 'Any' : 'Only a signalling'} NaN is invalid.`,
      forms: 'ss sd: sse',
      signature: 'int32(v a, v b)',
      immediate: kind === 'comi' ? signalling : quiet,
      instruction: `${kind}{t}`,
      operands: 'a, b',
      flags,
      model: floatMasks.model,
    })),
  ),
  {
    ...floatMasks,
    name: 'comi',
    summary: `Gives 1 if ${PREDICATE} in lane 0.`,
    forms: 'ss sd: f masked',
    masks: [],
    signature: 'int32(v a, v b, 0..31 imm8)',
    round: 'sae',
    operands: 'r:k, a, b, imm',
  },
  {
    ...TO_MASK,
    name: 'fpclass',
    spelling: 'fpclass_{suffix}_mask',
    summary: `${BITS} \`a\` is of a class that \`imm8\` lists.`,
    forms: `${FLOATS}: dq`,
    signature: 'k(v a, 0..255 imm8)',
    instruction: 'fpclass{t}',
    model: 'ToMask<Fpclass<{T}>>',
  },
];

const wholeTests = (
  [
    ['testz', 'Testz', 'z', '`a & b` is all zeros', 'test_all_zeros'],
    ['testc', 'Testc', 'c', '`~a & b` is all zeros', undefined],
    [
      'testnzc',
      'Testnzc',
      '!z && !c',
      'neither `a & b` nor `~a & b` is all zeros',
      'test_mix_ones_zeros',
    ],
  ] as const
).flatMap(([name, model, flags, condition, alias]): Family[] => {
  const bits: Family = {
    name,
    summary: `Gives 1 if ${condition}.`,
    forms: 'si: sse4.1 128; si: avx 256',
    signature: 'int32(v a, v b)',
    instruction: 'ptest',
    flags,
    model: `${model}<uint64_t, false>`,
  };
  const signs: Family = {
    ...bits,
    summary: `Gives 1 if, in the sign bits, ${condition}.`,
    forms: 'ps pd: avx',
    instruction: 'test{t}',
    model: `${model}<{U}, true>`,
  };
  return [bits, signs, ...(alias ? [{ ...bits, spelling: alias, forms: 'si: sse4.1 128' }] : [])];
});

/** The instruction writes a pair of mask registers, which an encoding cannot describe. */
const intersections = (['128 256', '512 +avx512f'] as const).map((widths): Family => {
  const maskBits = ({ count }: Form): number => Math.max(count, 8);
  return {
    name: '2intersect',
    summary:
      'Stores in `k1` a bit for each lane of `a` that occurs in `b`, and in `k2` one for each lane of `b` that occurs in `a`.',
    forms: `epi32 epi64: vp2intersect unmasked ${widths}`,
    signature: (form) => `void(v a, v b, *:epu${maskBits(form)} k1, *:epu${maskBits(form)} k2)`,
    memory: { elements: 1 },
    wraps: 'vp2intersect{t}',
    call: (form) =>
      `__mmask${maskBits(form)} inA, inB; ${prefix(form)}_2intersect_{suffix}(a, b, &inA, &inB); ` +
      'Put(k1, inA); Put(k2, inB)',
    model: 'Intersect<{U}>',
  };
});

export const compare: readonly Family[] = [
  ...integers,
  ...underMxcsr(floats),
  ...wholeTests,
  {
    name: 'test_all_ones',
    spelling: 'test_all_ones',
    summary: 'Gives 1 if every bit is set.',
    forms: 'si: sse4.1 128',
    signature: 'int32(v a)',
    model: 'TestAllOnes',
  },
  ...intersections,
];
