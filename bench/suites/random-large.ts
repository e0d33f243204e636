// Fills too large for the cache. A peer's cell is our speed over its speed, then its nanoseconds.
import { Random } from 'immintrin/random';
import type { EngineName } from 'immintrin/random';
import { timed } from '../harness';
import { compare } from '../rng/table';

const COUNT = 2 ** 24;
const buffer = Buffer.alloc(8 * COUNT, 1);
const narrow = new Uint32Array(buffer.buffer, 0, COUNT);
const wide = new BigUint64Array(buffer.buffer);
const doubles = new Float64Array(buffer.buffer);

const ENGINES: [EngineName, Uint32Array | BigUint64Array][] = [
  ['xoshiro256++', wide],
  ['philox4x32-10', wide],
  ['mt19937', narrow],
  ['mcg59', wide],
  ['mcg31m1', narrow],
  ['rand', narrow],
  ['rand0', narrow],
];

compare(
  'Raw bits, 16 million values',
  ['memset'],
  ENGINES.map(([engine, out]) => {
    const rng = new Random({ seed: 1, engine });
    return [
      `${engine}, ${8 * out.BYTES_PER_ELEMENT} bits`,
      timed(COUNT, () => rng.bits(out)),
      timed(COUNT, () => buffer.fill(1, 0, out.byteLength)),
    ];
  }),
);

compare(
  'Two threads, 16 million normal doubles',
  ['one thread'],
  (['xoshiro256++', 'mt19937'] as const).map((engine) => {
    const [one, two] = [1, 2].map((threads) => new Random({ seed: 1, engine, threads }));
    return [
      engine,
      timed(COUNT, () => two.normal(doubles)),
      timed(COUNT, () => one.normal(doubles)),
    ];
  }),
);
