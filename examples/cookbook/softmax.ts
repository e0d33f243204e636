// Softmax of each row, in three passes: the maximum, the exponentials with their sum, the scaling.
import {
  _mm512_add_ps,
  _mm512_castps_si512,
  _mm512_castsi512_ps,
  _mm512_fmadd_ps,
  _mm512_fnmadd_ps,
  _mm512_mask_loadu_ps,
  _mm512_mask_storeu_ps,
  _mm512_maskz_loadu_ps,
  _mm512_max_ps,
  _mm512_mul_ps,
  _mm512_reduce_add_ps,
  _mm512_reduce_max_ps,
  _mm512_set1_ps,
  _mm512_setzero_ps,
  _mm512_slli_epi32,
  _mm512_sub_ps,
  compile,
} from 'immintrin';
import type { __m512 } from 'immintrin';
import { first16 } from './masks';

/** Adding this rounds to an integer n, and leaves the exponent field of 2^n in the low bits. */
const ROUNDER = 1.5 * 2 ** 23 + 127;
const LN2_HIGH = Math.fround(Math.LN2);
const LN2_LOW = Math.LN2 - LN2_HIGH;

/** e^x for x up to 0, as 2^n times Taylor's series of the rest. From -88 down, 2^n comes out as 0. */
function exp(x: __m512): __m512 {
  const bounded = _mm512_max_ps(_mm512_set1_ps(-88), x);
  const rounded = _mm512_fmadd_ps(bounded, _mm512_set1_ps(Math.LOG2E), _mm512_set1_ps(ROUNDER));
  const n = _mm512_sub_ps(rounded, _mm512_set1_ps(ROUNDER));
  let rest = _mm512_fnmadd_ps(n, _mm512_set1_ps(LN2_HIGH), bounded);
  rest = _mm512_fnmadd_ps(n, _mm512_set1_ps(LN2_LOW), rest);
  let sum = _mm512_set1_ps(1 / 720);
  for (const term of [1 / 120, 1 / 24, 1 / 6, 1 / 2, 1, 1]) {
    sum = _mm512_fmadd_ps(sum, rest, _mm512_set1_ps(term));
  }
  const power = _mm512_slli_epi32(_mm512_castps_si512(rounded), 23);
  return _mm512_mul_ps(sum, _mm512_castsi512_ps(power));
}

/** `logits` holds rows of `width` numbers. `out` may be the same array. */
export const softmax = compile(
  (out: Float32Array, logits: Float32Array, width: number): void => {
    if (width < 1) return;
    const lowest = _mm512_set1_ps(-Infinity);
    for (let row = 0; row + width <= logits.length; row += width) {
      let most = lowest;
      for (let i = 0; i < width; i += 16) {
        const x = _mm512_mask_loadu_ps(lowest, first16(width - i), logits, row + i);
        most = _mm512_max_ps(most, x);
      }
      const shift = _mm512_set1_ps(_mm512_reduce_max_ps(most));

      let sum = _mm512_setzero_ps();
      for (let i = 0; i < width; i += 16) {
        const k = first16(width - i);
        const e = exp(_mm512_sub_ps(_mm512_mask_loadu_ps(lowest, k, logits, row + i), shift));
        _mm512_mask_storeu_ps(out, k, e, row + i);
        sum = _mm512_add_ps(sum, e);
      }
      const scale = _mm512_set1_ps(1 / _mm512_reduce_add_ps(sum));

      for (let i = 0; i < width; i += 16) {
        const k = first16(width - i);
        const e = _mm512_maskz_loadu_ps(k, out, row + i);
        _mm512_mask_storeu_ps(out, k, _mm512_mul_ps(e, scale), row + i);
      }
    }
  },
  { uses: () => [LN2_HIGH, LN2_LOW, ROUNDER, exp, first16] },
);
