// Plain loops on the vector unit, beside warm V8, the same loop in C, and their own scalar code. JOBS and
// LENGTHS, lists with commas, narrow a run.
import assert from 'node:assert';
import { compile, cpu } from 'immintrin';
import { buildAddon } from '../addon';
import { duel, requireClose, side } from '../duel';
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
  const means = rows[0]
    .slice(1)
    .map((_, at) =>
      figure(
        Math.exp(rows.reduce((sum, row) => sum + Math.log(Number(row[at + 1])), 0) / rows.length),
      ),
    );
  printTable([
    [
      'Speed-up over',
      ...columns,
      ...(SHORT_LENGTHS.length > 0 ? ['scalar, worst from 16 to 100'] : []),
    ],
    ...rows,
    ['geometric mean', ...means],
  ]);
}

if (cpu.target === 'scalar') {
  console.log('Skipped: on this target a compiled function is the plain one.');
} else {
  const names = process.env.JOBS?.split(',');
  run(JOBS.filter(({ f }) => names?.includes(f.name) ?? true));
}
