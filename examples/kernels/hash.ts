// The 32-bit finaliser of MurmurHash3, of each integer in an array.
import {
  _mm512_mullo_epi32,
  _mm512_set1_epi32,
  _mm512_srli_epi32,
  _mm512_xor_si512,
  kernel,
} from 'immintrin';
import type { Kernel, KernelOptions, __m512i } from 'immintrin';

// A body can call helpers: they are plain functions of registers.
const mix = (x: __m512i, shift: number): __m512i =>
  _mm512_xor_si512(x, _mm512_srli_epi32(x, shift));
const times = (x: __m512i, factor: number): __m512i =>
  _mm512_mullo_epi32(x, _mm512_set1_epi32(factor));

/** `makeHash()(out, keys)` */
export function makeHash(options?: KernelOptions): Kernel<['__m512i'], __m512i> {
  return kernel(
    ['__m512i'],
    (key) => mix(times(mix(times(mix(key, 16), 0x85ebca6b), 13), 0xc2b2ae35), 16),
    options,
  );
}
