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

/** Whether a squared norm that was summed in floats is far from both overflow and underflow. */
const isInRange = (squares: number): boolean => squares > 2 ** -100 && squares < 2 ** 126;

/** For the rare vectors that are too long or too short: a double holds the square of any float. */
function distanceInDoubles(query: Float32Array, rows: Float32Array, start: number): number {
  let dot = 0;
  let squares = 0;
  let querySquares = 0;
  for (let i = 0; i < query.length; i++) {
    const x = rows[start + i];
    dot += x * query[i];
    squares += x * x;
    querySquares += query[i] * query[i];
  }
  return cosineDistance(dot, squares, querySquares);
}

/** `rows` holds vectors of the query's length, one after another. They need not be normalised. */
export const cosineSearch = compile(
  (ids: Int32Array, distances: Float32Array, rows: Float32Array, query: Float32Array): void => {
    const count = begin(ids, distances, rows.length, query.length);
    const [querySquares] = products(query, query, 0);
    for (let row = 0; row < count; row++) {
      const start = row * query.length;
      const [dot, squares] = products(query, rows, start);
      const distance =
        isInRange(squares) && isInRange(querySquares)
          ? cosineDistance(dot, squares, querySquares)
          : distanceInDoubles(query, rows, start);
      offer(ids, distances, row, distance);
    }
  },
  { uses: () => [begin, cosineDistance, distanceInDoubles, first16, isInRange, offer, products] },
);
