// Functions that do one job, checked to agree and then timed in turns.
import assert from 'node:assert';
import { isDeepStrictEqual } from 'node:util';
import { millisecondsOf } from './harness';

/** Makes its own inputs, and gives a call of the function on them and all that the call can change. */
export type Side = () => { readonly call: () => unknown; readonly state: unknown };

const MILLISECONDS = 600;
/** Batches this short mostly run with no interruption, even on a busy machine. */
const BATCH_MILLISECONDS = 0.2;
const LEAST_TURNS = 30;

export function side<A extends unknown[]>(f: (...args: A) => unknown, make: () => [...A]): Side {
  return () => {
    const args = make();
    return { call: () => f(...args), state: args };
  };
}

/** The best microseconds for a call of each side, by which time V8 has optimised what it can. */
export function duel(
  sides: readonly Side[],
  requireSame: (actual: unknown, expected: unknown) => void = assert.deepStrictEqual,
  milliseconds = MILLISECONDS,
): number[] {
  const runs = sides.map((make) => make());
  const [expected, ...others] = runs.map(({ call, state }) => [call(), state]);
  for (const actual of others) requireSame(actual, expected);
  const best = runs.map(() => Infinity);
  const end = performance.now() + milliseconds;
  for (let turn = 0; turn < LEAST_TURNS || performance.now() < end; turn++) {
    runs.forEach(({ call }, at) => {
      const calls = Math.max(Math.ceil(BATCH_MILLISECONDS / best[at]), 1);
      const time = millisecondsOf(() => {
        for (let done = 0; done < calls; done++) call();
      });
      best[at] = Math.min(best[at], time / calls);
    });
  }
  return best.map((time) => 1000 * time);
}

/** Deep equality, but numbers may differ by what a last bit of `Math.exp` and its kin can grow to. */
export function requireClose(actual: unknown, expected: unknown): void {
  if (typeof actual === 'number' && typeof expected === 'number') {
    const isClose = Math.abs(actual - expected) <= 1e-11 * Math.max(Math.abs(expected), 1);
    if (!isClose) assert.strictEqual(actual, expected);
  } else if (isDeepStrictEqual(actual, expected)) {
    return;
  } else if (actual instanceof Object && expected instanceof Object) {
    assert.deepStrictEqual(Object.keys(actual), Object.keys(expected));
    for (const [key, value] of Object.entries(expected))
      requireClose(Reflect.get(actual, key), value);
  } else {
    assert.deepStrictEqual(actual, expected);
  }
}
