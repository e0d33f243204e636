// The first index of a byte. One loop skips 256 bytes at a time, and a second finds the place.
import {
  _mm512_cmpeq_epi8_mask,
  _mm512_loadu_si512,
  _mm512_mask_cmpeq_epi8_mask,
  _mm512_maskz_loadu_epi8,
  _mm512_set1_epi8,
  _tzcnt_u64,
  compile,
} from 'immintrin';
import { first64 } from './masks';

/** Gives -1 if `byte` is not there. */
export const firstIndex = compile(
  (bytes: Uint8Array, byte: number): number => {
    const n = bytes.length;
    const wanted = _mm512_set1_epi8(byte);
    const matches = (at: number): bigint =>
      _mm512_cmpeq_epi8_mask(_mm512_loadu_si512(bytes, at), wanted);
    let i = 0;
    for (; i + 256 <= n; i += 256) {
      if ((matches(i) | matches(i + 64) | matches(i + 128) | matches(i + 192)) !== 0n) break;
    }
    for (; i < n; i += 64) {
      const k = first64(n - i);
      const m = _mm512_mask_cmpeq_epi8_mask(k, _mm512_maskz_loadu_epi8(k, bytes, i), wanted);
      if (m !== 0n) return i + Number(_tzcnt_u64(m));
    }
    return -1;
  },
  { uses: () => [first64] },
);
