// Factoring a covariance matrix that may be singular. Only operations that round exactly are used, so
// the factor is the same everywhere.

/** Relative to the standard deviations. It forgives a matrix that was computed in floats. */
const TOLERANCE = 1e-6;

export interface Factor {
  readonly rank: number;
  /** Row by row, with as many columns as the matrix. The matrix is this times its transpose. */
  readonly weights: Float64Array;
}

/** The correlations, or undefined if the matrix is not symmetric. */
function correlationsOf(matrix: Float64Array, deviations: Float64Array): Float64Array | undefined {
  const size = deviations.length;
  const scaled = (i: number, j: number): number =>
    matrix[i * size + j] === 0 ? 0 : matrix[i * size + j] / deviations[i] / deviations[j];
  const correlations = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const [lower, upper] = [scaled(i, j), scaled(j, i)];
      // The test fails for NaN and Infinity too, which a variance of 0 or less leads to.
      if (!(Math.abs(lower - upper) <= TOLERANCE)) return undefined;
      correlations[i * size + j] = correlations[j * size + i] = (lower + upper) / 2;
    }
  }
  return correlations;
}

/**
 * Cholesky's method on the correlations, so that scales do not matter, with the largest variance that is
 * left as each pivot. Undefined if the matrix is not symmetric and positive semidefinite.
 */
export function factorOf(matrix: Float64Array, size: number): Factor | undefined {
  const deviations = new Float64Array(size).map((_, i) => Math.sqrt(matrix[i * size + i]));
  const correlations = correlationsOf(matrix, deviations);
  if (correlations === undefined) return undefined;
  const weights = new Float64Array(size * size);
  const variances = deviations.map((_, i) => correlations[i * size + i]);
  const left = new Set(deviations.keys());
  let rank = 0;
  /** What the columns so far leave of an entry. */
  const rest = (i: number, j: number): number => {
    let value = correlations[i * size + j];
    for (let k = 0; k < rank; k++) value -= weights[i * size + k] * weights[j * size + k];
    return value;
  };

  for (; rank < size; rank++) {
    let pivot = -1;
    for (const i of left) if (pivot < 0 || variances[i] > variances[pivot]) pivot = i;
    // What is smaller than this is rounding error.
    if (variances[pivot] <= 16 * size * Number.EPSILON) break;
    left.delete(pivot);
    const root = (weights[pivot * size + rank] = Math.sqrt(variances[pivot]));
    for (const i of left) {
      const weight = (weights[i * size + rank] = rest(i, pivot) / root);
      variances[i] -= weight * weight;
    }
  }
  for (const i of left) {
    for (const j of left) if (j <= i && !(Math.abs(rest(i, j)) <= TOLERANCE)) return undefined;
  }
  for (let i = 0; i < size; i++)
    for (let k = 0; k < rank; k++) weights[i * size + k] *= deviations[i];
  return { rank, weights };
}
