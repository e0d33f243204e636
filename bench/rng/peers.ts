// Finding and running the generators that ours are compared with. One that is absent is undefined.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { timed } from '../harness';
import type { Sampler } from '../harness';

export const COUNT = 65_536;

const SOURCES = join(__dirname, '..', '..', '..', 'bench', 'rng');
const BUILT = join(__dirname, '..', '..', 'peers');

function output(command: string, args: string[]): string | undefined {
  try {
    return execFileSync(command, args, { encoding: 'utf8', stdio: 'pipe' }).trim();
  } catch {
    return undefined;
  }
}

function external(command: string, args: string[]): Sampler {
  // NumPy would start a thread for each core, and ours is timed on one.
  const env = { ...process.env, OPENBLAS_NUM_THREADS: '1' };
  return () => Number(execFileSync(command, args, { encoding: 'utf8', env }));
}

const PROBE = 'import sys, numpy; print(sys.executable); print(numpy.__version__)';
const python = ['python3', '/usr/bin/python3', 'python']
  .map((command) => output(command, ['-c', PROBE])?.split(/\r?\n/))
  .find(Boolean);

export const NUMPY = python ? `NumPy ${python[1]}` : 'NumPy';

/** NumPy's fastest engine for work that numpy_peer.py names. */
export function numpy(work: string): Sampler | undefined {
  return python && external(python[0], [join(SOURCES, 'numpy_peer.py'), work]);
}

export function stdMt19937(flags: string[]): Sampler | undefined {
  mkdirSync(BUILT, { recursive: true });
  const program = join(BUILT, `std_mt19937${flags.join('')}`);
  const args = [...flags, join(SOURCES, 'std_mt19937.cc'), '-o', program];
  return output(process.env.CXX ?? 'c++', args) === undefined ? undefined : external(program, []);
}

export function memset(bytes: number, count: number): Sampler {
  const buffer = Buffer.alloc(bytes * count);
  return timed(count, () => buffer.fill(1));
}

/** Fills `out` one call at a time. Each loop is compiled afresh, so that V8 can inline its call. */
export function calls(
  next: ((index: number) => number) | undefined,
  out: ArrayLike<number> = new Float64Array(COUNT),
): Sampler | undefined {
  // V8 shares the feedback of functions with the same source, so the comment makes each differ.
  const source = `return () => { for (let i = 0; i < out.length; i++) out[i] = next(i); } // ${loops++}`;
  const make = compileFunction(source, ['next', 'out']) as (...args: unknown[]) => () => void;
  return next && timed(out.length, make(next, out));
}

let loops = 0;

const STDLIB = [
  ...['mt19937', 'uniform', 'discrete-uniform', 'normal', 'lognormal', 'exponential'],
  ...['gamma', 'beta', 'bernoulli', 'binomial', 'poisson'],
];

// These bring nearly 300 packages, so they are fetched on first use and not with every install.
if (!existsSync(join(BUILT, 'node_modules'))) {
  const packages = STDLIB.map((name) => `@stdlib/random-base-${name}@0.2`);
  console.error('Installing @stdlib/random to compare with');
  output('npm', ['install', '--prefix', BUILT, '--no-save', '--ignore-scripts', ...packages]);
}

/** A generator of @stdlib/random with fixed parameters. */
export function stdlib(name: string, ...parameters: number[]): (() => number) | undefined {
  const id = `@stdlib/random-base-${name}`;
  if (!existsSync(join(BUILT, 'node_modules', id))) return undefined;
  const { factory } = createRequire(join(BUILT, 'index.js'))(id) as {
    factory: (...args: unknown[]) => () => number;
  };
  return factory(...parameters, { seed: 1 });
}
