// The distributions that give rows. Each is checked through marginals that fit.test.js has passed, or
// against chances that are worked out here.
const { Random } = require('immintrin/random');
const { digest } = require('../svrng/support');
const { CASES, WORST_SCORE, chiSquareScore, fitScore } = require('./fit');

const ROWS = 200_000;
const seeded = (options) => new Random({ seed: 16, ...options });
const find = (method, ...args) =>
  CASES.find((one) => one[0] === method && String(one[1]) === String(args));

/** How well a function of each row fits the CDF of a case. */
function scoreOf(values, width, valueOf, [, args, points]) {
  const column = (...given) => {
    const out = given.at(-1);
    for (let row = 0; row < out.length; row++) out[row] = valueOf(values, row * width);
  };
  return fitScore({ column }, ['column', args, points], new Float64Array(values.length / width));
}

const draw = (method, width, ...args) => seeded()[method](...args, new Float64Array(ROWS * width));
const sumsOf = (values, width) => {
  const sums = new Set();
  for (let at = 0; at < values.length; at += width)
    sums.add(values.subarray(at, at + width).reduce((a, b) => a + b));
  return [...sums];
};

describe('multivariateNormal', () => {
  const MEAN = [1, -2, 0, 7, 3];
  const times = (rows) =>
    rows.map((a) => rows.map((b) => a.reduce((sum, x, k) => sum + x * b[k], 0)));
  const FULL = times([
    [2, 0, 0, 0, 1],
    [1, 1, 0, 3, 0],
    [-1, 0.5, 1, 0, 0],
    [0, 0, 2, 1, 1],
    [1, 1, 1, 1, -4],
  ]);
  // The third is the sum of the first two, and the fourth is constant.
  const SINGULAR = times([
    [0.1, 0.7],
    [0.3, -0.2],
    [0.4, 0.5],
    [0, 0],
    [1, 1],
  ]);

  test.each([[FULL], [SINGULAR]])(
    'any combination of the columns is the normal that it should be',
    (matrix) => {
      const values = draw('multivariateNormal', 5, MEAN, matrix);
      for (const weights of [
        [1, 0, 0, 0, 0],
        [0, 0, 0, 0, 1],
        [1, -1, 0, 2, 0],
        [3, 1, -2, 1, -1],
      ]) {
        const dot = (list, at = 0) =>
          weights.reduce((sum, weight, i) => sum + weight * list[at + i], 0);
        const [mean, deviation] = [dot(MEAN), Math.sqrt(dot(matrix.map((row) => dot(row))))];
        const standard = (all, at) => (dot(all, at) - mean) / deviation;
        expect(scoreOf(values, 5, standard, find('normal', 0, 1))).toBeLessThan(WORST_SCORE);
      }
    },
  );

  test('a singular matrix keeps its constraints', () => {
    const [a, b, c, d] = seeded().multivariateNormal(MEAN, SINGULAR.flat());
    expect([Math.abs(a + b + 1 - c) < 1e-14, d]).toEqual([true, 7]);
    expect([...seeded().multivariateNormal([4, 5], [0, 0, 0, 0])]).toEqual([4, 5]);
  });

  test('scales do not matter', () => {
    const values = draw(
      'multivariateNormal',
      2,
      [0, 0],
      [
        [1e308, 6e3],
        [6e3, 1e-300],
      ],
    );
    const rest = (all, at) => (all[at + 1] * 1e150 - 0.6 * all[at] * 1e-154) / 0.8;
    expect(scoreOf(values, 2, rest, find('normal', 0, 1))).toBeLessThan(WORST_SCORE);
  });
});

