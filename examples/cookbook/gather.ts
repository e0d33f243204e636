// A table look-up, sixteen indices at a time.
import {
  _mm512_i32gather_ps,
  _mm512_loadu_si512,
  _mm512_mask_i32gather_ps,
  _mm512_mask_storeu_ps,
  _mm512_maskz_loadu_epi32,
  _mm512_setzero_ps,
  _mm512_storeu_ps,
  compile,
} from 'immintrin';
import { first16 } from './masks';

/** `out[i] = table[indices[i]]`. An index outside the table throws a `RangeError`. */
export const gather = compile(
  (out: Float32Array, table: Float32Array, indices: Int32Array): void => {
    const n = indices.length;
    let i = 0;
    for (; i + 16 <= n; i += 16) {
      _mm512_storeu_ps(out, _mm512_i32gather_ps(_mm512_loadu_si512(indices, i), table, 4), i);
    }
    if (i < n) {
      const k = first16(n - i);
      const last = _mm512_maskz_loadu_epi32(k, indices, i);
      const values = _mm512_mask_i32gather_ps(_mm512_setzero_ps(), k, last, table, 4);
      _mm512_mask_storeu_ps(out, k, values, i);
    }
  },
  { uses: () => [first16] },
);
