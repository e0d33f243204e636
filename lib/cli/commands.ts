// What each command does with its options, and what it prints.
import { writeSync } from 'node:fs';
import { constants } from 'node:os';
import type { Obstacle } from '../cpu';
import type { IntrinsicInfo } from '../intrinsics/lookup';
import { check, emit, formatJUnit, formatReport, info, list, record, verify } from '../verify';
import type { EmitOptions, Report, RunOptions } from '../verify';
import { writeWhole } from '../verify/corpus/write';
import { badInput } from '../verify/errors';
import { cpuName, explain } from '../verify/machine';
import { namesMatching, suggestion } from '../verify/names';
import { printable } from '../verify/report/printable';
import { groupBy } from '../verify/report/text';
import { ProgressBar } from './progress';
import { Status, complain, printJson } from './status';
import type { Flags } from './status';

function print(lines: readonly string[]): void {
  process.stdout.write(lines.map((line) => `${line}\n`).join(''));
}

export function runInfo(flags: Flags): Status {
  const cpu = info();
  const off = groupBy(Object.entries(cpu.missing), ([, obstacle]) => obstacle);
  // The JSON of an unmet requirement is the error's, and there must be only one object.
  if (!flags.json) {
    print([
      `CPU       ${cpuName()}${cpu.brand && cpu.vendor ? ` (${cpu.vendor})` : ''}`,
      `Target    ${cpu.target}${cpu.cap === undefined ? '' : ' (set by IMMINTRIN_TARGET)'}`,
      `Features  ${cpu.features.join(' ') || 'none'}`,
      ...(cpu.neon.length > 0
        ? [`NEON      ${cpu.neon.join(' ')}: for compiled code and random numbers`]
        : []),
      ...[...off].map(
        ([obstacle, entries]) =>
          `Off       ${entries.map(([feature]) => feature).join(' ')}: ${explain(obstacle as Obstacle)}`,
      ),
    ]);
  }
  info({ require: flags.require });
  if (flags.json) printJson({ ...cpu, cap: cpu.cap ?? null });
  return Status.agree;
}

function signatureOf({ name, returns, parameters }: IntrinsicInfo): string {
  return `${returns} ${name}(${parameters.map((one) => `${one.type} ${one.name}`).join(', ')})`;
}

/** A pattern that matches no whole name may be a part of some. */
function globFor(pattern: string): string {
  const glob = [pattern, `*${pattern}*`].find((one) => one !== '' && namesMatching(one).length > 0);
  if (glob === undefined) throw badInput(`no intrinsic matches ${pattern}${suggestion(pattern)}`);
  return glob;
}

export function runList(pattern: string | undefined, flags: Flags): Status {
  info({ require: flags.require });
  const only = [flags.only ?? [], pattern === undefined ? [] : globFor(pattern)].flat();
  const found = list({ only, exclude: flags.exclude, feature: flags.feature });
  if (flags.json) {
    printJson(found);
  } else {
    const rows = found.map((one) => [
      one.backend,
      one.features.join(','),
      one.instruction,
      signatureOf(one),
    ]);
    const widths = [0, 1, 2].map((column) => Math.max(...rows.map((row) => row[column].length)));
    print(
      rows.map((row) => row.map((cell, column) => cell.padEnd(widths.at(column) ?? 0)).join('  ')),
    );
  }
  return Status.agree;
}

/**
 * Exiting in order removes a half-written corpus and stops a program under test. It is not the
 * rule, since a handler cannot run while an emulator is stuck in an instruction.
 */
function exitOnSignals(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.once(signal, () => process.exit(128 + constants.signals[signal]));
  }
}

function tracer(): (intrinsic: string) => void {
  let last = '';
  return (intrinsic) => {
    // Written at once, because the next instruction may be the process's last.
    if (intrinsic !== last) writeSync(2, `${(last = intrinsic)}\n`);
  };
}

async function run<Given extends Omit<Flags, 'format'>>(
  { json, junit, trace, ...options }: Given,
  work: (options: Omit<Given, 'json' | 'junit' | 'trace'> & RunOptions) => Promise<Report>,
): Promise<Status> {
  if (['output', 'module', 'exec', 'guest'].some((name) => name in options)) exitOnSignals();
  const bar = new ProgressBar();
  const watching = trace ? { onRun: tracer() } : { onProgress: bar.update };
  const report = await work({ ...options, ...watching }).finally(() => {
    bar.erase();
  });
  // Thousands of entries would bury the rest. JUnit has them.
  if (json) printJson({ ...report, intrinsics: undefined });
  else process.stdout.write(formatReport(report));
  // The text has the warnings too, and a terminal need not show them twice.
  for (const warning of json || !process.stdout.isTTY ? (report.warnings ?? []) : []) {
    console.error(`immintrin: warning: ${printable(warning)}`);
  }
  try {
    if (junit !== undefined) await writeWhole(junit, [formatJUnit(report)]);
  } catch (error) {
    complain(error);
    return Status.badInput;
  }
  if (report.ok) return Status.agree;
  return report.failed > 0 || report.faults ? Status.differ : Status.unmet;
}

export function runCheck(flags: Flags): Promise<Status> {
  return run(flags, check);
}

export function runEmit(flags: Omit<Flags, 'format'> & EmitOptions): Promise<Status> {
  return run(flags, emit);
}

export function runRecord(flags: Flags & { readonly output: string }): Promise<Status> {
  return run(flags, record);
}

export function runVerify(file: string, flags: Flags): Promise<Status> {
  // The commands share their options so that a script can, but a corpus brings its own inputs.
  const options = { ...flags };
  delete options.seed;
  return run(options, (rest) => verify(file, rest));
}