test.each([
  [[0.5, 1.5, 1, 4], 2, ['beta', 2, 5]],
  [[0.25, 0.25, 0, 0.5], 2, ['beta', 0.5, 0.5]],
  [[0.005, 1, 3], 1, ['beta', 0.005, 4]],
  [[1e-300, 1e-300, 2e-300], 1, ['beta', 1e-300, 3e-300]],
  [[1e6, 1e6, 2e6], 1, ['beta', 1e6, 3e6]],
])('the first of dirichlet(%p), %i of them, add up to %p', (alpha, count, marginal) => {
  const values = draw('dirichlet', alpha.length, alpha);
  const first = (all, at) => all[at] + (count > 1 ? all[at + 1] : 0);
  expect(scoreOf(values, alpha.length, first, find(...marginal))).toBeLessThan(WORST_SCORE);
  expect(sumsOf(values, alpha.length).every((sum) => Math.abs(sum - 1) < 1e-15)).toBe(true);
});

test.each([
  ['multinomial', [20, [0.5, 0.1, 0.3, 0.1]], ['binomial', 20, 0.3]],
  ['multinomial', [100, [0.01, 0.01, 0.97, 0.01]], ['binomial', 100, 0.97]],
  ['multinomial', [1000, [0.4, 0, 0.033, 0.567]], ['binomial', 1000, 0.033]],
  ['multinomial', [1000, [0.1, 0.1, 0.7, 0]], ['binomial', 1000, 0.7]],
  ['multinomial', [2 ** 53 - 1, [0.25, 0.125, 0.5, 0.125]], ['binomial', 2 ** 53 - 1, 0.5]],
  ['multivariateHypergeometric', [[4, 5, 15, 6], 15], ['hypergeometric', 15, 15, 15]],
  ['multivariateHypergeometric', [[20, 0, 30, 50], 95], ['hypergeometric', 30, 70, 95]],
  ['multivariateHypergeometric', [[20, 20, 64, 24], 64], ['hypergeometric', 64, 64, 64]],
  ['multivariateHypergeometric', [[100, 200, 500, 400], 300], ['hypergeometric', 500, 700, 300]],
  [
    'multivariateHypergeometric',
    [[2 ** 50, 2 ** 50, 400, 2 ** 51], 2 ** 50],
    ['hypergeometric', 400, 2 ** 52, 2 ** 50],
  ],
  [
    'multivariateHypergeometric',
    [[2 ** 50, 2 ** 50, 2 ** 52, 2 ** 51 - 1], 2 ** 52],
    ['hypergeometric', 2 ** 52, 2 ** 52 - 1, 2 ** 52],
  ],
])('the third of %s(%j) is %p', (method, args, marginal) => {
  const values = draw(method, 4, ...args);
  expect(scoreOf(values, 4, (all, at) => all[at + 2], find(...marginal))).toBeLessThan(WORST_SCORE);
  expect(sumsOf(values, 4)).toEqual([args.find((arg) => typeof arg === 'number')]);
});

const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));
const choose = (n, k) => (k > n ? 0 : factorial(n) / factorial(k) / factorial(n - k));

test.each([
  [
    'multinomial',
    [6, [0.2, 0.5, 0.3]],
    (a, b, c) => choose(6, a) * choose(6 - a, b) * 0.2 ** a * 0.5 ** b * 0.3 ** c,
  ],
  [
    'multivariateHypergeometric',
    [[16, 8, 4], 6],
    (a, b, c) => (choose(16, a) * choose(8, b) * choose(4, c)) / choose(28, 6),
  ],
  // A large urn with a tiny mean, which the hat must cover too.
  [
    'multivariateHypergeometric',
    [[40, 20, 100], 20],
    (a, b, c) => (choose(40, a) * choose(20, b) * choose(100, c)) / choose(160, 20),
  ],
])('whole rows of %s(%j) have their chances', (method, args, chance) => {
  const values = draw(method, 3, ...args);
  const side = values[0] + values[1] + values[2] + 1;
  const counts = new Array(side * side).fill(0);
  for (let at = 0; at < values.length; at += 3) counts[side * values[at] + values[at + 1]]++;
  const expected = counts.map((_, cell) => {
    const [a, b] = [Math.floor(cell / side), cell % side];
    return a + b < side ? ROWS * chance(a, b, side - 1 - a - b) : 0;
  });
  expect(chiSquareScore(counts, expected)).toBeLessThan(WORST_SCORE);
});

