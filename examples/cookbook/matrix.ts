// A matrix product, in tiles of 4 rows by 64 columns that stay in sixteen registers.
import {
  _mm512_fmadd_ps,
  _mm512_mask_storeu_ps,
  _mm512_maskz_loadu_ps,
  _mm512_set1_ps,
  _mm512_setzero_ps,
  compile,
} from 'immintrin';
import type { __m512 } from 'immintrin';
import { first16 } from './masks';

function zeros(): __m512[] {
  const zero = _mm512_setzero_ps();
  return [zero, zero, zero, zero];
}

/** `out = a b`, all stored by rows. `a` is `rows` by `inner`, and `b` is `inner` by `columns`. */
export const matrixProduct = compile(
  (
    out: Float32Array,
    a: Float32Array,
    b: Float32Array,
    rows: number,
    inner: number,
    columns: number,
  ): void => {
    // Every tile of a strip reads the same columns of `b`, so they stay in the cache.
    const strip = (column: number, width: number): void => {
      const mask = (v: number): number => first16(Math.max(width - 16 * v, 0));
      const masks = [mask(0), mask(1), mask(2), mask(3)];
      for (let top = 0; top < rows; top += 4) {
        // A short last tile computes the last row again.
        const row = (r: number): number => Math.min(top + r, rows - 1);
        const sums = [zeros(), zeros(), zeros(), zeros()];
        for (let i = 0; i < inner; i++) {
          const load = (v: number): __m512 =>
            _mm512_maskz_loadu_ps(masks[v], b, i * columns + column + 16 * v);
          const ys = [load(0), load(1), load(2), load(3)];
          for (let r = 0; r < 4; r++) {
            const x = _mm512_set1_ps(a[row(r) * inner + i]);
            for (let v = 0; v < 4; v++) sums[r][v] = _mm512_fmadd_ps(x, ys[v], sums[r][v]);
          }
        }
        for (let r = 0; r < 4; r++) {
          for (let v = 0; v < 4; v++) {
            _mm512_mask_storeu_ps(out, masks[v], sums[r][v], row(r) * columns + column + 16 * v);
          }
        }
      }
    };

    let column = 0;
    for (; column + 64 <= columns; column += 64) strip(column, 64);
    if (column < columns) strip(column, columns - column);
  },
  { uses: () => [first16, zeros] },
);
