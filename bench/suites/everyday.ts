// Programs with queues, tables and records, and each function of `Math`: compiled, beside warm V8.
import { runInThisContext } from 'node:vm';
import { compile, cpu } from 'immintrin';
import { fractions, integers } from '../data';
import { duel, requireClose, side } from '../duel';
import {
  commonLength,
  decibels,
  distances,
  floodFill,
  peaks,
  ranks,
  runs,
  sorted,
} from '../scalar/everyday';
import { figure, printTable } from '../harness';

const doubles = (length: number): Float64Array => Float64Array.from(fractions(length));
const bytes = (length: number, below: number): Uint8Array =>
  Uint8Array.from(integers(length, below));
const letters = (salt: number): string =>
  String.fromCharCode(...Array.from(integers(200, 4, salt), (code) => 97 + code));

function ratioOf(given: (...args: never[]) => unknown, make: () => unknown[]): string {
  const f = given as (...args: unknown[]) => unknown;
  const [theirs, ours] = duel([side(f, make), side(compile(f), make)], requireClose);
  return figure(theirs / ours);
}

/** Too many for a branch predictor to learn. Each is in the function's domain. */
function mathRatio(name: string): string {
  const [low, high] =
    name === 'acosh'
      ? [1, 50]
      : /^(log|pow)/.test(name)
        ? [0, 9]
        : /^a(sin|cos|tanh)$/.test(name)
          ? [-1, 1]
          : [-5, 5];
  const call = `Math.${name}(xs[i]${/^(pow|atan2|hypot)$/.test(name) ? ', xs[i - 1]' : ''})`;
  // The running value keeps the loop scalar.
  const f = runInThisContext(
    `(xs) => { let s = 0; for (let i = 1; i < xs.length; i++) s = s / 2 + Math.abs(${call}); return s; }`,
  ) as (xs: Float64Array) => number;
  return ratioOf(f, () => [doubles(50_000).map((x) => low + (high - low) * x)]);
}

function main(): void {
  const graph = (): number[][] =>
    Array.from({ length: 2000 }, (_, at) => Array.from(integers(6, 2000, at)));
  const programs = {
    'breadth-first search': ratioOf(distances, () => [graph()]),
    'flood fill': ratioOf(floodFill, () => [bytes(10_000, 10).fill(0, 0, 100), 100]),
    'table of rows': ratioOf(commonLength, () => [letters(0), letters(1)]),
    'sorted records': ratioOf(peaks, () => [doubles(8000)]),
    'returned pairs': ratioOf(runs, () => [bytes(8000, 2)]),
    ranks: ratioOf(ranks, () => [doubles(3000)]),
    'merge sort': ratioOf(sorted, () => [Array.from(doubles(2000))]),
    '`**`': ratioOf(decibels, () => [doubles(4000)]),
  };
  printTable([Object.keys(programs), Object.values(programs)]);
  const names = 'exp log pow sin cos tan asin atan atan2 sinh tanh acosh cbrt hypot'.split(' ');
  printTable([names, names.map(mathRatio)]);
}

if (cpu.target === 'scalar')
  console.log('Skipped: on this target a compiled function is the plain one.');
else main();
