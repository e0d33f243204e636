// Calls that between them reach every kernel and every branch of the samplers.
const { digest } = require('../svrng/support');

/** The method, its parameters, and the kind of array. */
const DRAWS = [
  ['bits', [], Uint32Array],
  ['random', [], Float64Array],
  ['random', [], Float32Array],
  ['uniform', [-2.5, 0.3], Float64Array],
  ['integers', [-3, 4], Int8Array],
  ['integers', [0, 3 * 2 ** 30], Uint32Array],
  ['integers', [-(2 ** 53), 2 ** 53], Float64Array],
  ['integers', [0n, 2n ** 63n + 1n], BigUint64Array],
  ['integers', [-(2n ** 63n), 2n ** 63n], BigInt64Array],
  ['normal', [0.1, 3], Float64Array],
  ['normal', [0.1, 3], Float32Array],
  ['lognormal', [0.1, 200], Float64Array],
  ['exponential', [0.7], Float64Array],
  ['gamma', [0.01, 3], Float64Array],
  ['gamma', [1, 0.7], Float64Array],
  ['beta', [0.2, 3], Float64Array],
  ['beta', [2, 5], Float32Array],
  ['bernoulli', [0.3], Uint8Array],
  ['binomial', [40, 0.6], Uint16Array],
  ['binomial', [1000, 0.3], Int32Array],
  ['poisson', [7.7], Float32Array],
  ['poisson', [32], Float64Array],
  ['chisquare', [3], Float64Array],
  ['noncentralChisquare', [0.5, 2], Float64Array],
  ['f', [5, 10], Float32Array],
  ['f', [0.5, 1], Float64Array],
  ['noncentralF', [3, 20, 3], Float64Array],
  ['noncentralF', [3, 1, 3], Float64Array],
  ['standardT', [5], Float64Array],
  ['standardT', [0.3], Float64Array],
  ['cauchy', [0.1, 3], Float64Array],
  ['laplace', [0.1, 3], Float64Array],
  ['logistic', [0.1, 3], Float32Array],
  ['gumbel', [-1.5e308, 1e308], Float64Array],
  ['weibull', [1.5], Float64Array],
  ['pareto', [3], Float64Array],
  ['power', [5], Float64Array],
  ['rayleigh', [0.7], Float64Array],
  ['triangular', [-3, 0, 8], Float64Array],
  ['vonmises', [3, 4], Float64Array],
  ['wald', [3, 2], Float64Array],
  ['truncatedNormal', [0, 1, -1, 1], Float64Array],
  ['truncatedNormal', [0, 2, -1, Infinity], Float64Array],
  ['truncatedNormal', [5, 2, -9, 1], Float64Array],
  ['geometric', [0.35], Uint8Array],
  ['negativeBinomial', [3.5, 0.08], Int32Array],
  ['hypergeometric', [100, 20, 70], Uint8Array],
  ['hypergeometric', [500, 700, 300], Int16Array],
  ['zipf', [1.5], Float64Array],
  ['logseries', [0.99], Uint16Array],
];

const COUNT = 20_001;

/** The same for calls that give no single number. */
const LIST_DRAWS = [
  ['bytes', [], Uint8Array],
  [
    'multivariateNormal',
    [
      [1, 2, 3],
      [2, 1, 3, 1, 1, 2, 3, 2, 5],
    ],
    Float64Array,
  ],
  ['dirichlet', [[0.3, 2, 5]], Float64Array],
  ['multinomial', [150, [0.5, 0.22, 0.28]], Uint8Array],
  ['multivariateHypergeometric', [[40, 20, 100], 22], Int32Array],
];

function hashes({ Picker, Random }, engine) {
  const fresh = () => new Random({ seed: 2024, engine });
  const indices = () => Int32Array.from({ length: COUNT }, (_, i) => i);
  return Object.fromEntries([
    ...[...DRAWS, ...LIST_DRAWS].map(([method, args, Kind]) => [
      `${method}(${args.join(', ')}) ${Kind.name}`,
      digest(fresh()[method](...args, new Kind(COUNT))),
    ]),
    ['shuffle', digest(fresh().shuffle(indices()))],
    ['choice', digest(fresh().choice(77, null, indices()))],
    ['choice with weights', digest(fresh().choice(5, [0.1, 0, 7, 2, 2], indices()))],
    ['permutation', digest(fresh().permutation(COUNT))],
    ['sample', digest(fresh().sample(1e9, COUNT))],
    ['sample with weights', digest(fresh().sample(COUNT, 999, indices()))],
    ['pick', digest(fresh().pick(new Picker(5, [0.1, 0, 7, 2, 2]), indices()))],
    ['spawn', digest(fresh().spawn(3)[2].spawn(2)[1].bits(new Uint32Array(COUNT)))],
  ]);
}

module.exports = { DRAWS, hashes };
