// The rest of NumPy's distributions, for each of 65,536 values, and the engine of 32-bit values.
import { Picker, Random } from 'immintrin/random';
import { figure, timed } from '../harness';
import { COUNT, NUMPY, numpy } from '../rng/peers';
import { compare } from '../rng/table';
import type { Row } from '../rng/table';

type Call = readonly [method: string, ...parameters: unknown[]];

const rng = new Random({ seed: 1 });
const doubles = new Float64Array(COUNT);
const floats = new Float32Array(COUNT);
const bytes = new Uint8Array(COUNT);

// prettier-ignore
const CALLS: readonly Call[] = [
  ['chisquare', 5], ['noncentralChisquare', 3, 20], ['f', 5, 10], ['noncentralF', 3, 20, 3], ['standardT', 5],
  ['cauchy', 0, 1], ['laplace', 0, 1], ['logistic', 0, 1], ['gumbel', 0, 1], ['weibull', 1.5], ['pareto', 3],
  ['power', 5], ['rayleigh', 1], ['triangular', -3, 0, 8], ['vonmises', 0, 4], ['wald', 3, 2],
  ['geometric', 0.35], ['geometric', 0.01], ['negativeBinomial', 5, 0.5], ['negativeBinomial', 50, 0.1],
  ['hypergeometric', 15, 15, 6], ['hypergeometric', 500, 700, 300], ['zipf', 2], ['logseries', 0.6],
  ['multivariateNormal', [0, 0, 0, 0], [[2, 1, 0, 0], [1, 2, 1, 0], [0, 1, 2, 1], [0, 0, 1, 2]]],
  ['dirichlet', [10, 5, 3, 1]], ['multinomial', 20, [0.1, 0.2, 0.3, 0.4]], ['multinomial', 1000, [0.1, 0.2, 0.3, 0.4]],
  ['multivariateHypergeometric', [16, 8, 4, 9], 6], ['multivariateHypergeometric', [160, 80, 40, 90], 100],
];

function rowOf([method, ...parameters]: Call, hasPeer = true): Row {
  const work = `${method}(${JSON.stringify(parameters).slice(1, -1).replaceAll(',', ', ')})`;
  const draw = Reflect.get(rng, method) as (...args: unknown[]) => unknown;
  return [
    work,
    timed(COUNT, () => draw.call(rng, ...parameters, doubles)),
    hasPeer ? numpy(work) : null,
  ];
}

const ratios = compare(
  'Fills of 65,536',
  [NUMPY],
  [
    ...CALLS.map((call) => rowOf(call)),
    rowOf(['truncatedNormal', 0, 1, -1, 2], false),
    rowOf(['truncatedNormal', 0, 1, 40, 41], false),
  ],
);
if (ratios.length > 0) {
  const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
  console.log(`Geometric mean ${figure(mean)}x, least ${figure(Math.min(...ratios))}x\n`);
}

const items = Float64Array.from({ length: 100 }, (_, i) => i);
const picker = new Picker(
  items,
  items.map((item) => item + 1),
);
const lists: Record<string, () => unknown> = {
  'bytes()': () => rng.bytes(bytes),
  'pick()': () => rng.pick(picker, doubles),
};
compare(
  'Lists of 65,536',
  [NUMPY],
  Object.entries(lists).map(([work, ours]) => [work, timed(COUNT, ours), numpy(work)]),
);

const narrow = new Random({ seed: 1, engine: 'xoshiro128++' });
compare(
  'xoshiro128++',
  ['the default engine'],
  [
    [
      'uniform float',
      timed(COUNT, () => narrow.random(floats)),
      timed(COUNT, () => rng.random(floats)),
    ],
    [
      'normal float',
      timed(COUNT, () => narrow.normal(floats)),
      timed(COUNT, () => rng.normal(floats)),
    ],
  ],
);
