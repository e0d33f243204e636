// Random's default engine. A peer's cell is our speed over its speed, then its own nanoseconds a value.
import { Random } from 'immintrin/random';
import { timed } from '../harness';
import { COUNT, NUMPY, calls, numpy, stdlib } from '../rng/peers';
import { compare } from '../rng/table';

type Next = (() => number) | undefined | null;

const rng = new Random({ seed: 1 });
const doubles = new Float64Array(COUNT);
const floats = new Float32Array(COUNT);
const ints = new Int32Array(COUNT);
const longs = new BigInt64Array(COUNT);
const bytes = new Uint8Array(COUNT);
const items = Float64Array.from({ length: 100 }, (_, i) => i);
const weights = items.map((item) => item + 1);

function singles(): void {
  const works: Record<string, (i: number) => number> = {
    'random()': () => rng.random(),
    'normal(i, 2)': (i) => rng.normal(i, 2),
    'integers(0, i + 1)': (i) => rng.integers(0, i + 1),
    'gamma(2.5)': () => rng.gamma(2.5),
    'gamma(i + 1)': (i) => rng.gamma(i + 1),
    'poisson(i % 10)': (i) => rng.poisson(i % 10),
  };
  compare(
    'One call',
    ['Math.random()'],
    Object.entries(works).map(([work, next]) => [work, calls(next), calls(() => Math.random())]),
  );
}

async function fills(): Promise<void> {
  const library = await import('d3-random');
  const d3 = (name: `random${string}` & keyof typeof library, ...parameters: number[]): Next => {
    const family = library[name] as { source(next: Next): (...args: number[]) => Next };
    return family.source(library.randomLcg(1))(...parameters);
  };
  // prettier-ignore
  const rows: [work: string, ours: () => unknown, d3: Next, stdlib: Next][] = [
    ['uniform double', () => rng.random(doubles), d3('randomUniform'), stdlib('uniform', 0, 1)],
    ['uniform float', () => rng.random(floats), d3('randomUniform'), stdlib('uniform', 0, 1)],
    ['normal double', () => rng.normal(doubles), d3('randomNormal'), stdlib('normal', 0, 1)],
    ['normal float', () => rng.normal(floats), d3('randomNormal'), stdlib('normal', 0, 1)],
    ['integers(0, 1000)', () => rng.integers(0, 1000, ints), d3('randomInt', 1000), stdlib('discrete-uniform', 0, 999)],
    ['integers(0, 1e15)', () => rng.integers(0, 1e15, longs), null, stdlib('discrete-uniform', 0, 1e15 - 1)],
    ['lognormal', () => rng.lognormal(doubles), d3('randomLogNormal'), stdlib('lognormal', 0, 1)],
    ['exponential', () => rng.exponential(doubles), d3('randomExponential', 1), stdlib('exponential', 1)],
    ['gamma(2.5)', () => rng.gamma(2.5, doubles), d3('randomGamma', 2.5), stdlib('gamma', 2.5, 1)],
    ['gamma(0.5)', () => rng.gamma(0.5, doubles), d3('randomGamma', 0.5), stdlib('gamma', 0.5, 1)],
    ['beta(2, 5)', () => rng.beta(2, 5, doubles), d3('randomBeta', 2, 5), stdlib('beta', 2, 5)],
    ['bernoulli(0.3)', () => rng.bernoulli(0.3, bytes), d3('randomBernoulli', 0.3), stdlib('bernoulli', 0.3)],
    ['binomial(20, 0.3)', () => rng.binomial(20, 0.3, ints), d3('randomBinomial', 20, 0.3), stdlib('binomial', 20, 0.3)],
    ['binomial(1000, 0.3)', () => rng.binomial(1000, 0.3, ints), d3('randomBinomial', 1000, 0.3), stdlib('binomial', 1000, 0.3)],
    ['poisson(4)', () => rng.poisson(4, ints), d3('randomPoisson', 4), stdlib('poisson', 4)],
    ['poisson(1000)', () => rng.poisson(1000, ints), d3('randomPoisson', 1000), stdlib('poisson', 1000)],
    ['shuffle', () => rng.shuffle(doubles), null, null],
    ['choice of 100', () => rng.choice(items, null, doubles), null, null],
    ['choice of 100, weighted', () => rng.choice(items, weights, doubles), null, null],
  ];
  // Some peers take a microsecond a value, and a shorter fill does not slow them.
  const short = doubles.subarray(0, COUNT / 8);
  compare(
    'Fills of 65,536',
    [NUMPY, 'd3-random', '@stdlib/random'],
    rows.map(([work, ours, ...peers]) => [
      work,
      timed(COUNT, ours),
      numpy(work),
      ...peers.map((next) => next && calls(next, short)),
    ]),
  );
}

singles();
void fills();
