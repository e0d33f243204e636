// The Mandelbrot set. Each step waits for the last, so four registers of points go side by side.
import {
  _CMP_LE_OQ,
  _mm512_add_pd,
  _mm512_mask_add_epi64,
  _mm512_mask_cmp_pd_mask,
  _mm512_mask_cvtepi64_storeu_epi32,
  _mm512_mul_pd,
  _mm512_set1_epi64,
  _mm512_set1_pd,
  _mm512_setr_pd,
  _mm512_setzero_pd,
  _mm512_setzero_si512,
  _mm512_sub_pd,
  compile,
} from 'immintrin';
import type { __m512d } from 'immintrin';
import { first8 } from './masks';

/**
 * `out` holds rows of `width` pixels, `step` apart, from the point `left + top i` rightward and
 * downward. Each gets the number of steps, up to `limit`, that its orbit takes to pass radius 2.
 */
export const mandelbrot = compile(
  (
    out: Int32Array,
    width: number,
    left: number,
    top: number,
    step: number,
    limit: number,
  ): void => {
    if (width < 1) return;
    const zero = _mm512_setzero_pd();
    const none = _mm512_setzero_si512();
    const real = (column: number): __m512d => {
      const columns = _mm512_add_pd(_mm512_set1_pd(column), _mm512_setr_pd(0, 1, 2, 3, 4, 5, 6, 7));
      return _mm512_add_pd(_mm512_set1_pd(left), _mm512_mul_pd(columns, _mm512_set1_pd(step)));
    };

    for (let row = 0; (row + 1) * width <= out.length; row++) {
      const cy = _mm512_set1_pd(top - row * step);
      for (let column = 0; column < width; column += 32) {
        const inside = (j: number): number => first8(Math.max(width - column - 8 * j, 0));
        const live = [inside(0), inside(1), inside(2), inside(3)];
        const cx = [real(column), real(column + 8), real(column + 16), real(column + 24)];
        const x = [zero, zero, zero, zero];
        const y = [zero, zero, zero, zero];
        const counts = [none, none, none, none];
        for (let n = 0; n < limit && (live[0] | live[1] | live[2] | live[3]) !== 0; n++) {
          for (let j = 0; j < 4; j++) {
            const xx = _mm512_mul_pd(x[j], x[j]);
            const yy = _mm512_mul_pd(y[j], y[j]);
            const square = _mm512_add_pd(xx, yy);
            live[j] = _mm512_mask_cmp_pd_mask(live[j], square, _mm512_set1_pd(4), _CMP_LE_OQ);
            counts[j] = _mm512_mask_add_epi64(counts[j], live[j], counts[j], _mm512_set1_epi64(1));
            y[j] = _mm512_add_pd(_mm512_mul_pd(_mm512_add_pd(x[j], x[j]), y[j]), cy);
            x[j] = _mm512_add_pd(_mm512_sub_pd(xx, yy), cx[j]);
          }
        }
        for (let j = 0; j < 4; j++) {
          _mm512_mask_cvtepi64_storeu_epi32(
            out,
            inside(j),
            counts[j],
            row * width + column + 8 * j,
          );
        }
      }
    }
  },
  { uses: () => [first8] },
);
