// The values of a column that pass a test, packed together in their order.
import {
  _CMP_GT_OQ,
  _mm512_mask_cmp_ps_mask,
  _mm512_mask_storeu_ps,
  _mm512_maskz_compress_ps,
  _mm512_maskz_loadu_ps,
  _mm512_set1_ps,
  _mm_popcnt_u32,
  compile,
} from 'immintrin';
import { first16 } from './masks';

/** Gives their number. `out` needs room for those alone, and may be the column itself. */
export const keepAbove = compile(
  (out: Float32Array, column: Float32Array, threshold: number): number => {
    const limit = _mm512_set1_ps(threshold);
    let count = 0;
    for (let i = 0; i < column.length; i += 16) {
      const k = first16(column.length - i);
      const x = _mm512_maskz_loadu_ps(k, column, i);
      const passed = _mm512_mask_cmp_ps_mask(k, x, limit, _CMP_GT_OQ);
      const kept = _mm_popcnt_u32(passed);
      // Compressing straight to memory is microcoded on some CPUs.
      _mm512_mask_storeu_ps(out, (1 << kept) - 1, _mm512_maskz_compress_ps(passed, x), count);
      count += kept;
    }
    return count;
  },
  { uses: () => [first16] },
);
