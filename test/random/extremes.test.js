// Every distribution at every mix of extreme parameters: it throws, or gives values of its support.
const { Random } = require('immintrin/random');
const { RECIPES } = require('../../dist/random/recipes');

const { MAX_VALUE, MIN_VALUE, EPSILON, MAX_SAFE_INTEGER, isInteger } = Number;
const SIZES = [
  0,
  MIN_VALUE,
  1e-300,
  1e-17,
  1 - EPSILON / 2,
  1,
  1 + EPSILON,
  17,
  2 ** 52,
  1e160,
  MAX_VALUE,
];
const VALUES = [
  ...SIZES,
  MAX_SAFE_INTEGER,
  -0,
  -MIN_VALUE,
  -1,
  -MAX_VALUE,
  Infinity,
  -Infinity,
  NaN,
];

const positive = (x) => x >= 0;
const from = (least) => (x) => isInteger(x) && x >= least;
const SUPPORTS = {
  ...Object.fromEntries(
    [
      'chisquare',
      'noncentralChisquare',
      'f',
      'noncentralF',
      'weibull',
      'pareto',
      'rayleigh',
      'wald',
    ].map((name) => [name, positive]),
  ),
  ...Object.fromEntries(
    ['standardT', 'cauchy', 'laplace', 'logistic', 'gumbel'].map((name) => [name, (x) => x === x]),
  ),
  power: (x) => x >= 0 && x <= 1,
  triangular: (x, left, _, right) => x >= left && x <= right,
  vonmises: (x) => x >= -Math.PI && x <= Math.PI,
  truncatedNormal: (x, _, __, low, high) => x >= low && x <= high,
  geometric: from(1),
  zipf: from(1),
  logseries: from(1),
  negativeBinomial: from(0),
  hypergeometric: (x, good, bad, drawn) =>
    isInteger(x) && x >= 0 && x >= drawn - bad && x <= good && x <= drawn,
};

const mixes = (count) =>
  count === 0 ? [[]] : mixes(count - 1).flatMap((rest) => VALUES.map((value) => [value, ...rest]));

test.each(Object.keys(SUPPORTS))('%s', (method) => {
  const rng = new Random({ seed: method });
  const { parameters } = RECIPES[method];
  const out = new Float64Array(parameters.length > 2 ? 24 : 500);
  const wrong = [];
  let taken = 0;
  for (const args of mixes(parameters.length)) {
    if (parameters.length > 3 && !(args[1] > 0 && args[2] <= args[3])) continue;
    const before = rng.position;
    try {
      rng[method](...args, out);
      taken++;
      if (!out.every((x) => SUPPORTS[method](x, ...args))) wrong.push(args);
    } catch (error) {
      if (!error.message.startsWith(`Random.${method}: `) || rng.position !== before)
        wrong.push([...args, error.message]);
    }
  }
  expect(wrong.slice(0, 10)).toEqual([]);
  expect(taken).toBeGreaterThan(3);
});

test.each([
  ['chisquare', [0], /df must be a finite number above 0/],
  ['noncentralF', [1, 1, -1], /nonc must be/],
  ['cauchy', [0, -1], /scale must be/],
  ['weibull', [], /a must be .* got undefined/],
  ['triangular', [0, 2, 1], /mode must be from left to right/],
  ['triangular', [1, 1, 1], /right must be above left/],
  ['truncatedNormal', [0, 1, 2, 1], /high must be at least low/],
  ['geometric', [0], /p must be a number above 0/],
  ['geometric', [0.01, new Uint8Array(1)], /holds 0 to 4478/],
  ['hypergeometric', [2, 3, 6], /nsample must be at most ngood \+ nbad, 5/],
  ['zipf', [1], /above 1/],
  ['logseries', [1], /below 1/],
  ['pareto', ['3'], /got "3"/],
  ['pareto', [3, 4], /out must be/],
])('%s(%p) says what is wrong', (method, args, message) => {
  const rng = new Random({ seed: 1 });
  expect(() => rng[method](...args)).toThrow(message);
  expect(rng.position).toBe(0n);
});

test('floats stay within bounds that no float equals', () => {
  const rng = new Random({ seed: 2 });
  const [low, high] = [1 + 1e-9, 1 + 1e-6];
  for (const values of [
    rng.truncatedNormal(0, 1, low, high, new Float32Array(999)),
    rng.triangular(low, low, high, new Float32Array(999)),
  ])
    expect(values.every((x) => x >= low && x <= high)).toBe(true);
});

test('defaults, and arguments that are undefined', () => {
  const [a, b] = [new Random({ seed: 3 }), new Random({ seed: 3 })];
  expect([
    a.cauchy(),
    a.gumbel(2),
    a.rayleigh(undefined, undefined),
    a.laplace(new Float64Array(1))[0],
  ]).toEqual([b.cauchy(0, 1), b.gumbel(2, 1), b.rayleigh(1), b.laplace(0, 1)]);
});
