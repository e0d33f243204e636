// How a call is to run, and the methods that choose that: `with`, `async` and `prepare`.
import { refusal, wrongType } from '../errors';
import type { RunOptions } from './types';

type Callable = (this: unknown, ...args: unknown[]) => unknown;

/** As in native/kernel/pool.h. */
export const MOST_THREADS = 256;

export interface Manner extends RunOptions {
  readonly mode: 'now' | 'async' | 'prepare';
}

export const AT_ONCE: Manner = { mode: 'now', signal: undefined, threads: undefined };

/** A kernel, a fold or a compiled function. */
export interface Runner {
  /** In the mode `async` it may give a promise. */
  call(self: unknown, args: readonly unknown[], manner: Manner): unknown;
  /** Is told of each function that `with` makes. */
  adopt?(derived: object): void;
}

const THREADS = `an integer from 1 to ${MOST_THREADS}`;
const isThreads = (value: unknown): value is number =>
  typeof value === 'number' && Number.isInteger(value) && value >= 1 && value <= MOST_THREADS;

export const countCores = (): number =>
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- most programs never need it
  Math.min((require('node:os') as typeof import('node:os')).availableParallelism(), MOST_THREADS);

export function defaultThreads(): number {
  const text = process.env.IMMINTRIN_THREADS?.trim() ?? '';
  if (text === '') return countCores();
  if (/^\d+$/.test(text) && isThreads(Number(text))) return Number(text);
  throw new RangeError(`IMMINTRIN_THREADS must be ${THREADS}; got ${JSON.stringify(text)}`);
}

/** By its members, since a test runner or a polyfill may have a class of its own. */
const isSignal = (value: unknown): value is AbortSignal =>
  typeof value === 'object' &&
  value !== null &&
  'aborted' in value &&
  typeof Reflect.get(value, 'addEventListener') === 'function';

function mannerWith(base: Manner, options: unknown): Manner {
  if (
    typeof options !== 'object' ||
    options === null ||
    Array.isArray(options) ||
    isSignal(options)
  )
    throw wrongType('with', 'options', 'an object such as { signal, threads }', options);
  for (const key of Object.keys(options)) {
    if (key !== 'signal' && key !== 'threads')
      throw wrongType('with', 'each option', '"signal" or "threads"', key);
  }
  const { signal = base.signal, threads = base.threads } = options as Record<string, unknown>;
  if (signal !== undefined && !isSignal(signal))
    throw wrongType('with', 'signal', 'an AbortSignal', signal);
  if (threads !== undefined && !isThreads(threads))
    throw refusal('with', 'threads', THREADS, threads);
  return { mode: 'now', signal, threads };
}

/** The properties that `f` has, if it runs in this manner. `base` is the function that it comes from. */
export function methodsFor(
  runner: Runner,
  f: Callable,
  base = f,
  { signal, threads }: Manner = AT_ONCE,
): PropertyDescriptorMap {
  // In `f.async(x)`, `this` is only `f`. A method gets its object by `f.async.call(object, x)`.
  const run = (self: unknown, args: unknown[], mode: Manner['mode']): unknown =>
    runner.call(self === f ? undefined : self, args, { mode, signal, threads });
  const methods = {
    async(this: unknown, ...args: unknown[]): Promise<unknown> {
      try {
        if (signal?.aborted) throw signal.reason;
        return Promise.resolve(run(this, args, 'async'));
      } catch (error) {
        // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- it is the user's
        return Promise.reject(error);
      }
    },
    prepare(this: unknown, ...args: unknown[]): void {
      run(this, args, 'prepare');
    },
    with: (options: unknown): Callable =>
      derive(runner, base, mannerWith({ mode: 'now', signal, threads }, options)),
  };
  /* eslint-disable @typescript-eslint/unbound-method -- they become methods again */
  return {
    async: { value: methods.async },
    prepare: { value: methods.prepare },
    with: { value: methods.with },
  };
}

/** It inherits all else that `base` has, such as `backend`. */
function derive(runner: Runner, base: Callable, manner: Manner): Callable {
  const { derived } = {
    derived(this: unknown, ...args: unknown[]): unknown {
      if (manner.signal?.aborted) throw manner.signal.reason;
      return runner.call(this, args, manner);
    },
  };
  runner.adopt?.(derived);
  return Object.defineProperties(Object.setPrototypeOf(derived, base) as Callable, {
    name: { value: base.name },
    length: { value: base.length },
    ...methodsFor(runner, derived, base, manner),
  });
}
