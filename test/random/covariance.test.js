// Covariances that rounding has left just short of semidefinite. A factor is checked by its product.
const { Random } = require('immintrin/random');
const { factorOf } = require('../../dist/random/covariance');

const square = (size, entry, Kind = Float64Array) =>
  Kind.from({ length: size * size }, (_, k) => entry(Math.floor(k / size), k % size));
const sizeOf = ({ length }) => Math.sqrt(length);
const draw = (matrix, size = sizeOf(matrix)) =>
  new Random({ seed: 1 }).multivariateNormal(new Float64Array(size), matrix);

const gaussian = (size, reach) => (i, j) => Math.exp(-0.5 * ((i - j) / (reach * (size - 1))) ** 2);

/** The covariance that is left once these variables are known, with each step rounded by `round`. */
function conditioned(matrix, known, round = Number) {
  const size = sizeOf(matrix);
  return known.reduce((before, k) => {
    const weight = (i) => round(before[i * size + k] / round(Math.sqrt(before[k * size + k])));
    const entry = (i, j) => before[i * size + j] - round(weight(i) * weight(j));
    return square(size, entry, matrix.constructor);
  }, matrix);
}

function lowRank(size, rank, scaleOf) {
  const loads = new Random({ seed: size }).normal(new Float64Array(size * rank));
  const row = (i) => loads.subarray(i * rank, (i + 1) * rank);
  const dot = (i, j) => row(i).reduce((sum, load, k) => sum + load * row(j)[k], 0);
  return square(size, (i, j) => dot(i, j) * scaleOf(i) * scaleOf(j), Float32Array);
}

/** The largest error in the factor's product with its transpose, in units of `unitOf(i, j)`. */
function errorOf(matrix, unitOf) {
  const size = sizeOf(matrix);
  const precision = matrix instanceof Float32Array ? 'float' : 'double';
  const { rank, weights } = factorOf(Float64Array.from(matrix), size, precision);
  return square(size, (i, j) => {
    let sum = -matrix[i * size + j];
    for (let k = 0; k < rank; k++) sum += weights[i * size + k] * weights[j * size + k];
    return Math.abs(sum) / unitOf(i, j);
  }).reduce((a, b) => Math.max(a, b));
}

test.each([
  ...[13, 40, 150].flatMap((size) =>
    [0.1, 1, 4].map((reach) => [
      `a kernel of reach ${reach} on ${size} points`,
      square(size, gaussian(size, reach), Float32Array),
    ]),
  ),
  ['rank 3 of 60', lowRank(60, 3, () => 1)],
  ['rank 5 of 30, on scales from 1e-15 to 1e14', lowRank(30, 5, (i) => 10 ** (i - 15))],
])('%s, rounded to floats, is factored to 2e-6 of its correlations', (_, matrix) => {
  const size = sizeOf(matrix);
  const deviation = (i) => Math.sqrt(matrix[i * size + i]);
  expect(errorOf(matrix, (i, j) => deviation(i) * deviation(j))).toBeLessThan(2e-6);
  expect(draw([...matrix])).toEqual(draw(matrix));
});

test.each([1e-30, 1, 3, 7e20])('a prior of variance %d can be conditioned', (scale) => {
  const prior = (size) => (i, j) => scale * gaussian(size, 0.15)(i, j);
  for (const [matrix, known, error] of [
    [Float64Array.of(3, 1, 1, 2).map((entry) => scale * entry), [0], 1e-12],
    [square(25, prior(25)), [0, 6, 13, 24], 1e-12],
    [square(25, prior(25), Float32Array), [3, 12, 20], 1e-5],
  ]) {
    const posterior = conditioned(
      matrix,
      known,
      matrix.BYTES_PER_ELEMENT === 4 ? Math.fround : Number,
    );
    expect(errorOf(posterior, () => scale)).toBeLessThan(Math.max(error, 1e-7));
    const row = draw(posterior);
    for (const k of known) expect(row[k] ** 2 / scale).toBeLessThan(25 * error);
  }
});

test('a variable with no variance stays at its mean, and rows of floats count as floats', () => {
  const rows = [[1, 0, 0], [0, -1e-7, 0], [0, 0, 0]]; // prettier-ignore
  expect(
    draw(
      rows.map((row) => Float32Array.from(row)),
      3,
    )[2],
  ).toBe(0);
  expect(() => draw(rows, 3)).toThrow('positive semidefinite');
});

test.each([
  ['a correlation just above 1', [1, 1.00001, 1.00001, 1]],
  ['three that cannot hold together', [1, 0.9, -0.9, 0.9, 1, 0.9, -0.9, 0.9, 1]],
  ['a negative variance', [1, 0, 0, -1e-4]],
  ['a covariance with no variance', [1, 0.01, 0.01, 0]],
  ['a lopsided matrix', [1, 0.5, 0.5001, 1]],
  ['nothing but a negative variance', [-1]],
  ['a kernel less a little', square(40, (i, j) => gaussian(40, 1)(i, j) - 1e-4 * (i === j))],
])('%s is refused at every scale', (_, matrix) => {
  for (const Kind of [Float64Array, Float32Array]) {
    for (const scale of [1e-30, 1e-9, 1, 1e30]) {
      const scaled = Kind.from(matrix, (entry) => scale * entry);
      expect(() => draw(scaled)).toThrow('symmetric and positive semidefinite');
    }
  }
});

test('a large variance does not excuse small ones', () => {
  expect(() => draw([1e10, 0, 0, 0, 1, 2, 0, 2, 1])).toThrow('positive semidefinite');
});
