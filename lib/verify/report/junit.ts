// A report for CI servers: a test case for each intrinsic, classed by instruction.
import type { Failure, IntrinsicResult, Report } from '../types';
import { failureLines } from './failure';
import { counted, printableLines } from './printable';
import { groupBy, isIdle } from './text';
import { document, element, errorCase, escape } from './xml';

function testCase(
  result: IntrinsicResult,
  failures: readonly Failure[],
  ignored: Report['ignored'],
): string {
  const { name, instruction, passed, failed, reason = '' } = result;
  let content = '';
  if (failed > 0) {
    const message = `${failed} of ${counted(passed + failed, 'case')} failed`;
    const text = failures
      .flatMap((failure) => failureLines(failure, ignored))
      .map(escape)
      .join('\n');
    content = element('failure', { type: Object.keys(result.kinds).join(), message }, text);
  } else if (passed === 0) {
    content = element('skipped', { message: reason });
  }
  return element('testcase', { classname: instruction, name }, content);
}

/** The report as JUnit XML. */
export function formatJUnit(report: Report): string {
  const { command, intrinsics, subject, reference, seed, faults = [], warnings = [] } = report;
  const failures = groupBy(report.failures, ({ intrinsic, standsFor }) => standsFor ?? intrinsic);
  const { ignored, mxcsr = null } = report;
  const properties = Object.entries({
    subject,
    reference,
    seed,
    ignored: ignored?.join() ?? null,
    mxcsr,
  }).flatMap(([name, value]) => (value === null ? [] : element('property', { name, value })));
  const idle = isIdle(report) ? ['nothing was tested'] : [];
  const errorLines = [...idle, ...faults.flatMap(printableLines)];
  const errors = errorLines.length > 0 ? [errorCase(errorLines)] : [];
  const counts = {
    tests: intrinsics.length + errors.length,
    failures: intrinsics.filter(({ failed }) => failed > 0).length,
    errors: errors.length,
    skipped: intrinsics.filter(({ passed, failed }) => passed + failed === 0).length,
  };
  return document(`immintrin ${command}`, counts, [
    element('properties', {}, properties.join('')),
    ...intrinsics.map((result) => testCase(result, failures.get(result.name) ?? [], ignored)),
    ...errors,
    ...(warnings.length > 0 ? [element('system-err', {}, warnings.map(escape).join('\n'))] : []),
  ]);
}
