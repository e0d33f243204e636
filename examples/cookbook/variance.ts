// The mean square of the distances from a given mean, in four running sums.
import {
  _mm512_add_pd,
  _mm512_fmadd_pd,
  _mm512_loadu_pd,
  _mm512_maskz_loadu_pd,
  _mm512_maskz_sub_pd,
  _mm512_reduce_add_pd,
  _mm512_set1_pd,
  _mm512_setzero_pd,
  _mm512_sub_pd,
  compile,
} from 'immintrin';
import { first8 } from './masks';

/** Gives NaN for an empty array. */
export const variance = compile(
  (xs: Float64Array, mean: number): number => {
    const n = xs.length;
    const centre = _mm512_set1_pd(mean);
    const zero = _mm512_setzero_pd();
    const sums = [zero, zero, zero, zero];
    let i = 0;
    for (; i + 32 <= n; i += 32) {
      for (let j = 0; j < 4; j++) {
        const d = _mm512_sub_pd(_mm512_loadu_pd(xs, i + 8 * j), centre);
        sums[j] = _mm512_fmadd_pd(d, d, sums[j]);
      }
    }
    let sum = _mm512_add_pd(_mm512_add_pd(sums[0], sums[1]), _mm512_add_pd(sums[2], sums[3]));
    for (; i < n; i += 8) {
      const k = first8(n - i);
      const d = _mm512_maskz_sub_pd(k, _mm512_maskz_loadu_pd(k, xs, i), centre);
      sum = _mm512_fmadd_pd(d, d, sum);
    }
    return _mm512_reduce_add_pd(sum) / n;
  },
  { uses: () => [first8] },
);
