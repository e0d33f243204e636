// Plain loops on the vector unit, beside warm V8, the same loop in C, and their own scalar code. JOBS and
// LENGTHS, lists with commas, narrow a run.
import assert from 'node:assert';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { compile, cpu } from 'immintrin';
import { buildAddon } from '../addon';
import { duel, requireClose, side } from '../duel';
import { geometricMean } from '../figures/format';
import { figure, printTable } from '../harness';
import { JOBS } from '../loops/jobs';
import type { Job } from '../loops/jobs';

type Twins = Readonly<Record<string, Job['f']>>;

/** With the first, every job's arrays fit in the second-level cache. */
const LENGTHS = process.env.LENGTHS?.split(',').map(Number) ?? [16_384, 163_840];
const SHORT_LENGTHS = process.env.LENGTHS ? [] : [16, 17, 31, 63, 100];
const MILLISECONDS = 60;

function twins(): Twins | undefined {
  if (cpu.target !== 'avx512') return undefined;
  // gcc may not know the CPU, and then tunes for narrower vectors. Without traps it can make a choice with no branch.
  const flags =
    '-march=native -mprefer-vector-width=512 -fno-math-errno -fno-trapping-math -fopenmp-simd';
  return buildAddon(
    'loops',
    ['loops/twins.c'],
    [...flags.split(' '), '-Wl,--no-as-needed', '-lm'],
  ) as Twins | undefined;
}

function scalarCode({ f, make, reassociate }: Job): Job['f'] {
  const compiled = compile(f, { reassociate: reassociate === true });
  const debug = process.env.IMMINTRIN_DEBUG ?? '';
  process.env.IMMINTRIN_DEBUG = `${debug},no-vectorise`;
  compiled.prepare(...make(16));
  process.env.IMMINTRIN_DEBUG = debug;
  return compiled;
}

/** The speed of the first, over that of each of the others. All are timed on the same arrays, since alignment matters. */
function ratios(
  job: Job,
  length: number,
  all: readonly Job['f'][],
  milliseconds: number,
): number[] {
  const [expected, ...outcomes] = all.map((f) => {
    const args = job.make(length);
    // A function in C has no `undefined`.
    return [f(...args) ?? 0, args];
  });
  const requireSame: typeof requireClose =
    job.callsMath || job.reassociate || job.isFused ? requireClose : assert.deepStrictEqual;
  for (const outcome of outcomes) requireSame(outcome, expected);
  const args = job.make(length);
  const sides = all.map((f) => side(f, () => args));
  const [ours, ...others] = duel(sides, () => undefined, milliseconds);
  return others.map((time) => time / ours);
}

function run(jobs: readonly Job[]): void {
  const c = twins();
  const columns = LENGTHS.flatMap((length) =>
    ['V8', 'scalar', ...(c ? ['C'] : [])].map((peer) => `${peer}, ${length}`),
  );
  const rows = jobs.map((job) => {
    const { f, reassociate, callsMath } = job;
    const [ours, scalar] = [compile(f, { reassociate: reassociate === true }), scalarCode(job)];
    const long = LENGTHS.flatMap((length) =>
      ratios(job, length, [ours, f, scalar, ...(c ? [c[f.name]] : [])], MILLISECONDS),
    );
    const short = SHORT_LENGTHS.flatMap((length) =>
      ratios(job, length, [ours, scalar], MILLISECONDS / 4),
    );
    const isVectorised = ours.explain().some(({ kind }) => kind === 'vectorised');
    const notes = [callsMath ? ' (Math)' : '', isVectorised ? '' : ' (scalar)'];
    return [
      f.name + notes.join(''),
      ...[...long, ...(short.length > 0 ? [Math.min(...short)] : [])].map(figure),
    ];
  });
  const heading = [
    ...columns,
    ...(SHORT_LENGTHS.length > 0 ? ['scalar, worst from 16 to 100'] : []),
  ];
  const means = heading.map((_, at) =>
    figure(geometricMean(rows.map((row) => Number(row[at + 1])))),
  );
  printTable([['Speed-up over', ...heading], ...rows]);
  printTable([
    ['All', ...heading],
    ['geometric mean', ...means],
  ]);
}

/** It runs in a process of its own, with the Python that PYTHON names. */
function againstNumba(jobs: readonly Job[], length: number): void {
  const script = join(__dirname, '../../../bench/loops/numba_peer.py');
  const { status, stdout } = spawnSync(process.env.PYTHON ?? 'python3', [script, String(length)], {
    encoding: 'utf8',
  });
  if (status !== 0) {
    console.log('Skipped: Numba. PYTHON can name a Python that has it.');
    return;
  }
  const { version, times } = JSON.parse(stdout) as {
    version: string;
    times: Partial<Record<string, number[]>>;
  };
  const rows = jobs.flatMap(({ f, make }) => {
    const theirs = times[f.name];
    const [ours] = theirs
      ? duel([side(compile(f), () => make(length))], undefined, MILLISECONDS)
      : [];
    return theirs ? [[f.name, ...theirs.map((time) => figure(time / ours))]] : [];
  });
  printTable([
    ['Speed-up over', `Numba ${version} without bounds checks`, 'Numba with them'],
    ...rows,
  ]);
}

if (cpu.target === 'scalar') {
  console.log('Skipped: on this target a compiled function is the plain one.');
} else {
  const names = process.env.JOBS?.split(',');
  const jobs = JOBS.filter(({ f }) => names?.includes(f.name) ?? true);
  run(jobs);
  if (cpu.target === 'avx512' && !names) againstNumba(jobs, LENGTHS[0]);
}
