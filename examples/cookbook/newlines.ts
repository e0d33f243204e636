// The offset of every line feed: compare 64 bytes, then walk the set bits of the mask.
import {
  _mm512_cmpeq_epi8_mask,
  _mm512_maskz_loadu_epi8,
  _mm512_set1_epi8,
  _tzcnt_u64,
  compile,
} from 'immintrin';
import { first64 } from './masks';

/** Gives their number. `out` must have room for them all. */
export const newlineOffsets = compile(
  (out: Uint32Array, text: Uint8Array): number => {
    const lineFeed = _mm512_set1_epi8(10);
    let count = 0;
    for (let i = 0; i < text.length; i += 64) {
      const bytes = _mm512_maskz_loadu_epi8(first64(text.length - i), text, i);
      for (let m = _mm512_cmpeq_epi8_mask(bytes, lineFeed); m !== 0n; m &= m - 1n) {
        out[count++] = i + Number(_tzcnt_u64(m));
      }
    }
    return count;
  },
  { uses: () => [first64] },
);
