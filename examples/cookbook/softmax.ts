// Softmax of each row, in three passes: the maximum, the exponentials with their sum, the scaling.
import {
  _mm512_exp_ps,
  _mm512_mask_add_ps,
  _mm512_mask_loadu_ps,
  _mm512_mask_storeu_ps,
  _mm512_maskz_loadu_ps,
  _mm512_max_ps,
  _mm512_mul_ps,
  _mm512_reduce_add_ps,
  _mm512_reduce_max_ps,
  _mm512_set1_ps,
  _mm512_setzero_ps,
  _mm512_sub_ps,
  compile,
} from 'immintrin';
import { first16 } from './masks';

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
        // Spare lanes get e^0, since a result that underflows is slow on some CPUs.
        const x = _mm512_mask_loadu_ps(shift, k, logits, row + i);
        const e = _mm512_exp_ps(_mm512_sub_ps(x, shift));
        _mm512_mask_storeu_ps(out, k, e, row + i);
        sum = _mm512_mask_add_ps(sum, k, sum, e);
      }
      const scale = _mm512_set1_ps(1 / _mm512_reduce_add_ps(sum));

      for (let i = 0; i < width; i += 16) {
        const k = first16(width - i);
        const e = _mm512_maskz_loadu_ps(k, out, row + i);
        _mm512_mask_storeu_ps(out, k, _mm512_mul_ps(e, scale), row + i);
      }
    }
  },
  { uses: () => [first16] },
);
