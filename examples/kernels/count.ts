// How often one byte occurs in a Buffer. With no mask in it, it runs on hardware from SSE2 up.
import * as simd from 'immintrin';
import type { KernelOptions } from 'immintrin';

const { _mm512_add_epi64, _mm512_sad_epu8, _mm512_set1_epi8, _mm512_subs_epu8, _mm512_xor_si512 } =
  simd;
const { _mm512_reduce_add_epi64 } = simd;

/** `makeCounter(10)(buffer)` counts line feeds. */
export function makeCounter(byte: number, options?: KernelOptions): (text: Uint8Array) => number {
  const zero = simd._mm512_setzero_si512();
  const counts = simd.fold(
    ['__m512i'],
    zero,
    (count, text) => {
      // Saturating, 1 - (text ^ byte) is 1 for a match and 0 for all else.
      const ones = _mm512_subs_epu8(
        _mm512_set1_epi8(1),
        _mm512_xor_si512(text, _mm512_set1_epi8(byte)),
      );
      return _mm512_add_epi64(count, _mm512_sad_epu8(ones, zero));
    },
    { pad: byte ^ 1, ...options },
  );
  return (text) => Number(_mm512_reduce_add_epi64(counts(text)));
}
