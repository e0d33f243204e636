// The tables of the cookbook's benchmark.
import { figure, printTable, speedup } from '../harness';
import { titleOf } from './jobs';
import type { Job } from './jobs';

export interface Row {
  readonly job: Job;
  readonly size: number;
  /** Nanoseconds a call for each contender that does this job, or undefined if it is absent. */
  readonly times: Readonly<Record<string, number | undefined>>;
}

const heading = ({ job, size }: Row): string[] => [titleOf(job), size.toLocaleString('en')];

const nanoseconds = (time: number | undefined): string =>
  time === undefined ? 'absent' : Number(figure(time)).toLocaleString('en');

/** The geometric mean and the minimum of our speed over a peer's. */
function summary(rows: readonly Row[], peer: string): string[] {
  const ratios = rows
    .map((row) => ({ row, ratio: (row.times[peer] ?? NaN) / (row.times.ours ?? NaN) }))
    .filter(({ ratio }) => !Number.isNaN(ratio))
    .sort((a, b) => a.ratio - b.ratio);
  if (ratios.length === 0) return ['absent', 'absent'];
  const mean = Math.exp(
    ratios.reduce((sum, { ratio }) => sum + Math.log(ratio), 0) / ratios.length,
  );
  const [worst] = ratios;
  return [`${figure(mean)}x`, `${figure(worst.ratio)}x (${titleOf(worst.row.job)})`];
}

export function report(rows: readonly Row[], packages: readonly string[]): void {
  const against = ({ times }: Row, peer: string): string[] => [
    nanoseconds(times[peer]),
    speedup(times.ours, times[peer]),
  ];
  printTable([
    ['job', 'size', 'ns a call', 'C: ns', 'to C', 'JavaScript: ns', 'to JavaScript'],
    ...rows.map((row) => [
      ...heading(row),
      nanoseconds(row.times.ours),
      ...against(row, 'C'),
      ...against(row, 'JavaScript'),
    ]),
  ]);

  const met = packages.filter((peer) => rows.some(({ times }) => peer in times));
  const meetings = met.flatMap((peer) =>
    rows
      .filter(({ times }) => peer in times)
      .map((row) => [...heading(row), nanoseconds(row.times.ours), peer, ...against(row, peer)]),
  );
  if (met.length > 0) {
    printTable([['job', 'size', 'ns a call', 'package', 'its ns', 'to it'], ...meetings]);
  }

  const small = rows.filter(({ job, size }) => size === job.size);
  const large = rows.filter(({ job, size }) => size !== job.size);
  const line = (title: string, some: (row: Row) => boolean, peer: string): string[] => [
    title,
    ...[small, large].flatMap((half) => summary(half.filter(some), peer)),
  ];
  printTable([
    ['against', 'in the cache: geometric mean', 'minimum', 'ten times that: mean', 'minimum'],
    ...['C', 'JavaScript'].map((peer) => line(peer, () => true, peer)),
    line('JavaScript, without fused multiply-adds', ({ job }) => !job.fused, 'JavaScript'),
    ...met.map((peer) => line(peer, () => true, peer)),
  ]);
}
