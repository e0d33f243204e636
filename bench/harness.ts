// Contenders are timed in turns, round after round, so that a noisy moment hits them all alike.
import { Bench } from 'tinybench';

/** Measures once and gives nanoseconds for each unit of work. Peers in other processes fit this too. */
export type Sampler = () => number;

const ROUNDS = 5;
const MILLISECONDS = 40;

/** A sampler for `work`, which does `units` of work and should take microseconds or more. */
export function timed(units: number, work: () => unknown): Sampler {
  return () => {
    const bench = new Bench({
      time: MILLISECONDS,
      iterations: 3,
      warmupTime: MILLISECONDS / 4,
      warmupIterations: 1,
      throws: true,
    });
    const [task] = bench.add('work', work, { async: false }).runSync();
    if (task.result.state !== 'completed') throw new Error('the benchmark did not complete');
    return (task.result.latency.p50 * 1e6) / units;
  };
}

/** The time of one run, for work that is slow or that happens only once. */
export function millisecondsOf(work: () => unknown): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** The median over the rounds for each contender. One that is undefined is absent, and stays so. */
export function race(
  contenders: Readonly<Record<string, Sampler | undefined>>,
): Record<string, number | undefined> {
  const entries = Object.entries(contenders);
  const rounds = Array.from({ length: ROUNDS }, () => entries.map(([, sample]) => sample?.()));
  return Object.fromEntries(
    entries.map(([name, sample], index) => {
      const times = rounds.map((round) => round[index] ?? NaN).sort((a, b) => a - b);
      return [name, sample && times[ROUNDS >> 1]];
    }),
  );
}

/** Three significant digits, or "absent". */
export function figure(value: number | undefined): string {
  return value === undefined ? 'absent' : String(Number(value.toPrecision(3)));
}

/** How many times faster `ours` is than `peer`, given their times. */
export function speedup(ours: number | undefined, peer: number | undefined): string {
  return ours === undefined || peer === undefined ? 'absent' : `${figure(peer / ours)}x`;
}

/** Prints a Markdown table whose first row is the heading. */
export function printTable(rows: readonly (readonly string[])[]): void {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  const rule = widths.map((width) => '-'.repeat(width));
  console.log(`${[rows[0], rule, ...rows.slice(1)].map(line).join('\n')}\n`);
}
