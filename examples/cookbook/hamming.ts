// The rows that differ from a query in the fewest bits, with VPOPCNTDQ.
import {
  _mm512_add_epi64,
  _mm512_maskz_loadu_epi8,
  _mm512_popcnt_epi64,
  _mm512_reduce_add_epi64,
  _mm512_setzero_si512,
  _mm512_xor_si512,
  compile,
} from 'immintrin';
import { first64 } from './masks';
import { begin, offer } from './nearest';

/** `rows` holds strings of bits, each of as many bytes as the query. */
export const hammingSearch = compile(
  (ids: Int32Array, distances: Float32Array, rows: Uint8Array, query: Uint8Array): void => {
    const width = query.length;
    const count = begin(ids, distances, rows.length, width);
    for (let row = 0; row < count; row++) {
      let bits = _mm512_setzero_si512();
      for (let i = 0; i < width; i += 64) {
        const k = first64(width - i);
        const x = _mm512_maskz_loadu_epi8(k, rows, row * width + i);
        const q = _mm512_maskz_loadu_epi8(k, query, i);
        bits = _mm512_add_epi64(bits, _mm512_popcnt_epi64(_mm512_xor_si512(x, q)));
      }
      offer(ids, distances, row, Number(_mm512_reduce_add_epi64(bits)));
    }
  },
  { uses: () => [begin, first64, offer] },
);
