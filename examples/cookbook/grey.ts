// Packed RGB to grey: (77 r + 150 g + 29 b + 128) >> 8.
import {
  _mm512_add_epi32,
  _mm512_madd_epi16,
  _mm512_maddubs_epi16,
  _mm512_mask_cvtepi32_storeu_epi8,
  _mm512_maskz_loadu_epi32,
  _mm512_maskz_loadu_epi8,
  _mm512_packs_epi32,
  _mm512_packus_epi16,
  _mm512_permutexvar_epi32,
  _mm512_set1_epi16,
  _mm512_set1_epi32,
  _mm512_set4_epi32,
  _mm512_setr_epi32,
  _mm512_shuffle_epi8,
  _mm512_srli_epi32,
  _mm512_storeu_si512,
  compile,
} from 'immintrin';
import type { __m512i } from 'immintrin';
import { first16, first64 } from './masks';

/** Gives each 128-bit lane the 12 bytes of four pixels. */
const SPREAD = _mm512_setr_epi32(0, 1, 2, 0, 3, 4, 5, 0, 6, 7, 8, 0, 9, 10, 11, 0);
/** Makes r, g, b, g of each pixel. Green is split so that no pair's weights pass 128 and saturate. */
const PAIRS = _mm512_set4_epi32(0x0a0b0a09, 0x07080706, 0x04050403, 0x01020100);
const WEIGHTS = _mm512_set1_epi32(77 | (51 << 8) | (29 << 16) | (99 << 24));
/** Undoes the interleaving that packing within 128-bit lanes leaves. */
const ORDER = _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);

/** Sixteen pixels in the low 48 bytes become sixteen 32-bit levels. */
function levels(pixels: __m512i): __m512i {
  const pairs = _mm512_shuffle_epi8(_mm512_permutexvar_epi32(SPREAD, pixels), PAIRS);
  const sums = _mm512_madd_epi16(_mm512_maddubs_epi16(pairs, WEIGHTS), _mm512_set1_epi16(1));
  return _mm512_srli_epi32(_mm512_add_epi32(sums, _mm512_set1_epi32(128)), 8);
}

/** `rgb` has three bytes for each byte of `out`. */
export const rgbToGrey = compile(
  (out: Uint8Array, rgb: Uint8Array): void => {
    const n = out.length;
    const sixteen = (pixel: number): __m512i =>
      levels(_mm512_maskz_loadu_epi32(0x0fff, rgb, 3 * pixel));
    let i = 0;
    for (; i + 64 <= n; i += 64) {
      const low = _mm512_packs_epi32(sixteen(i), sixteen(i + 16));
      const high = _mm512_packs_epi32(sixteen(i + 32), sixteen(i + 48));
      _mm512_storeu_si512(out, _mm512_permutexvar_epi32(ORDER, _mm512_packus_epi16(low, high)), i);
    }
    for (; i < n; i += 16) {
      const pixels = _mm512_maskz_loadu_epi8(first64(3 * (n - i)), rgb, 3 * i);
      _mm512_mask_cvtepi32_storeu_epi8(out, first16(n - i), levels(pixels), i);
    }
  },
  { uses: () => [ORDER, PAIRS, SPREAD, WEIGHTS, first16, first64, levels] },
);
