// `node out/examples/pool.js [workers]`: a Monte Carlo job on a Piscina pool. A task's numbers come
// from its own number and not from the worker that gets it, so any pool gives the same answer.
import { availableParallelism } from 'node:os';
import { isMainThread } from 'node:worker_threads';
import { Random } from 'immintrin/random';
import { Piscina } from 'piscina';
import { plainSimulation } from './plain';
import { blackScholes, estimate, walkOf } from './pricing';
import type { Sums } from './pricing';

const CALL = { spot: 100, strike: 105, rate: 0.05, volatility: 0.2, years: 1 };
const SEED = 'european call';
const TASKS = 32;
const PATHS_EACH = 250_000;

export function runTask(task: number): Sums {
  const rng = new Random({ seed: SEED, stream: task });
  return plainSimulation((out) => rng.normal(out))(walkOf(CALL, 1), PATHS_EACH);
}

async function main(workers: number): Promise<void> {
  const pool = new Piscina<number, Sums>({
    filename: __filename,
    name: 'runTask',
    minThreads: workers,
    maxThreads: workers,
  });
  const results = await Promise.all(Array.from({ length: TASKS }, (_, task) => pool.run(task)));
  await pool.destroy();
  // Rounding depends on the order of a sum, so it is that of the tasks, whichever finished first.
  const total = results.reduce((a, b) => [a[0] + b[0], a[1] + b[1]]);
  const { price, error } = estimate(total, TASKS * PATHS_EACH);
  console.log(`Monte Carlo    ${price} (standard error ${error.toFixed(4)})`);
  console.log(`Black-Scholes  ${blackScholes(CALL)}`);
}

if (isMainThread) {
  const workers = Number(process.argv.at(2) ?? availableParallelism());
  if (Number.isInteger(workers) && workers > 0) {
    void main(workers);
  } else {
    console.error('The number of workers must be a positive integer.');
    process.exitCode = 1;
  }
}
