// Factoring a covariance matrix that may be singular. Only operations that round exactly are used, so
// the factor is the same everywhere.

/** Relative to the standard deviations. It forgives a matrix that was computed in floats. */
const TOLERANCE = 1e-6;

/** The error in an entry that was computed from larger ones, relative to the largest variance. */
const ROUNDING = { double: 2 ** -44, float: 2 ** -20 };

/** What NumPy forgives in any entry. */
const ABSOLUTE = 1e-8;

/** The shares of the allowed jitter that are tried first, so that little more is added than is needed. */
const SHARES = [2 ** -24, 2 ** -16, 2 ** -8, 2 ** -4];

export type Precision = keyof typeof ROUNDING;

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
function choleskyOf(matrix: Float64Array, size: number): Factor | undefined {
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

/** The mean of the matrix and its transpose, or undefined if they differ by more than rounding. */
function symmetrised(matrix: Float64Array, size: number, noise: number): Float64Array | undefined {
  const deviation = (i: number): number => Math.sqrt(Math.max(matrix[i * size + i], 0));
  const mean = matrix.slice();
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) {
      const [lower, upper] = [matrix[i * size + j], matrix[j * size + i]];
      if (Math.abs(lower - upper) > TOLERANCE * deviation(i) * deviation(j) + noise)
        return undefined;
      mean[i * size + j] = mean[j * size + i] = lower / 2 + upper / 2;
    }
  }
  return mean;
}

/** Adds up to `relative` of each variance and `noise` to the diagonal. A row of zeros stays so. */
function withJitter(
  matrix: Float64Array,
  size: number,
  relative: number,
  noise: number,
): Factor | undefined {
  const attempt = (share: number): Factor | undefined => {
    const raised = matrix.slice();
    for (let i = 0; i < size; i++) {
      if (matrix.subarray(i * size, (i + 1) * size).every((entry) => entry === 0)) continue;
      raised[i * size + i] += share * (relative * Math.abs(matrix[i * size + i]) + noise);
    }
    return choleskyOf(raised, size);
  };
  const most = attempt(1);
  if (most === undefined) return undefined;
  for (const share of SHARES) {
    const factor = attempt(share);
    if (factor) return factor;
  }
  return most;
}

/**
 * Undefined unless the matrix is symmetric and positive semidefinite up to rounding.
 *
 * Rounding leaves a singular matrix with eigenvalues just below zero, and small pivots magnify them
 * without bound. So one that fails is factored again with jitter on its diagonal, which succeeds just
 * when no eigenvalue is further below zero than that. Jitter in proportion to each variance comes first,
 * since it spares variables of a small scale. It cannot mend a variance that is itself rounding error.
 */
export function factorOf(
  matrix: Float64Array,
  size: number,
  precision: Precision,
): Factor | undefined {
  const plain = choleskyOf(matrix, size);
  if (plain) return plain;
  let largest = 0;
  for (let i = 0; i < size; i++) largest = Math.max(largest, matrix[i * size + i]);
  // Independent errors in the entries move an eigenvalue by their size times about this.
  const growth = Math.sqrt(size);
  const relative = TOLERANCE * Math.max(growth / 2, 1);
  const noise = Math.max(
    ROUNDING[precision] * growth * largest,
    Math.min(ABSOLUTE, TOLERANCE * largest),
  );
  const symmetric = symmetrised(matrix, size, noise);
  if (symmetric === undefined) return undefined;
  return withJitter(symmetric, size, relative, 0) ?? withJitter(symmetric, size, relative, noise);
}
