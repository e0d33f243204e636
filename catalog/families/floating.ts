// Floating-point arithmetic. The models are in native/model/floating.h, decompose.h and
// approximate.h.
import { FLOATS, UNARY, underMxcsr, withScalars } from '../family';
import type { Family } from '../family';

const BASIC = [
  ['add', 'FloatAdd', 'rounding', 'Adds the lanes of `a` and `b`.'],
  ['sub', 'FloatSub', 'rounding', 'Subtracts the lanes of `b` from those of `a`.'],
  ['mul', 'FloatMul', 'rounding', 'Multiplies the lanes of `a` and `b`.'],
  ['div', 'FloatDiv', 'rounding', 'Divides the lanes of `a` by those of `b`.'],
  ['min', 'FloatMin', 'sae', 'Computes `a < b ? a : b`, so a NaN or two zeros give `b`.'],
  ['max', 'FloatMax', 'sae', 'Computes `a > b ? a : b`, so a NaN or two zeros give `b`.'],
] as const;

const FUSED = [
  ['fmadd', 'Lanewise<Fmadd<{T}>>', FLOATS, '`a * b + c`'],
  ['fmsub', 'Lanewise<Fmsub<{T}>>', FLOATS, '`a * b - c`'],
  ['fnmadd', 'Lanewise<Fnmadd<{T}>>', FLOATS, '`-(a * b) + c`'],
  ['fnmsub', 'Lanewise<Fnmsub<{T}>>', FLOATS, '`-(a * b) - c`'],
  [
    'fmaddsub',
    'Alternating<Fmsub<{T}>, Fmadd<{T}>>',
    'ps pd',
    '`a * b - c` in even lanes and `a * b + c` in odd ones',
  ],
  [
    'fmsubadd',
    'Alternating<Fmadd<{T}>, Fmsub<{T}>>',
    'ps pd',
    '`a * b + c` in even lanes and `a * b - c` in odd ones',
  ],
] as const;

/** SSE's scalar forms take one register, for both the source and the upper lanes. */
const ONE_REGISTER = { signature: UNARY, operands: 'r, a, a' };

const sqrt: Family = {
  name: 'sqrt',
  summary: 'Takes the square root of `a`.',
  forms: 'ps pd: sse f',
  round: 'rounding',
  instruction: 'sqrt{t}',
  model: 'Lanewise<Sqrt<{T}>>',
};

const estimates = (
  [
    ['rcp', 'Rcp', '`1 / a`'],
    ['rsqrt', 'Rsqrt', 'the reciprocal square root of `a`'],
  ] as const
).flatMap(([name, model, what]): Family[] => {
  const coarse: Family = {
    name,
    summary: `Estimates ${what} within 1.5 * 2^-12. CPU makers differ.`,
    forms: 'ps: sse',
    signature: UNARY,
    instruction: `${name}{t}`,
    model: `Lanewise<${model}>`,
    errorBound: 1.5 * 2 ** -12,
  };
  const fine: Family = {
    name: `${name}14`,
    summary: `Estimates ${what} within 2^-14.`,
    forms: 'ps pd: f',
    instruction: `${name}14{t}`,
    model: `Lanewise<${model}14<{T}>>`,
  };
  return [
    coarse,
    { ...coarse, ...ONE_REGISTER, forms: 'ss: sse' },
    ...withScalars(fine, 'ss sd: f'),
  ];
});

const roundings = (
  [
    ['round', undefined, 'Rounds `a` to an integer in the way that `rounding` says.'],
    ['floor', 1, 'Rounds `a` down to an integer.'],
    ['ceil', 2, 'Rounds `a` up to an integer.'],
  ] as const
).flatMap(([name, immediate, summary]) =>
  withScalars(
    {
      name,
      summary,
      forms: 'ps pd: sse4.1',
      signature: immediate === undefined ? 'v(v a, 0..15 rounding)' : UNARY,
      immediate,
      instruction: 'round{t}',
      model: 'Lanewise<Roundscale<{T}>>',
    },
    'ss sd: sse4.1',
  ),
);

