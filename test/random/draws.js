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
];

const COUNT = 20_001;

function hashes(Random, engine) {
  const fresh = () => new Random({ seed: 2024, engine });
  const indices = () => Int32Array.from({ length: COUNT }, (_, i) => i);
  return Object.fromEntries([
    ...DRAWS.map(([method, args, Kind]) => [
      `${method}(${args.join(', ')}) ${Kind.name}`,
      digest(fresh()[method](...args, new Kind(COUNT))),
    ]),
    ['shuffle', digest(fresh().shuffle(indices()))],
    ['choice', digest(fresh().choice(77, null, indices()))],
    ['choice with weights', digest(fresh().choice(5, [0.1, 0, 7, 2, 2], indices()))],
    ['spawn', digest(fresh().spawn(3)[2].spawn(2)[1].bits(new Uint32Array(COUNT)))],
  ]);
}

module.exports = { DRAWS, hashes };
