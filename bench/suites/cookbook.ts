// The cookbook beside the same intrinsics in C, plain JavaScript and other packages, all on the same
// arrays. JOBS and SCALES, lists with commas, narrow a run.
import { cpu } from 'immintrin';
import * as cookbook from '../../examples/cookbook';
import { requireAgreement } from '../cookbook/agreement';
import { compiled } from '../cookbook/compiled';
import { JOBS, titleOf } from '../cookbook/jobs';
import type { Job, Work } from '../cookbook/jobs';
import { packages } from '../cookbook/packages';
import type { Package } from '../cookbook/packages';
import { plain } from '../cookbook/plain';
import { report } from '../cookbook/report';
import { millisecondsOf, race, timed } from '../harness';
import type { Sampler } from '../harness';

const scales = process.env.SCALES?.split(',').map(Number) ?? [1, 10];

/** A name may be a row's, or a function's, which takes all of its rows. */
function chosenJobs(): readonly Job[] {
  const names = process.env.JOBS?.split(',') ?? JOBS.map(titleOf);
  const answers = (job: Job, name: string): boolean => name === job.name || name === job.title;
  const unknown = names.find((name) => !JOBS.some((job) => answers(job, name)));
  if (unknown !== undefined) {
    throw new RangeError(`JOBS has "${unknown}"; the jobs are ${JOBS.map(titleOf).join(', ')}`);
  }
  return JOBS.filter((job) => names.some((name) => answers(job, name)));
}

/** Short calls are timed in batches, and long ones once a round. */
function samplerOf(work: Work, args: readonly unknown[]): Sampler {
  const once = (): number => 1e6 * millisecondsOf(() => work(...args));
  const first = once();
  if (first > 1e9) return () => first;
  if (first > 2e7) return once;
  const calls = Math.ceil(1e5 / Math.max(once(), 1000));
  return timed(calls, () => {
    for (let call = 0; call < calls; call++) work(...args);
  });
}

function run(jobs: readonly Job[]): void {
  const [c, others] = [compiled(), packages()];
  const worksFor = ({ name }: Job): Record<string, Work | undefined> => {
    const contenders: [string, Package][] = [
      ['JavaScript', plain],
      ['ours', cookbook],
      ['C', c],
      ...Object.entries(others).filter(([, peer]) => name in peer),
    ];
    return Object.fromEntries(contenders.map(([key, all]) => [key, all[name] as Work | undefined]));
  };
  const trials = jobs.flatMap((job) =>
    scales.map((scale) => ({
      job,
      size: scale * job.size,
      args: job.argumentsFor(scale * job.size),
    })),
  );
  for (const { job, args } of trials) requireAgreement(job, worksFor(job), args);

  const rows = trials.map(({ job, size, args }) => {
    const samplers = Object.entries(worksFor(job)).map(
      ([key, work]) => [key, work && samplerOf(work, args)] as const,
    );
    return { job, size, times: race(Object.fromEntries(samplers)) };
  });
  report(rows, Object.keys(others));
}

if (cpu.target === 'scalar') {
  console.log('Skipped: on this target a compiled function runs as JavaScript, by single calls.');
} else {
  run(chosenJobs());
}
