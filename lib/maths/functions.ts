// The list of maths functions, under the names of Intel's SVML. The build declares them from it.
import type { LaneType, Parameter, VectorType } from '../../types/catalog';

type Width = 128 | 256 | 512;

export interface MathsFunction {
  readonly name: string;
  readonly operation: string;
  readonly summary: string;
  readonly width: Width;
  readonly lane: LaneType;
  readonly masking: 'mask' | 'none';
  readonly parameters: readonly Parameter[];
  readonly returns: VectorType;
}

const ALL: readonly Width[] = [128, 256, 512];
const NARROW: readonly Width[] = [128, 256];
const WIDE: readonly Width[] = [512];
const FLOATS = ['ps', 'pd'];
const INTEGERS = [8, 16, 32, 64].flatMap((bits) => [`epi${bits}`, `epu${bits}`]);
const BINARY = /^(atan2|hypot|pow|[iu]?(div|rem|divrem))$/;

const ONE_ULP = {
  acos: 'The arc cosine of `a`',
  acosh: 'The inverse hyperbolic cosine of `a`',
  asin: 'The arc sine of `a`',
  asinh: 'The inverse hyperbolic sine of `a`',
  atan: 'The arc tangent of `a`',
  atan2: 'The angle of the point with y = `a` and x = `b`',
  atanh: 'The inverse hyperbolic tangent of `a`',
  cbrt: 'The cube root of `a`',
  cos: 'The cosine of `a` radians',
  cosd: 'The cosine of `a` degrees',
  cosh: 'The hyperbolic cosine of `a`',
  erf: 'The error function of `a`',
  exp: 'e to the power `a`',
  exp10: '10 to the power `a`',
  exp2: '2 to the power `a`',
  expm1: 'e to the power `a`, minus 1',
  hypot: 'The square root of `a` squared plus `b` squared',
  invsqrt: '1 over the square root of `a`',
  log: 'The natural logarithm of `a`',
  log10: 'The logarithm of `a` to base 10',
  log1p: 'The natural logarithm of 1 plus `a`',
  log2: 'The logarithm of `a` to base 2',
  pow: '`a` to the power `b`',
  sin: 'The sine of `a` radians',
  sincos: 'Stores the cosine of `a` radians at `mem_addr` and gives the sine',
  sind: 'The sine of `a` degrees',
  sinh: 'The hyperbolic sine of `a`',
  tan: 'The tangent of `a` radians',
  tand: 'The tangent of `a` degrees',
  tanh: 'The hyperbolic tangent of `a`',
};

const TWO_ULPS = {
  cdfnorm: 'The standard normal distribution function of `a`',
  cdfnorminv: 'The standard normal quantile of `a`',
  erfc: '1 minus the error function of `a`',
  erfcinv: 'The inverse of `erfc` at `a`',
  erfinv: 'The inverse of the error function at `a`',
};

const COMPLEX = {
  cexp: 'e to the power of each complex number in `a`, real part first',
  clog: 'The natural logarithm of each complex number in `a`, real part first',
  csqrt: 'The square root of each complex number in `a`, real part first',
};

const ceil = 'Rounds `a` up to an integer';
const floor = 'Rounds `a` down to an integer';
const rint = "Rounds `a` to an integer in MXCSR's rounding mode";
const nearbyint = `${rint}, and never raises the inexact flag`;
const svml_round = 'Rounds `a` to the nearest integer, and a half away from zero';
const div = '`a` over `b`, truncated, or 0 where `b` is 0';
const rem = 'The remainder of `a` over `b`, or `a` where `b` is 0';
const divrem = `${div}; the remainder is stored at \`mem_addr\``;
const unsigned = (summary: string): string => `${summary}. The lanes are unsigned`;

function define(
  operation: string,
  summary: string,
  width: Width,
  suffix: string,
  masked: boolean,
): MathsFunction {
  const float = { ps: 'f32', pd: 'f64' }[suffix];
  const lane = (float ?? (operation.startsWith('u') ? 'u32' : suffix.slice(2))) as LaneType;
  const type = `__m${width}${{ ps: '', pd: 'd' }[suffix] ?? 'i'}` as VectorType;
  const vectors = (...names: string[]): Parameter[] => names.map((name) => ({ name, type }));
  const parameters = BINARY.test(operation) ? vectors('a', 'b') : vectors('a');
  if (masked) {
    const sources = operation === 'sincos' ? vectors('sin_src', 'cos_src') : vectors('src');
    parameters.unshift(...sources, { name: 'k', type: lane === 'f64' ? '__mmask8' : '__mmask16' });
  }
  if (/sincos|divrem/.test(operation)) parameters.unshift({ name: 'mem_addr', type: 'pointer' });
  return {
    name: `_mm${width === 128 ? '' : width}_${masked ? 'mask_' : ''}${operation}_${suffix}`,
    operation,
    summary: `${summary}.${masked ? ' A lane whose bit in `k` is clear is copied from the source.' : ''}`,
    width,
    lane,
    masking: masked ? 'mask' : 'none',
    parameters,
    returns: type,
  };
}

/** The suffixes in `masks` also have a masked form, at 512 bits. */
function family(
  summaries: Record<string, string>,
  ulps: number,
  widths: readonly Width[],
  suffixes = FLOATS,
  masks = widths.includes(512) ? suffixes : [],
): MathsFunction[] {
  return Object.entries(summaries).flatMap(([operation, text]) => {
    const summary = ulps ? `${text}, within ${ulps} ulp` : text;
    return [
      ...widths.flatMap((width) =>
        suffixes.map((suffix) => define(operation, summary, width, suffix, false)),
      ),
      ...masks.map((suffix) => define(operation, summary, 512, suffix, true)),
    ];
  });
}

export const MATHS: readonly MathsFunction[] = [
  ...family(ONE_ULP, 1, ALL),
  ...family(TWO_ULPS, 2, ALL),
  ...family(COMPLEX, 2, NARROW, ['ps']),
  ...family({ invcbrt: '1 over the cube root of `a`' }, 1, NARROW),
  ...family({ logb: 'The exponent of `a`', trunc: 'Rounds `a` toward zero' }, 0, ALL),
  ...family({ ceil, floor, rint, nearbyint, recip: '1 over `a`, correctly rounded' }, 0, WIDE),
  ...family({ svml_ceil: ceil, svml_floor: floor, svml_round }, 0, NARROW),
  ...family({ svml_round }, 0, WIDE, ['pd']),
  ...family({ svml_sqrt: 'The square root of `a`, correctly rounded' }, 0, ALL, FLOATS, []),
  ...family({ div, rem }, 0, ALL, INTEGERS, ['epi32', 'epu32']),
  ...family({ idiv: div, irem: rem, idivrem: divrem }, 0, NARROW, ['epi32']),
  ...family({ udiv: unsigned(div), urem: unsigned(rem), udivrem: unsigned(divrem) }, 0, NARROW, [
    'epi32',
  ]),
];
