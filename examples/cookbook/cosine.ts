// The rows nearest to a query by cosine distance. A large table comes from memory, and one pass in
// order, with no masks in the main loop, is what the CPU's prefetcher follows best.
import {
  _mm512_add_ps,
  _mm512_fmadd_ps,
  _mm512_loadu_ps,
  _mm512_maskz_loadu_ps,
  _mm512_reduce_add_ps,
  _mm512_setzero_ps,
  compile,
} from 'immintrin';
import { first16 } from './masks';
import { begin, cosineDistance, offer } from './nearest';

/** The query's dot product with the vector at `start`, and that vector's with itself. */
function products(query: Float32Array, rows: Float32Array, start: number): [number, number] {
  const width = query.length;
  const zero = _mm512_setzero_ps();
  const dots = [zero, zero];
  const squares = [zero, zero];
  let i = 0;
  for (; i + 32 <= width; i += 32) {
    for (let j = 0; j < 2; j++) {
      const x = _mm512_loadu_ps(rows, start + i + 16 * j);
      dots[j] = _mm512_fmadd_ps(x, _mm512_loadu_ps(query, i + 16 * j), dots[j]);
      squares[j] = _mm512_fmadd_ps(x, x, squares[j]);
    }
  }
  for (; i < width; i += 16) {
    const k = first16(width - i);
    const x = _mm512_maskz_loadu_ps(k, rows, start + i);
    dots[0] = _mm512_fmadd_ps(x, _mm512_maskz_loadu_ps(k, query, i), dots[0]);
    squares[0] = _mm512_fmadd_ps(x, x, squares[0]);
  }
  return [
    _mm512_reduce_add_ps(_mm512_add_ps(dots[0], dots[1])),
    _mm512_reduce_add_ps(_mm512_add_ps(squares[0], squares[1])),
  ];
}

/** `rows` holds vectors of the query's length, one after another. They need not be normalised. */
export const cosineSearch = compile(
  (ids: Int32Array, distances: Float32Array, rows: Float32Array, query: Float32Array): void => {
    const count = begin(ids, distances, rows.length, query.length);
    const [querySquares] = products(query, query, 0);
    for (let row = 0; row < count; row++) {
      const [dot, squares] = products(query, rows, row * query.length);
      offer(ids, distances, row, cosineDistance(dot, squares, querySquares));
    }
  },
  { uses: () => [begin, cosineDistance, first16, offer, products] },
);
