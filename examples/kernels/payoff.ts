// The payoffs of a European call, max(exp(mean + deviation * z) - strike, 0), over normals z.
import * as simd from 'immintrin';
import type { KernelOptions, __m512d } from 'immintrin';

const { _mm512_add_pd, _mm512_exp_pd, _mm512_fmadd_pd, _mm512_max_pd, _mm512_sub_pd } = simd;
const { _mm512_reduce_add_pd, _mm512_set1_pd: all } = simd;

/** `mean` and `deviation` are those of the final price's logarithm. The last two are above 0. */
export type Payoffs = (
  normals: Float64Array,
  mean: number,
  deviation: number,
  strike: number,
) => { sum: number; squares: number };

export function makePayoffs(
  options?: KernelOptions,
  exp: (x: __m512d) => __m512d = _mm512_exp_pd,
): Payoffs {
  const zero = simd._mm512_setzero_pd();
  const moments = simd.fold(
    ['__m512d', 'double', 'double', 'double'],
    [zero, zero],
    ([sum, squares], z, mean, deviation, strike) => {
      const price = exp(_mm512_fmadd_pd(z, all(deviation), all(mean)));
      const payoff = _mm512_max_pd(zero, _mm512_sub_pd(price, all(strike)));
      return [_mm512_add_pd(sum, payoff), _mm512_fmadd_pd(payoff, payoff, squares)];
    },
    // A path that falls without limit pays nothing.
    { pad: -Infinity, ...options },
  );
  return (normals, mean, deviation, strike) => {
    const [sum, squares] = moments(normals, mean, deviation, strike);
    return { sum: _mm512_reduce_add_pd(sum), squares: _mm512_reduce_add_pd(squares) };
  };
}
