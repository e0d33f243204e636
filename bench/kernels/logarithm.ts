// The natural logarithm of floats, from their mantissas and exponents.
// The example calls a maths function. This spells out a series, so that every peer can do the same steps.
import * as simd from 'immintrin';
import type { Kernel, KernelOptions, __m512 } from 'immintrin';

const { _mm512_add_ps, _mm512_div_ps, _mm512_fmadd_ps, _mm512_mul_ps, _mm512_sub_ps } = simd;
const { _mm512_getexp_ps, _mm512_getmant_ps, _mm512_set1_ps: all } = simd;

/** log(m) = 2 atanh(s) = 2s + 2s^3/3 + ..., where s = (m - 1) / (m + 1). The highest power is first. */
export const SERIES = [2 / 9, 2 / 7, 2 / 5, 2 / 3, 2];

function log(x: __m512): __m512 {
  // x = m * 2^e with m in [0.75, 1.5), so that nothing cancels near 1. A negative x gives NaN.
  const m = _mm512_getmant_ps(x, simd._MM_MANT_NORM_p75_1p5, simd._MM_MANT_SIGN_nan);
  const e = _mm512_sub_ps(_mm512_getexp_ps(x), _mm512_getexp_ps(m));
  const s = _mm512_div_ps(_mm512_sub_ps(m, all(1)), _mm512_add_ps(m, all(1)));
  const square = _mm512_mul_ps(s, s);
  const sum = SERIES.map((term) => all(term)).reduce((p, term) => _mm512_fmadd_ps(p, square, term));
  return _mm512_fmadd_ps(e, all(Math.LN2), _mm512_mul_ps(s, sum));
}

/** `makeLogarithm()(out, xs)` */
export function makeLogarithm(options?: KernelOptions): Kernel<['__m512'], __m512> {
  return simd.kernel(['__m512'], log, options);
}