describe.each([
  [
    'multivariateNormal',
    [
      [1, 2, 3],
      [2, 1, 0, 1, 2, 1, 0, 1, 2],
    ],
    3,
    Float32Array,
  ],
  ['dirichlet', [Array(1500).fill(0.7)], 1500, Float64Array],
  ['multinomial', [200, Float32Array.of(0.1, 0.2, 0.3, 0.4, 0)], 5, Uint8Array],
  ['multivariateHypergeometric', [[70], 9], 1, BigInt64Array],
])('%s', (method, args, width, Kind) => {
  const rows = Math.ceil(600_000 / width);
  const fill = (rng, count) => rng[method](...args, new Kind(count * width));
  const whole = fill(seeded(), rows);

  test('takes a position for each row, however the calls are split', async () => {
    const rng = seeded();
    const parts = [fill(rng, 3), fill(rng, 0), fill(rng, 70), fill(rng.skip(7), 2)];
    const wanted = [
      [0, 3],
      [3, 3],
      [3, 73],
      [80, 82],
    ].map(([from, to]) => whole.slice(from * width, to * width));
    expect(parts.map(digest)).toEqual(wanted.map(digest));
    const one = rng[method](...args);
    expect([one.constructor.name, rng.position]).toEqual(['Float64Array', 83n]);
    expect(Array.from(one, Kind === Float32Array ? Math.fround : Number)).toEqual(
      Array.from(whole.subarray(82 * width, 83 * width), Number),
    );

    const later = seeded({ threads: 2 });
    expect(digest(await later.fillAsync(method, ...args, new Kind(rows * width)))).toBe(
      digest(whole),
    );
    expect([digest(fill(seeded({ threads: 3 }), rows)), later.position]).toEqual([
      digest(whole),
      BigInt(rows),
    ]);
  });
});

test.each([
  [
    'multivariateNormal',
    [
      [0, 0],
      [
        [1, 2],
        [2, 1],
      ],
    ],
    /positive semidefinite/,
  ],
  [
    'multivariateNormal',
    [
      [0, 0],
      [
        [1, 0.5],
        [0, 1],
      ],
    ],
    /symmetric/,
  ],
  [
    'multivariateNormal',
    [
      [0, 0],
      [0, 1, 1, 0],
    ],
    /positive semidefinite/,
  ],
  [
    'multivariateNormal',
    [
      [0, 0],
      [-1, 0, 0, 1],
    ],
    /positive semidefinite/,
  ],
  [
    'multivariateNormal',
    [
      [0, 0],
      [[1, 0], [0]],
    ],
    /2 rows of 2 numbers/,
  ],
  [
    'multivariateNormal',
    [
      [0, NaN],
      [1, 0, 0, 1],
    ],
    /mean\[1\] must be a finite number/,
  ],
  ['multivariateNormal', [[0, 0], [1, 0, 0, 1], new Float64Array(5)], /whole rows of 2 values/],
  ['dirichlet', [[]], /an array of 1 to/],
  ['dirichlet', [[0, 0]], /above 0 for some item/],
  ['dirichlet', [3], /an array of numbers/],
  ['dirichlet', [[1, 1], new Int32Array(2)], /a Float64Array or a Float32Array/],
  ['multinomial', [5, [0.7, 0.6, 0]], /add up to at most 1/],
  ['multinomial', [1.5, [1]], /n must be a non-negative safe integer/],
  ['multinomial', [300, [0.5, 0.5], new Uint8Array(2)], /holds 0 to 300/],
  ['multinomial', [3, [1], new Uint8Array(2), 1], /must come last/],
  ['multivariateHypergeometric', [[2, 3], 6], /at most the sum of colors, 5/],
  ['multivariateHypergeometric', [[2 ** 52, 2 ** 52], 6], /a safe integer/],
])('%s(%j) throws before it draws', (method, args, message) => {
  const rng = seeded();
  expect(() => rng[method](...args)).toThrow(message);
  expect(rng.position).toBe(0n);
});
