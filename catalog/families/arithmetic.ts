// Integer arithmetic. The models are in native/model/arithmetic.h.
import { INTEGERS, UNARY } from '../family';
import type { Family } from '../family';

const SUMS = [
  ['add', 'Add', 'Adds the lanes of `a` and `b`', 'Adds neighbouring lanes'],
  ['sub', 'Sub', 'Subtracts the lanes of `b` from those of `a`', 'Subtracts odd from even lanes'],
] as const;

export const arithmetic: readonly Family[] = [
  ...SUMS.flatMap(([name, model, vertical, horizontal]): Family[] => [
    {
      name,
      summary: `${vertical}, wrapping on overflow.`,
      forms: `${INTEGERS}: sse2 avx512`,
      instruction: `p${name}{t}`,
      model: `Lanewise<${model}<{U}>>`,
    },
    {
      name: `${name}s`,
      summary: `${vertical}, saturating.`,
      forms: 'epi8 epi16 epu8 epu16: sse2 bw',
      instruction: ({ lane }) => `p${name}${lane.type.startsWith('u') ? 'us' : 's'}{t}`,
      model: `Lanewise<${model}s<{T}>>`,
    },
    {
      name: `h${name}`,
      summary: `${horizontal}, of \`a\` and then of \`b\`, in each 128 bits.`,
      forms: 'epi16 epi32: ssse3',
      instruction: `ph${name}{t}`,
      model: `Horizontal<{U}, ${model}<{U}>>`,
    },
    {
      name: `h${name}s`,
      summary: `${horizontal}, of \`a\` and then of \`b\`, in each 128 bits, saturating.`,
      forms: 'epi16: ssse3',
      instruction: `ph${name}sw`,
      model: `Horizontal<{T}, ${model}s<{T}>>`,
    },
  ]),
  ...(
    [
      ['min', 'Min', 'smaller'],
      ['max', 'Max', 'larger'],
    ] as const
  ).map(([name, model, which]): Family => ({
    name,
    summary: `Takes the ${which} of each pair of lanes.`,
    forms: 'epi16 epu8: sse2 bw; epi8 epi32 epu16 epu32: sse4.1 avx512; epi64 epu64: f',
    instruction: `p${name}{s}{t}`,
    model: `Lanewise<${model}<{T}>>`,
  })),
  {
    name: 'abs',
    summary: 'Takes absolute values; the most negative number stays as it is.',
    forms: 'epi8 epi16 epi32: ssse3 avx512; epi64: f',
    signature: UNARY,
    instruction: 'pabs{t}',
    model: 'Lanewise<Abs<{U}>>',
  },
  {
    name: 'sign',
    summary:
      'Negates, zeroes or keeps each lane of `a` as that of `b` is negative, zero or positive.',
    forms: 'epi8 epi16 epi32: ssse3',
    instruction: 'psign{t}',
    model: 'Lanewise<Sign<{U}>>',
  },
  {
    name: 'avg',
    summary: 'Averages the lanes of `a` and `b`, rounding up.',
    forms: 'epu8 epu16: sse2 bw',
    instruction: 'pavg{t}',
    model: 'Lanewise<Avg<{T}>>',
  },
  {
    name: 'mullo',
    summary: 'Multiplies lanes and keeps the low half of each product.',
    forms: 'epi16: sse2 bw; epi32: sse4.1 f; epi64: dq',
    instruction: 'pmull{t}',
    model: 'Lanewise<Mullo<{U}>>',
  },
  {
    name: 'mullox',
    summary: 'Multiplies lanes and keeps the low half of each product, without AVX-512 DQ.',
    forms: 'epi64: f 512',
    masks: ['mask'],
    model: 'Lanewise<Mullo<{U}>>',
  },
  {
    name: 'mulhi',
    summary: 'Multiplies lanes and keeps the high half of each product.',
    forms: 'epi16 epu16: sse2 bw',
    instruction: ({ lane }) => (lane.type === 'u16' ? 'pmulhuw' : 'pmulhw'),
    model: 'Lanewise<Mulhi<{T}>>',
  },
  {
    name: 'mulhrs',
    summary: 'Multiplies lanes as fixed-point numbers with 15 fraction bits, rounding to nearest.',
    forms: 'epi16: ssse3 bw',
    instruction: 'pmulhrsw',
    model: 'Lanewise<Mulhrs>',
  },
  {
    name: 'mul',
    summary: 'Multiplies the even 32-bit lanes into 64-bit products.',
    forms: 'epi32: sse4.1 f; epu32: sse2 f',
    signature: 'v:epi64(v a, v b)',
    instruction: ({ lane }) => (lane.type === 'u32' ? 'pmuludq' : 'pmuldq'),
    model: 'Lanewise<Mul<{T}>>',
  },
  {
    name: 'madd',
    summary: 'Multiplies 16-bit lanes and adds neighbouring products into 32-bit lanes.',
    forms: 'epi16: sse2 bw',
    signature: 'v:epi32(v a, v b)',
    instruction: 'pmaddwd',
    model: 'Lanewise<Madd>',
  },
  {
    name: 'maddubs',
    summary:
      'Multiplies unsigned bytes of `a` by signed bytes of `b` and adds neighbouring products, saturating.',
    forms: 'epi16: ssse3 bw',
    signature: 'v(v:epu8 a, v:epi8 b)',
    instruction: 'pmaddubsw',
    model: 'Lanewise<Maddubs>',
  },
  {
    name: 'sad',
    summary: 'Sums the absolute differences of each 8 bytes into a 64-bit lane.',
    forms: 'epu8: sse2 bw unmasked',
    signature: 'v:epu64(v a, v b)',
    instruction: 'psadbw',
    model: 'Lanewise<Sad>',
  },
  {
    name: 'mpsadbw',
    summary: 'Sums the absolute differences of 4 bytes of `b` against 8 sliding windows of `a`.',
    forms: 'epu8: sse4.1',
    signature: ({ width }) => `v:epu16(v a, v b, 0..${width === 128 ? 7 : 255} imm8)`,
    instruction: 'mpsadbw',
    model: 'Mpsadbw',
  },
  {
    name: 'dbsad',
    summary:
      'Sums the absolute differences of 4 bytes of `a` against sliding windows of `b` shuffled by `imm8`.',
    forms: 'epu8: bw',
    signature: 'v:epu16(v a, v b, 0..255 imm8)',
    instruction: 'dbpsadbw',
    model: 'Dbsad',
  },
  {
    name: 'minpos',
    summary: 'Puts the smallest lane in lane 0 and its first index in lane 1.',
    forms: 'epu16: sse4.1 128',
    signature: UNARY,
    instruction: 'phminposuw',
    model: 'Minpos',
  },
];
