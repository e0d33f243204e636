// 16-bit audio samples to floats in [-1, 1). The input's register is half the size of the output's.
import {
  _mm512_cvtepi16_epi32,
  _mm512_cvtepi32_ps,
  _mm512_mul_ps,
  _mm512_set1_ps,
  kernel,
} from 'immintrin';
import type { Kernel, KernelOptions, __m512 } from 'immintrin';

/** `makeToFloats()(out, samples)` */
export function makeToFloats(options?: KernelOptions): Kernel<['__m256i'], __m512> {
  return kernel(
    ['__m256i'],
    (samples) =>
      _mm512_mul_ps(_mm512_cvtepi32_ps(_mm512_cvtepi16_epi32(samples)), _mm512_set1_ps(1 / 32768)),
    options,
  );
}
