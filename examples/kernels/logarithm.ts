// The natural logarithm of floats. A maths function can be a kernel's whole body.
import { _mm512_log_ps, kernel } from 'immintrin';
import type { Kernel, KernelOptions, __m512 } from 'immintrin';

/** `makeLogarithm()(out, xs)` */
export function makeLogarithm(options?: KernelOptions): Kernel<['__m512'], __m512> {
  return kernel(['__m512'], _mm512_log_ps, options);
}
