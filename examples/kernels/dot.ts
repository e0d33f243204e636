// A dot product: sixteen running sums, added up at the end.
import { _mm512_fmadd_ps, _mm512_reduce_add_ps, _mm512_setzero_ps, fold } from 'immintrin';
import type { KernelOptions } from 'immintrin';

export function makeDot(options?: KernelOptions): (xs: Float32Array, ys: Float32Array) => number {
  const sums = fold(
    ['__m512', '__m512'],
    _mm512_setzero_ps(),
    (sum, x, y) => _mm512_fmadd_ps(x, y, sum),
    { pad: 0, ...options },
  );
  return (xs, ys) => _mm512_reduce_add_ps(sums(xs, ys));
}
