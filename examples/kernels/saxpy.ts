// a * x + y over arrays, rounded once.
import { _mm512_fmadd_ps, _mm512_set1_ps, kernel } from 'immintrin';
import type { Kernel, KernelOptions, __m512 } from 'immintrin';

/** `makeSaxpy()(out, a, xs, ys)` */
export function makeSaxpy(options?: KernelOptions): Kernel<['float', '__m512', '__m512'], __m512> {
  return kernel(
    ['float', '__m512', '__m512'],
    (a, x, y) => _mm512_fmadd_ps(_mm512_set1_ps(a), x, y),
    options,
  );
}
