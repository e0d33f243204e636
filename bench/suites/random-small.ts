// Fills of a few values, beside the least that a native call with the same array can cost, and lists of
// several sizes.
import { compile } from 'immintrin';
import { Random } from 'immintrin/random';
import { figure, printTable, race, timed } from '../harness';
import { NUMPY, calls, numpy } from '../rng/peers';
import { compare } from '../rng/table';

const rng = new Random({ seed: 1 });
const doubles = new Float64Array(16);
const floats = new Float32Array(16);
const ints = new Int32Array(16);
const turns = new Float64Array(1024);
const touch = compile((xs: Float64Array): void => {
  xs[0] = 1;
});

const fills: Record<string, (i: number) => ArrayLike<number>> = {
  'random(doubles)': () => rng.random(doubles),
  'uniform(-1, i, doubles)': (i) => rng.uniform(-1, i, doubles),
  'normal(doubles)': () => rng.normal(doubles),
  'normal(i, 2, doubles)': (i) => rng.normal(i, 2, doubles),
  'exponential(doubles)': () => rng.exponential(doubles),
  'random(floats)': () => rng.random(floats),
  'normal(floats)': () => rng.normal(floats),
  'gamma(2.5, doubles)': () => rng.gamma(2.5, doubles),
  'integers(0, 1000, ints)': () => rng.integers(0, 1000, ints),
};
printTable([
  ['A fill of 16', 'ns', 'compiled calls'],
  ...Object.entries(fills).map(([work, fill]) => {
    const { ours = NaN, call = NaN } = race({
      ours: calls((i) => fill(i)[0], turns),
      call: calls(() => (touch(doubles), doubles[0]), turns),
    });
    return [work, figure(ours), figure(ours / call)];
  }),
]);

compare(
  'Lists, for each value',
  [NUMPY],
  [100, 4096, 65_536, 1_000_000].flatMap((count) =>
    [[], [2 * count], [1e9]].map((total) => {
      const work = total.length > 0 ? `sample(${total[0]}, ${count})` : `permutation(${count})`;
      const ours = (): unknown =>
        total.length > 0 ? rng.sample(total[0], count) : rng.permutation(count);
      return [work, timed(count, ours), numpy(work)] as const;
    }),
  ),
);