const decompositions = (
  [
    [
      'roundscale',
      'rndscale',
      'Roundscale',
      'f',
      ', 0..255 imm8',
      'Rounds `a` to `imm8 >> 4` fraction bits, in the way that the low bits of `imm8` say.',
    ],
    [
      'reduce',
      'reduce',
      'Reduce',
      'dq',
      ', 0..255 imm8',
      'Subtracts from `a` its value rounded to `imm8 >> 4` fraction bits.',
    ],
    ['getexp', 'getexp', 'Getexp', 'f', '', 'Gives the unbiased exponent of `a`, as a float.'],
    [
      'getmant',
      'getmant',
      'Getmant',
      'f',
      ', 0..3 interv, 0..3 sc',
      'Scales `a` by a power of two into the interval `interv`, with the sign that `sc` picks.',
    ],
  ] as const
).flatMap(([name, stem, model, extension, immediates, summary]) =>
  withScalars(
    {
      name,
      summary,
      forms: `ps pd: ${extension}`,
      signature: `v(v a${immediates})`,
      round: 'sae',
      instruction: `${stem}{t}`,
      model: `Lanewise<${model}<{T}>>`,
    },
    `ss sd: ${extension}`,
  ),
);

const fixupimm: Family = {
  name: 'fixupimm',
  summary:
    'Replaces `a` by what the table in `c` says for the class of `b`; `imm8` picks the flags.',
  forms: 'ps pd: f',
  signature: 'v(v a, v b, v:int c, 0..255 imm8)',
  round: 'sae',
  instruction: 'fixupimm{t}',
  operands: '=a, b, c, imm',
  model: 'Lanewise<Fixupimm<{T}>>',
};

export const floating: readonly Family[] = underMxcsr([
  ...BASIC.map(([name, model, round, summary]): Family => ({
    name,
    summary,
    forms: `${FLOATS}: sse f`,
    round,
    instruction: `${name}{t}`,
    model: `Lanewise<${model}<{T}>>`,
  })),
  // The 132 and 231 orders both multiply `a` by `b`, so NaNs always win in the order a, b, c.
  ...FUSED.flatMap(([name, model, suffixes, formula]) =>
    suffixes.split(' ').map((suffix): Family => ({
      name,
      summary: `Computes ${formula}, rounding once.`,
      forms: `${suffix}: fma f`,
      signature: 'v(v a, v b, v c)',
      masks: ['mask', 'maskz', 'mask3'],
      round: 'rounding',
      instruction: `${name}132{t}`,
      operands: '=a, c, b',
      alternate: {
        instruction: `${name}231{t}`,
        operands: '=c, a, b',
        upper: suffix.startsWith('s') ? 'c' : undefined,
      },
      model,
    })),
  ),
  ...withScalars(sqrt, 'sd: sse f; ss: f masked'),
  { ...sqrt, ...ONE_REGISTER, forms: 'ss: sse' },
  ...estimates,
  ...roundings,
  ...decompositions,
  fixupimm,
  { ...fixupimm, forms: 'ss sd: f', upper: 'b' },
  {
    name: 'addsub',
    summary: 'Computes `a - b` in even lanes and `a + b` in odd ones.',
    forms: 'ps pd: sse3',
    instruction: 'addsub{t}',
    model: 'Alternating<FloatSub<{T}>, FloatAdd<{T}>>',
  },
  {
    name: 'hadd',
    summary: 'Adds neighbouring lanes, of `a` and then of `b`, in each 128 bits.',
    forms: 'ps pd: sse3',
    instruction: 'hadd{t}',
    model: 'Horizontal<{T}, FloatAdd<{T}>>',
  },
  {
    name: 'hsub',
    summary: 'Subtracts odd from even lanes, of `a` and then of `b`, in each 128 bits.',
    forms: 'ps pd: sse3',
    instruction: 'hsub{t}',
    model: 'Horizontal<{T}, FloatSub<{T}>>',
  },
  {
    name: 'dp',
    summary:
      'Sums the products that the high half of `imm8` picks into the lanes that its low half picks, in each 128 bits.',
    forms: 'ps: sse4.1; pd: sse4.1 128',
    signature: 'v(v a, v b, 0..255 imm8)',
    instruction: 'dp{t}',
    model: 'Dp<{T}>',
    anyNaN: true,
  },
  {
    name: 'scalef',
    summary: 'Computes `a * 2 ** floor(b)`.',
    forms: `${FLOATS}: f`,
    round: 'rounding',
    instruction: 'scalef{t}',
    model: 'Lanewise<Scalef<{T}>>',
  },
  {
    name: 'range',
    summary: 'Takes the minimum or maximum, by value or by size, with the sign that `imm8` picks.',
    forms: 'ps pd: dq; ss sd: dq masked',
    signature: 'v(v a, v b, 0..15 imm8)',
    round: 'sae',
    instruction: 'range{t}',
    model: 'Lanewise<Range<{T}>>',
  },
]);
