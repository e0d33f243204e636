// Counts the instructions of one call, once warm, on AArch64. It runs under QEMU with counter.c, and
// scripts/release/count-arm64.ts starts it. JOBS, a list with commas, narrows a run.
import { readFileSync } from 'node:fs';
import { compile } from 'immintrin';
import * as cookbook from '../../examples/cookbook';
import { requireAgreement } from '../cookbook/agreement';
import { JOBS, titleOf } from '../cookbook/jobs';
import type { Contender, Work } from '../cookbook/jobs';
import { plain } from '../cookbook/plain';
import { printTable } from '../harness';
import { JOBS as LOOPS } from '../loops/jobs';

const [countFile, peerAddon] = process.argv.slice(2);
/** An emulator is slow, so the sizes are a share of those that are timed. */
const SHARE = 4;
const LOOP_LENGTH = 4096;
/** V8 has optimised a function well before it has run this many instructions in so many calls. */
const [WARM_INSTRUCTIONS, FEWEST_CALLS, MOST_CALLS] = [3e7, 5, 60];

const isChosen = (title: string): boolean => process.env.JOBS?.split(',').includes(title) ?? true;

function countOnce(work: () => unknown): number {
  process.umask(0o701);
  work();
  process.umask(0o777);
  return Number(readFileSync(countFile, 'utf8'));
}

function fewest(work: () => unknown): number {
  const counts: number[] = [];
  const isWarm = (): boolean =>
    counts.length >= FEWEST_CALLS && counts.length * Math.min(...counts) > WARM_INSTRUCTIONS;
  while (counts.length < MOST_CALLS && !isWarm()) counts.push(countOnce(work));
  return Math.min(...counts);
}

const overhead = fewest(() => undefined);
const count = (work: Work, args: readonly unknown[]): number =>
  fewest(() => work(...args)) - overhead;

const whole = (number: number): string => number.toLocaleString('en-US');
const mean = (ratios: readonly number[]): number =>
  Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);

/** Each row has our count, and then each peer's. */
function report(
  heading: string,
  peers: readonly string[],
  rows: readonly [string, number[]][],
): void {
  if (rows.length === 0) return;
  const ratios = rows.map(([, [ours, ...theirs]]) => theirs.map((one) => ours / one));
  const cell = (ratio: number): string => ratio.toPrecision(2);
  printTable([
    [heading, 'Instructions', ...peers.map((peer) => `to ${peer}`)],
    ...rows.map(([title, [ours]], at) => [title, whole(ours), ...ratios[at].map(cell)]),
    ['geometric mean', '', ...peers.map((_, at) => cell(mean(ratios.map((row) => row[at]))))],
  ]);
}

// eslint-disable-next-line @typescript-eslint/no-require-imports -- it has only just been built
const c = require(peerAddon) as Contender;

report(
  'Cookbook',
  ['JavaScript', 'C'],
  JOBS.filter((job) => isChosen(titleOf(job))).map((job) => {
    const args = job.argumentsFor(job.size / SHARE);
    const [ours, JavaScript, C] = [cookbook, plain, c].map((all) => all[job.name] as Work);
    requireAgreement(job, { JavaScript, ours, C }, args);
    return [titleOf(job), [ours, JavaScript, C].map((work) => count(work, args))];
  }),
);

report(
  'Plain loop',
  ['JavaScript'],
  LOOPS.filter(({ f }) => isChosen(f.name)).map(({ f, make, reassociate = false }) => {
    const args = make(LOOP_LENGTH);
    return [f.name, [compile(f, { reassociate }), f].map((work) => count(work, args))];
  }),
);
