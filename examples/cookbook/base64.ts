// Base64 with VBMI: three instructions turn 48 bytes into 64 characters.
import {
  _mm512_loadu_si512,
  _mm512_mask_storeu_epi8,
  _mm512_maskz_loadu_epi8,
  _mm512_multishift_epi64_epi8,
  _mm512_permutexvar_epi8,
  _mm512_storeu_si512,
  compile,
} from 'immintrin';
import type { __m512i } from 'immintrin';
import { first64 } from './masks';

const ALPHABET = new TextEncoder().encode(
  'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/',
);
const PADDING = '='.charCodeAt(0);
/** Puts each three bytes into a 32-bit lane, with the first as the most significant. */
const TRIPLES = Uint8Array.from({ length: 64 }, (_, at) => 3 * (at >> 2) + [2, 1, 0, 0][at & 3]);
/** Where each character's six bits start, in the 64 bits that hold two triples. */
const FIELDS = Uint8Array.from({ length: 64 }, (_, at) => [18, 12, 6, 0, 50, 44, 38, 32][at & 7]);

/** Writes padded base64 as ASCII, and gives its length: 4 for every 3 bytes or part of 3. */
export const base64 = compile(
  (out: Uint8Array, bytes: Uint8Array): number => {
    const alphabet = _mm512_loadu_si512(ALPHABET);
    const triples = _mm512_loadu_si512(TRIPLES);
    const fields = _mm512_loadu_si512(FIELDS);
    const encode = (x: __m512i): __m512i => {
      const digits = _mm512_multishift_epi64_epi8(fields, _mm512_permutexvar_epi8(triples, x));
      // The permutation reads only the low six bits of each index.
      return _mm512_permutexvar_epi8(digits, alphabet);
    };

    const n = bytes.length;
    let i = 0;
    let written = 0;
    for (; i + 64 <= n; i += 48, written += 64) {
      _mm512_storeu_si512(out, encode(_mm512_loadu_si512(bytes, i)), written);
    }
    for (; i < n; i += 48) {
      const left = Math.min(n - i, 48);
      const characters = Math.ceil((4 * left) / 3);
      const text = encode(_mm512_maskz_loadu_epi8(first64(left), bytes, i));
      _mm512_mask_storeu_epi8(out, first64(characters), text, written);
      written += characters;
    }
    while (written % 4 !== 0) out[written++] = PADDING;
    return written;
  },
  { uses: () => [ALPHABET, FIELDS, PADDING, TRIPLES, first64] },
);
