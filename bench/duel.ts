// Functions that do one job, checked to agree and then timed in turns.
import assert from 'node:assert';
import { millisecondsOf } from './harness';

/** Makes its own inputs, and gives a call of the function on them and all that the call can change. */
export type Side = () => { readonly call: () => unknown; readonly state: unknown };

const MILLISECONDS = 600;
/** Batches this short mostly run with no interruption, even on a busy machine. */
const BATCH_MILLISECONDS = 0.2;
const LEAST_TURNS = 30;

export function side<A extends unknown[]>(f: (...args: A) => unknown, make: () => A): Side {
  return () => {
    const args = make();
    return { call: () => f(...args), state: args };
  };
}

/** The best microseconds for a call of each side, by which time V8 has optimised what it can. */
export function duel(
  sides: readonly Side[],
  requireSame: (actual: unknown, expected: unknown) => void = assert.deepStrictEqual,
): number[] {
  const runs = sides.map((make) => make());
  const [expected, ...others] = runs.map(({ call, state }) => [call(), state]);
  for (const actual of others) requireSame(actual, expected);
  const best = runs.map(() => Infinity);
  const end = performance.now() + MILLISECONDS;
  for (let turn = 0; turn < LEAST_TURNS || performance.now() < end; turn++) {
    runs.forEach(({ call }, at) => {
      const calls = Math.max(Math.ceil(BATCH_MILLISECONDS / best[at]), 1);
      const time = millisecondsOf(() => {
        for (let done = 0; done < calls; done++) call();
      });
      best[at] = Math.min(best[at], time / calls);
    });
  }
  return best.map((milliseconds) => 1000 * milliseconds);
}
