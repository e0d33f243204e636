// A time means nothing unless the contenders have done the same work.
import { titleOf } from './jobs';
import type { Job, Work } from './jobs';

/** The result of a call, then each of its outputs, as lists. */
function outcome(job: Job, work: Work, args: readonly unknown[]): ArrayLike<unknown>[] {
  const outputs = args.slice(0, job.outputs) as Float32Array[];
  for (const output of outputs) output.fill(0);
  return [[work(...args)], ...outputs.map((output) => output.slice())];
}

/** Integers must be equal. Floats differ with the order of sums, by a share of the largest. */
function agree(actual: ArrayLike<unknown>, expected: ArrayLike<unknown>): boolean {
  const values = Array.from(expected);
  const exact = values.every((value) => typeof value !== 'number' || Number.isInteger(value));
  const slack = exact
    ? 0
    : 1e-5 * values.reduce<number>((most, value) => Math.max(most, Math.abs(Number(value))), 0);
  return values.every(
    (value, at) => actual[at] === value || Math.abs(Number(actual[at]) - Number(value)) < slack,
  );
}

/** Throws unless each contender that is present agrees with the first. */
export function requireAgreement(
  job: Job,
  works: Readonly<Record<string, Work | undefined>>,
  args: readonly unknown[],
): void {
  let expected: ArrayLike<unknown>[] | undefined;
  for (const [contender, work] of Object.entries(works)) {
    if (work === undefined) continue;
    const actual = outcome(job, work, args);
    expected ??= actual;
    if (!expected.every((list, at) => agree(actual[at], list))) {
      throw new Error(`${contender} disagrees with ${Object.keys(works)[0]} on ${titleOf(job)}`);
    }
  }
}
