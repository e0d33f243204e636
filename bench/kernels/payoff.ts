// The payoffs of a European call, max(exp(mean + deviation * z) - strike, 0), over normals z.
// The example calls a maths function. This spells out a series, so that every peer can do the same steps.
import * as simd from 'immintrin';
import type { KernelOptions, __m512d } from 'immintrin';
import { makePayoffs as makeExample } from '../../examples/kernels/payoff';
import type { Payoffs } from '../../examples/kernels/payoff';

const { _mm512_fmadd_pd, _mm512_max_pd, _mm512_min_pd, _mm512_mul_pd, _mm512_sub_pd } = simd;
const { _mm512_castpd_si512, _mm512_castsi512_pd, _mm512_set1_pd: all, _mm512_slli_epi64 } = simd;

/** Taylor's series of exp, the highest power first: within 1e-14 up to log(2) / 2. */
export const SERIES = [1];
for (let power = 1; power <= 11; power++) SERIES.unshift(SERIES[0] / power);

/** Adding this rounds to an integer n, and leaves the exponent field of 2^n in the low bits. */
export const ROUNDER = 1.5 * 2 ** 52 + 1023;

function exp(x: __m512d): __m512d {
  const bounded = _mm512_min_pd(all(709), _mm512_max_pd(all(-708), x));
  const rounded = _mm512_fmadd_pd(bounded, all(Math.LOG2E), all(ROUNDER));
  const rest = _mm512_fmadd_pd(_mm512_sub_pd(rounded, all(ROUNDER)), all(-Math.LN2), bounded);
  const sum = SERIES.map((term) => all(term)).reduce((p, term) => _mm512_fmadd_pd(p, rest, term));
  return _mm512_mul_pd(
    sum,
    _mm512_castsi512_pd(_mm512_slli_epi64(_mm512_castpd_si512(rounded), 52)),
  );
}

export const makePayoffs = (options?: KernelOptions): Payoffs => makeExample(options, exp);
