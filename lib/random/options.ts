import { refusal, wrongType } from '../errors';
import { ENGINES } from '../random-core/kinds';
import type { EngineName } from '../random-core/kinds';
import { isIndex, seedArgument } from './seeding';
import type { Seed } from './seeding';

export interface RandomOptions {
  /** Without one, 128 bits come from the operating system; read them back from `seed`. */
  seed?: Seed;
  /** By default `'xoshiro256++'`. */
  engine?: EngineName;
  /** Which of the seed's independent streams: `k` is its k-th spawn, and `[k, j]` that one's j-th. */
  stream?: number | readonly number[];
  /** How many threads a large fill may use; by default 1. The values do not depend on it. */
  threads?: number;
}

const KEYS = ['seed', 'engine', 'stream', 'threads'];
const MOST_THREADS = 256;

export function threadsArgument(threads: unknown): number {
  if (isIndex(threads) && threads >= 1 && threads <= MOST_THREADS) return threads;
  throw refusal('Random', 'threads', `an integer from 1 to ${MOST_THREADS}`, threads);
}

function engineArgument(name: unknown): EngineName {
  const engine = ENGINES.find((known) => known === name);
  if (engine !== undefined) return engine;
  throw refusal('Random', 'engine', `one of ${ENGINES.join(', ')}`, name, typeof name === 'string');
}

function streamArgument(stream: unknown): readonly number[] {
  const path = Array.from(Array.isArray(stream) ? stream : [stream], (index: unknown) => {
    if (isIndex(index)) return index;
    throw refusal('Random', 'stream', 'a non-negative safe integer or an array of them', index);
  });
  return Object.freeze(path);
}

export function readOptions(
  options: unknown,
): Required<RandomOptions> & { stream: readonly number[] } {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw wrongType('Random', 'options', 'an object, such as { seed: 42 }', options);
  }
  // A misspelt seed would otherwise give a run that cannot be repeated.
  const unknown = Object.keys(options).find((key) => !KEYS.includes(key));
  if (unknown !== undefined) {
    throw wrongType('Random', 'an option', `one of ${KEYS.join(', ')}`, unknown);
  }
  const { seed, engine = 'xoshiro256++', stream = [], threads = 1 } = options as RandomOptions;
  return {
    seed: seedArgument(seed),
    engine: engineArgument(engine),
    stream: streamArgument(stream),
    threads: threadsArgument(threads),
  };
}
