// A report for people: by kind of failure, then by instruction.
import { dirname } from 'node:path';
import { DAZ, FTZ, ROUNDING } from '../layout';
import type { Failure, FailureKind, IntrinsicResult, Report } from '../types';
import { KIND_TITLES, failureLines } from './failure';
import { counted, indented, printable, printableLines } from './printable';

export function groupBy<Item>(
  items: readonly Item[],
  keyOf: (item: Item) => string,
): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** A composite has no instruction to share with others. */
function headingOf(name: string, instruction: string): string {
  return instruction === 'composite' ? `${name} (composite)` : instruction;
}

/** Once shrunk, failures that need different modes are likely to have different causes. */
function causeOf({ mxcsr, original, scope, cause = '' }: Failure): string {
  if (original === undefined)
    return scope === 'some' ? cause.replace(/\b[xy]mm/g, 'zmm').replace(/0x\w+/, '') : '';
  return [ROUNDING, FTZ, DAZ].filter((mode) => (mxcsr & mode) !== 0).join();
}

function section(kind: FailureKind, report: Report): string[] {
  const affected = report.intrinsics.filter(({ kinds }) => kinds[kind] !== undefined);
  if (affected.length === 0) return [];
  const examples = groupBy(
    report.failures.filter((failure) => failure.kind === kind),
    ({ intrinsic, standsFor, instruction }) => headingOf(standsFor ?? intrinsic, instruction),
  );
  const groups = groupBy(affected, ({ name, instruction }) => headingOf(name, instruction));
  const body = [...groups].flatMap(([heading, members]) => {
    const count = members.reduce((sum, { kinds }) => sum + (kinds[kind] ?? 0), 0);
    const shown = [...groupBy(examples.get(heading) ?? [], causeOf).values()].map(
      ([first]) => first,
    );
    return [
      `  ${heading}: ${counted(count, 'case')} in ${members.map(({ name }) => name).join(', ')}`,
      ...shown
        .flatMap((failure) => failureLines(failure, report.ignored))
        .map((line) => `    ${line}`),
      '',
    ];
  });
  return [`${KIND_TITLES[kind]}: ${counted(groups.size, 'instruction')}`, '', ...body];
}

function faultLines({ faults }: Report): string[] {
  if (faults === undefined) return [];
  return ['Faults of the run, and of no case', '', ...indented(faults.flatMap(printableLines)), ''];
}

function baselineLines({ baseline }: Report): string[] {
  if (baseline === undefined) return [];
  const { path, updated, mended } = baseline;
  const listed = (title: string, entries: readonly string[]): string[] =>
    entries.length === 0 ? [] : [`${title}: ${entries.length}`, ...indented(entries), ''];
  return [
    ...listed(
      updated ? `New failures, added to ${path}` : `New failures, not in ${path}`,
      baseline.new,
    ),
    ...listed(
      updated ? `Mended, and taken out of ${path}` : `Mended, but still in ${path}`,
      mended,
    ),
  ];
}

/** Whether no case ran. */
export const isIdle = ({ passed, failed, baseline }: Report): boolean =>
  passed + failed + (baseline?.known ?? 0) === 0;

const VERBS = { check: 'tested', verify: 'tested', record: 'recorded', emit: 'written' } as const;

function summary(report: Report): string[] {
  const { command, reference, passed, failed, skipped, flagsUnchecked, intrinsics } = report;
  const { baseline, reproducers = [] } = report;
  const among = (count: number, key: keyof IntrinsicResult): string =>
    count === 0
      ? 'none'
      : `${counted(count, 'case')} of ${counted(intrinsics.filter((entry) => entry[key] !== 0).length, 'intrinsic')}`;
  return [
    `${reference === null ? 'Written:' : 'Passed: '} ${among(passed, 'passed')}`,
    ...(flagsUnchecked > 0 ? [`  ${counted(flagsUnchecked, 'case')} without comparing flags`] : []),
    `Failed:  ${among(failed, 'failed')}`,
    ...(baseline
      ? [`Known:   ${counted(baseline.known, 'case')} failed as ${baseline.path} says`]
      : []),
    `Skipped: ${among(skipped, 'skipped')}`,
    ...Object.entries(report.skips).map(
      ([reason, count]) => `  ${counted(count, 'case')}: ${reason}`,
    ),
    ...(report.ignored ? [`Ignored: ${report.ignored.join(', ')}`] : []),
    ...(report.mxcsr ? ['Ignored: every MXCSR mode but the default'] : []),
    ...reproducers
      .slice(0, 1)
      .map((path) => `Wrote ${counted(reproducers.length, 'reproducer')} to ${dirname(path)}`),
    ...(isIdle(report) ? [`Nothing was ${VERBS[command]}.`] : []),
  ];
}

/** The text that the command prints. */
export function formatReport(report: Report): string {
  const { subject, reference, seed } = report;
  const made = report.command === 'emit' ? 'Wrote' : 'Recorded';
  const what = reference === null ? `${made} ${subject}` : `Compared ${subject} with ${reference}`;
  const lines = [
    seed === null ? what : `${what}, seed ${seed}`,
    '',
    ...(Object.keys(KIND_TITLES) as FailureKind[]).flatMap((kind) => section(kind, report)),
    ...faultLines(report),
    ...baselineLines(report),
    ...summary(report),
    ...(report.warnings ?? []).map((warning) => `Warning: ${warning}`),
  ];
  return `${lines.map(printable).join('\n')}\n`;
}
