// What the searches share. A result is two arrays of one length, sorted by distance: ten elements
// ask for the ten nearest rows. Of rows that tie the first wins, and a spare place has the id -1.

/** Empties the result, and gives the number of rows. */
export function begin(
  ids: Int32Array,
  distances: Float32Array,
  elements: number,
  width: number,
): number {
  if (distances.length !== ids.length) throw new RangeError('ids and distances differ in length');
  for (let at = 0; at < ids.length; at++) {
    ids[at] = -1;
    distances[at] = Infinity;
  }
  return width === 0 ? 0 : Math.floor(elements / width);
}

/** One step of an insertion sort. Nearly every row leaves at the first test. */
export function offer(
  ids: Int32Array,
  distances: Float32Array,
  id: number,
  distance: number,
): void {
  let at = ids.length - 1;
  if (at < 0 || !(distance < distances[at])) return;
  for (; at > 0 && distance < distances[at - 1]; at--) {
    ids[at] = ids[at - 1];
    distances[at] = distances[at - 1];
  }
  ids[at] = id;
  distances[at] = distance;
}

/** 1 minus the cosine, from a dot product and two squared norms. A zero vector is at 1 from all. */
export function cosineDistance(dot: number, squares: number, otherSquares: number): number {
  const product = squares * otherSquares;
  if (product === 0) return 1;
  const cosine = dot / Math.sqrt(product);
  // Rounding can take the cosine of parallel vectors just past 1 or -1.
  if (cosine > 1) return 0;
  return cosine < -1 ? 2 : Math.fround(1 - cosine);
}
