// Cosine search over signed bytes, with VNNI. Its instruction multiplies unsigned bytes by signed
// ones, so one side gets 128 added, and 128 times the sum of the other side is taken off again.
import {
  _mm512_dpbusd_epi32,
  _mm512_loadu_si512,
  _mm512_maskz_loadu_epi8,
  _mm512_reduce_add_epi32,
  _mm512_set1_epi8,
  _mm512_setzero_si512,
  _mm512_sub_epi32,
  _mm512_xor_si512,
  compile,
} from 'immintrin';
import type { __m512i } from 'immintrin';
import { first64 } from './masks';
import { begin, cosineDistance, offer } from './nearest';

/** The query's dot product with the vector at `start`, and that vector's with itself. */
function products(query: Int8Array, rows: Int8Array, start: number): [number, number] {
  const bias = _mm512_set1_epi8(0x80);
  let dot = _mm512_setzero_si512();
  let squares = dot;
  let excess = dot;
  const add = (q: __m512i, x: __m512i): void => {
    dot = _mm512_dpbusd_epi32(dot, _mm512_xor_si512(q, bias), x);
    squares = _mm512_dpbusd_epi32(squares, _mm512_xor_si512(x, bias), x);
    excess = _mm512_dpbusd_epi32(excess, bias, x);
  };
  let i = 0;
  for (; i + 64 <= query.length; i += 64) {
    add(_mm512_loadu_si512(query, i), _mm512_loadu_si512(rows, start + i));
  }
  if (i < query.length) {
    const k = first64(query.length - i);
    add(_mm512_maskz_loadu_epi8(k, query, i), _mm512_maskz_loadu_epi8(k, rows, start + i));
  }
  return [
    _mm512_reduce_add_epi32(_mm512_sub_epi32(dot, excess)),
    _mm512_reduce_add_epi32(_mm512_sub_epi32(squares, excess)),
  ];
}

/** As `cosineSearch`. The sums are exact. */
export const cosineSearchInt8 = compile(
  (ids: Int32Array, distances: Float32Array, rows: Int8Array, query: Int8Array): void => {
    if (query.length >= 2 ** 17) throw new RangeError('the sums of so long a query overflow');
    const count = begin(ids, distances, rows.length, query.length);
    const [querySquares] = products(query, query, 0);
    for (let row = 0; row < count; row++) {
      const [dot, squares] = products(query, rows, row * query.length);
      offer(ids, distances, row, cosineDistance(dot, squares, querySquares));
    }
  },
  { uses: () => [begin, cosineDistance, first64, offer, products] },
);
