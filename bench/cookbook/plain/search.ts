// The two cosine searches are written out apart, so that each sees one kind of array.
import { begin, cosineDistance, offer } from '../../../examples/cookbook/nearest';

export function cosineSearch(
  ids: Int32Array,
  distances: Float32Array,
  rows: Float32Array,
  query: Float32Array,
): void {
  const width = query.length;
  const count = begin(ids, distances, rows.length, width);
  let querySquares = 0;
  for (let i = 0; i < width; i++) querySquares += query[i] * query[i];
  for (let row = 0, at = 0; row < count; row++) {
    let dot = 0;
    let squares = 0;
    for (let i = 0; i < width; i++) {
      const x = rows[at++];
      dot += x * query[i];
      squares += x * x;
    }
    offer(ids, distances, row, cosineDistance(dot, squares, querySquares));
  }
}

export function cosineSearchInt8(
  ids: Int32Array,
  distances: Float32Array,
  rows: Int8Array,
  query: Int8Array,
): void {
  const width = query.length;
  const count = begin(ids, distances, rows.length, width);
  let querySquares = 0;
  for (let i = 0; i < width; i++) querySquares += query[i] * query[i];
  for (let row = 0, at = 0; row < count; row++) {
    let dot = 0;
    let squares = 0;
    for (let i = 0; i < width; i++) {
      const x = rows[at++];
      dot = (dot + Math.imul(x, query[i])) | 0;
      squares = (squares + Math.imul(x, x)) | 0;
    }
    offer(ids, distances, row, cosineDistance(dot, squares, querySquares));
  }
}

function countBits(word: number): number {
  const twos = word - ((word >>> 1) & 0x55555555);
  const fours = (twos & 0x33333333) + ((twos >>> 2) & 0x33333333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** Rows are whole, aligned 32-bit words. */
export function hammingSearch(
  ids: Int32Array,
  distances: Float32Array,
  rows: Uint8Array,
  query: Uint8Array,
): void {
  const count = begin(ids, distances, rows.length, query.length);
  const xs = new Int32Array(rows.buffer, rows.byteOffset, rows.length / 4);
  const ys = new Int32Array(query.buffer, query.byteOffset, query.length / 4);
  for (let row = 0, at = 0; row < count; row++) {
    let bits = 0;
    for (let i = 0; i < ys.length; i++) bits += countBits(xs[at++] ^ ys[i]);
    offer(ids, distances, row, bits);
  }
}
