// On the widest target only: streams.test.js shows that the others give the same values.
const { Random } = require('immintrin/random');
const { ENGINES } = require('../../dist/random-core/kinds');
const { normalError } = require('../svrng/reference');
const { CASES, WORST_SCORE, chiSquareScore, fitScore } = require('./fit');

const find = (method, ...args) =>
  CASES.find((one) => one[0] === method && String(one[1]) === String(args));
const doubles = new Float64Array(500_000);

test.each(CASES)('%s(%p) fits its CDF', (...one) => {
  expect(fitScore(new Random({ seed: String(one[1]) }), one, doubles)).toBeLessThan(WORST_SCORE);
});

test.each(ENGINES)('%s fits in floats and in each kind of sampler', (engine) => {
  const rng = new Random({ seed: 5, engine });
  const floats = new Float32Array(100_000);
  const scores = [
    ...[find('random'), find('normal', 0, 1), find('beta', 2, 5)].map((one) =>
      fitScore(rng, one, floats),
    ),
    ...[find('exponential', 2.5), find('integers', 0, 3 * 2 ** 51), find('poisson', 12.3)].map(
      (one) => fitScore(rng, one, doubles.subarray(0, 100_000)),
    ),
  ];
  expect(Math.max(...scores)).toBeLessThan(WORST_SCORE);
});

test('the score notices a shape that is 1% off', () => {
  const [method, , points] = find('gamma', 2.5, 0.1);
  const score = fitScore(new Random({ seed: 1 }), [method, [2.525, 0.1], points], doubles);
  expect(score).toBeGreaterThan(WORST_SCORE);
});

test.each(ENGINES)('integers from %s are unbiased over 3 * 2^62', (engine) => {
  // Without rejection, a multiple of 3 would come twice as often as its neighbours.
  const values = new Random({ seed: 6, engine }).integers(0, 3n << 62n, new BigUint64Array(9000));
  const counts = Array(9).fill(0);
  for (const value of values) counts[Number((value % 3n) + 3n * (value >> 62n))]++;
  expect(chiSquareScore(counts, Array(9).fill(1000))).toBeLessThan(WORST_SCORE);
});

test('shuffle gives each order equally often', () => {
  const rng = new Random({ seed: 7 });
  const counts = new Map();
  for (let i = 0; i < 24_000; i++) {
    const order = rng.shuffle(Uint8Array.of(0, 1, 2, 3)).join();
    counts.set(order, (counts.get(order) ?? 0) + 1);
  }
  expect(counts.size).toBe(24);
  expect(chiSquareScore([...counts.values()], Array(24).fill(1000))).toBeLessThan(WORST_SCORE);
});

test.each([1, 1e307, 1e-320])('choice follows weights of size %p, and skips those of 0', (size) => {
  const weights = [0, 1, 0, 0, 15, 3, 1, 0];
  const scaled = weights.map((weight) => weight * size);
  const counts = weights.map(() => 0);
  for (const i of new Random({ seed: 8 }).choice(8, scaled, new Uint8Array(40_000))) counts[i]++;
  expect(counts.map(Boolean)).toEqual(weights.map(Boolean));
  const expected = weights.map((weight) => 2000 * weight);
  expect(chiSquareScore(counts, expected)).toBeLessThan(WORST_SCORE);
});

describe.each(['xoshiro256++', 'philox4x32-10'])('%s', (engine) => {
  const draw = (method, ...args) =>
    new Random({ seed: 9, engine })[method](...args, new Float64Array(30_000));
  const words = new Random({ seed: 9, engine }).bits(new BigUint64Array(30_000));
  const worst = (values, error) => Math.max(...values.map(error));

  test('a double has the top 53 bits', () => {
    expect(worst(draw('random'), (u, i) => Math.abs(u * 2 ** 53 - Number(words[i] >> 11n)))).toBe(
      0,
    );
  });

  test('a normal is the inverse CDF of all 64 bits', () => {
    expect(worst(draw('normal'), (z, i) => normalError(z, words[i], 2n ** 64n))).toBeLessThan(
      1e-10,
    );
  });

  test("exponential and lognormal agree with Math's log and exp", () => {
    const exact = (i) => -Math.log(Number(words[i] | 1n) / 2 ** 64);
    expect(worst(draw('exponential'), (x, i) => Math.abs(x / exact(i) - 1))).toBeLessThan(7e-16);
    const logs = draw('normal', 0, 150);
    const error = (x, i) => Math.abs(x / Math.exp(logs[i]) - 1) || 0;
    expect(worst(draw('lognormal', 0, 150), error)).toBeLessThan(7e-16);
  });
});

test.each([
  ['uniform', [2.5, 2.5], 2.5],
  ['integers', [-4, -3], -4],
  ['normal', [3, 0], 3],
  ['lognormal', [0, 0], 1],
  ['lognormal', [-1e300, 1], 0],
  ['lognormal', [1000, 1], Infinity],
  ['exponential', [0], 0],
  ['gamma', [0, 1], 0],
  ['gamma', [Number.MIN_VALUE, 1], 0],
  ['gamma', [Number.MAX_VALUE, 1], Number.MAX_VALUE],
  ['beta', [Number.MAX_VALUE, Number.MAX_VALUE], 0.5],
  ['beta', [Number.MIN_VALUE, Number.MAX_VALUE], 0],
  ['bernoulli', [0], 0],
  ['bernoulli', [1], 1],
  ['binomial', [0, 0.7], 0],
  ['binomial', [9, 0], 0],
  ['binomial', [2 ** 53 - 1, 1], 2 ** 53 - 1],
  ['poisson', [0], 0],
])('%s(%p) is always %p', (method, args, value) => {
  const rng = new Random({ seed: 10 });
  const values = rng[method](...args, new Float64Array(3000));
  expect([...new Set(values), rng[method](...args)]).toEqual([value, value]);
});
