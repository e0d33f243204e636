// Running totals: four shifts and adds within a register, and one add between registers.
import {
  _mm512_add_epi32,
  _mm512_alignr_epi32,
  _mm512_mask_storeu_epi32,
  _mm512_maskz_loadu_epi32,
  _mm512_permutexvar_epi32,
  _mm512_set1_epi32,
  _mm512_setzero_si512,
  compile,
} from 'immintrin';
import { first16 } from './masks';

/** `out[i]` is the sum of `xs[0]` to `xs[i]`, wrapped to 32 bits. `out` may be `xs`. */
export const prefixSum = compile(
  (out: Int32Array, xs: Int32Array): void => {
    const zero = _mm512_setzero_si512();
    const lastLane = _mm512_set1_epi32(15);
    let before = zero;
    for (let i = 0; i < xs.length; i += 16) {
      const k = first16(xs.length - i);
      let x = _mm512_maskz_loadu_epi32(k, xs, i);
      for (let lanes = 1; lanes < 16; lanes *= 2) {
        x = _mm512_add_epi32(x, _mm512_alignr_epi32(x, zero, 16 - lanes));
      }
      _mm512_mask_storeu_epi32(out, k, _mm512_add_epi32(x, before), i);
      before = _mm512_add_epi32(before, _mm512_permutexvar_epi32(lastLane, x));
    }
  },
  { uses: () => [first16] },
);
