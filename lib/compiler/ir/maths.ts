// The functions of `Math` that are not single instructions. Each takes and gives doubles.

/** How many arguments each takes. */
// prettier-ignore
export const MATHS = {
  acos: 1, acosh: 1, asin: 1, asinh: 1, atan: 1, atanh: 1, atan2: 2, cbrt: 1, cos: 1, cosh: 1,
  exp: 1, expm1: 1, hypot: 2, log: 1, log1p: 1, log10: 1, log2: 1, pow: 2, sin: 1, sinh: 1, tan: 1,
  tanh: 1,
} as const;

export type MathsName = keyof typeof MATHS;

export const MATHS_NAMES = Object.keys(MATHS) as MathsName[];
