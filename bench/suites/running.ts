// `parallel` beside one thread and beside a plain loop, and `async` beside a pool of workers.
import { monitorEventLoopDelay } from 'node:perf_hooks';
import assert from 'node:assert';
import { alloc, cpu } from 'immintrin';
import { Piscina } from 'piscina';
import { fractions } from '../data';
import { duel, side } from '../duel';
import { figure, printTable, race, speedup, timed } from '../harness';
import * as work from '../running/work';

const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];
const doubles = (length: number): Float64Array => Float64Array.from(fractions(length));

/** Medians, since the best time would hide a helper that is slow to wake. */
function shared(title: string, f: typeof work.even, count: number, milliseconds: number): string[] {
  const [one, two] = [1, 2].map((threads) => f.with({ threads }));
  const [out, other] = [new Float64Array(count), new Float64Array(count)];
  const trial = Math.ceil(1e5 / count);
  const timeOf = (run: typeof f, to: Float64Array, steps: number): (() => number) =>
    timed(1000, () => {
      run(to, steps);
    });
  const steps = Math.round((trial * 1000 * milliseconds) / timeOf(one, out, trial)());
  const { alone, both } = race({ alone: timeOf(one, out, steps), both: timeOf(two, other, steps) });
  assert.deepStrictEqual(other, out);
  return [
    `${title}, ${milliseconds} ms`,
    'one thread',
    figure(alone),
    figure(both),
    speedup(both, alone),
  ];
}

function small<A extends unknown[]>(
  title: string,
  plain: (...args: A) => unknown,
  ours: (...args: A) => unknown,
  make: () => [...A],
): string[] {
  const [loop, time] = duel([side(plain, make), side(ours, make)]);
  return [title, 'a plain loop', figure(loop), figure(time), speedup(time, loop)];
}

async function roundTrip(): Promise<string[]> {
  const xs = alloc(Float64Array, 1000, { shared: true });
  xs.set(fractions(xs.length));
  const pool = new Piscina<Float64Array, number>({
    filename: require.resolve('../running/work'),
    name: 'normInWorker',
    minThreads: 1,
    maxThreads: 1,
  });
  const calls = [(): Promise<number> => pool.run(xs), (): Promise<number> => work.norm.async(xs)];
  const times: number[][] = [[], []];
  for (let round = 0; round < 20; round++) {
    for (const [at, call] of calls.entries()) {
      for (let count = 0; count < 200; count++) {
        const start = performance.now();
        const result = await call();
        times[at].push(1000 * (performance.now() - start));
        assert.strictEqual(result, work.norm(xs));
      }
    }
  }
  await pool.destroy();
  const [peer, ours] = times.map(median);
  return ['a round trip of `async`', 'Piscina', figure(peer), figure(ours), speedup(ours, peer)];
}

/** The histogram has whole intervals of its timer, so 1 ms of this is no delay. */
async function delayWhileBusy(): Promise<number> {
  await work.busy.async(1, 1);
  const histogram = monitorEventLoopDelay({ resolution: 1 });
  histogram.enable();
  for (const end = performance.now() + 2000; performance.now() < end;)
    await work.busy.async(1, 5e6);
  histogram.disable();
  return histogram.percentile(99) / 1e6;
}

async function main(): Promise<void> {
  printTable([
    ['Work', 'Beside', 'Its µs', 'Our µs', 'Speed'],
    shared('two threads, even', work.even, 1000, 1),
    shared('two threads, uneven', work.uneven, 1000, 1),
    shared('two threads, two iterations', work.even, 2, 1),
    shared('two threads, even', work.even, 1000, 10),
    ...[16, 1000].map((length) =>
      small(`\`parallel\` over ${length} doubles`, work.scaleInLoop, work.scale, () => [
        new Float64Array(length),
        doubles(length),
      ]),
    ),
    small('`parallel` over 8 rows of 64', work.scoresInLoop, work.scores, () => [
      new Float64Array(8),
      doubles(8 * 64),
      doubles(64),
    ]),
    await roundTrip(),
  ]);
  printTable([
    ['While `async` calls keep a core busy', 'ms'],
    ["a 1 ms timer's interval, at the 99th percentile", figure(await delayWhileBusy())],
  ]);
}

if (cpu.target === 'scalar') console.log('Skipped: on this target all runs on one thread.');
else void main();
