// What polls cost the cookbook, and how soon an endless call stops.
import { runInNewContext } from 'node:vm';
import { Worker } from 'node:worker_threads';
import { setTimeout } from 'node:timers/promises';
import { once } from 'node:events';
import { compile, cpu } from 'immintrin';
import * as cookbook from '../../examples/cookbook';
import { JOBS, titleOf } from '../cookbook/jobs';
import type { Job, Work } from '../cookbook/jobs';
import { duel, side } from '../duel';
import { figure, millisecondsOf, printTable } from '../harness';
import { even } from '../running/work';

const FOR_EVER = 2 ** 50;
const TRIALS = 10;

/** The time with polls, over the time without. */
function costOf(job: Job): number {
  const args = job.argumentsFor(job.size);
  const sides = ['no-polls', ''].map((debug) => {
    process.env.IMMINTRIN_DEBUG = debug;
    const f = compile(cookbook[job.name] as Work);
    f.prepare(...args);
    return side(f, () => args);
  });
  const [without, withPolls] = duel(sides);
  return withPolls / without;
}

/** Each begins an endless parallel loop, and gives the milliseconds from asking it to stop until it has. */
const WAYS: Readonly<Record<string, (wait: number) => Promise<number> | number>> = {
  'a signal': async (wait) => {
    const controller = new AbortController();
    const call = even.with({ signal: controller.signal }).async(new Float64Array(4), FOR_EVER);
    await setTimeout(wait);
    const start = performance.now();
    controller.abort();
    await call.catch(() => undefined);
    return performance.now() - start;
  },
  'a `vm` timeout': (timeout) =>
    millisecondsOf(() => {
      try {
        runInNewContext(
          'f(out, steps)',
          { f: even, out: new Float64Array(4), steps: FOR_EVER },
          { timeout },
        );
      } catch {
        // That is the timeout.
      }
    }) - timeout,
  '`worker.terminate()`': async (wait) => {
    const program = `const { even } = require(${JSON.stringify(require.resolve('../running/work'))});
      even.prepare(new Float64Array(4), ${FOR_EVER});
      require('node:worker_threads').parentPort.postMessage('ready');
      even(new Float64Array(4), ${FOR_EVER});`;
    const worker = new Worker(program, { eval: true });
    await once(worker, 'message');
    await setTimeout(wait);
    const start = performance.now();
    await worker.terminate();
    return performance.now() - start;
  },
};

async function main(): Promise<void> {
  const costs = JOBS.map(costOf);
  const percent = (ratio: number): string => `${(100 * (ratio - 1)).toFixed(1)}%`;
  const mean = Math.exp(costs.reduce((sum, cost) => sum + Math.log(cost), 0) / costs.length);
  const rows = [
    ['the cost of polls over the cookbook, as a geometric mean', percent(mean)],
    ['the most for one function', percent(Math.max(...costs))],
  ];
  even.prepare(new Float64Array(4), FOR_EVER);
  for (const [way, stop] of Object.entries(WAYS)) {
    let longest = 0;
    for (let trial = 0; trial < TRIALS; trial++)
      longest = Math.max(longest, await stop(20 + 2 * trial));
    rows.push([`the longest of ${TRIALS} waits for ${way}`, `${figure(longest)} ms`]);
  }
  printTable([['Stopping', 'Figure'], ...rows]);
  printTable([['Function', 'Cost'], ...JOBS.map((job, at) => [titleOf(job), percent(costs[at])])]);
}

if (cpu.target === 'scalar') console.log('Skipped: on this target there is no machine code.');
else void main();
