// One failure, as lines of text.
import { outOfRange } from '../../errors';
import { findIntrinsic } from '../../intrinsics/catalog';
import { layoutFor, putCase, putOutcome } from '../corpus/values';
import { standInNamed } from '../guest/cases/stand-ins';
import { wrongLanes } from '../judge';
import type { Comparison } from '../judge';
import { lengthOf } from '../layout';
import type { Field } from '../layout';
import type { Failure, FailureKind, Ignorable, Outcome } from '../types';
import { laneText, mxcsrText } from './lanes';
import { indented, printable, printableLines } from './printable';

export const KIND_TITLES: Readonly<Record<FailureKind, string>> = {
  crash: 'Crashes',
  hang: 'Hangs',
  garbled: 'Garbled answers',
  fault: 'Missing or wrong faults',
  result: 'Wrong results',
  flags: 'Wrong flags, with right results',
};

const MOST_LANES = 8;

type Row = readonly [label: string, text: string];

function recordsOf(failure: Failure): Comparison {
  const intrinsic = findIntrinsic(failure.intrinsic) ?? standInNamed(failure.intrinsic)?.source;
  if (!intrinsic) throw outOfRange('a report', 'intrinsic', 'a known name', failure.intrinsic);
  const layout = layoutFor(intrinsic, failure.args);
  const [inputs, expected, actual] = [null, failure.expected, failure.actual].map(
    (outcome: Outcome | null) => {
      const record = Buffer.alloc(layout.stride);
      putCase(layout, { ...failure }, record, 0);
      if (outcome !== null) putOutcome(layout, { ...outcome }, record, 0);
      return record;
    },
  );
  return { layout, inputs, expected, actual };
}

function label(field: Field, lane: number, name = field.name): string {
  return field.bytes > field.laneBytes ? `${name}[${lane}]` : name;
}

function limited(lanes: readonly number[], rows: (lane: number) => Row[]): Row[] {
  const more = lanes.length - MOST_LANES;
  const shown = lanes.slice(0, MOST_LANES).flatMap(rows);
  return more > 0 ? [...shown, ['', `and ${more} more`]] : shown;
}

/** Of a vector, the lanes that are not zero; of a lanewise operation's, those in `focus` if any. */
function argumentRows(field: Field, record: Buffer, focus: readonly number[]): Row[] {
  const row = (lane: number): Row[] => [[label(field, lane), laneText(field, record, lane)]];
  if (field.values) return [[field.name, String(record[field.at])]];
  if (field.bytes === field.laneBytes) return row(0);
  if (focus.length > 0) return limited(focus, row);
  const count = Math.ceil(lengthOf(field, record) / field.laneBytes);
  const lanes = Array.from({ length: count }, (_, lane) => lane).filter((lane) => {
    const start = field.at + lane * field.laneBytes;
    return record.subarray(start, start + field.laneBytes).some((byte) => byte !== 0);
  });
  return lanes.length === 0 ? [[field.name, 'all zero']] : limited(lanes, row);
}

function pair(name: string, expected: string, actual: string): Row[] {
  return [
    [name, `expected ${expected}`],
    ['', `actual   ${actual}`],
  ];
}

/** In groups of four bytes, like the guest's own report. */
const grouped = (hex: string): string => hex.slice(2).replace(/(.{8})(?=.)/g, '$1_');

/** Of a guest's failure, what else is wrong than the lanes of the result and MXCSR. */
function stateRows({ differences = [], caseKind }: Failure, lanesShown: boolean): Row[] {
  const others = differences.filter(({ place }) => place !== 'mxcsr' || caseKind === 'faults');
  if (lanesShown && others.length === 1) return [];
  return limited([...others.keys()], (index) => {
    const { place, before, expected, actual } = others[index];
    return [
      [place, `before   ${grouped(before)}`],
      ...pair('', grouped(expected), grouped(actual)),
    ];
  });
}

function rowsOf(failure: Failure, ignored: readonly Ignorable[] | undefined): Row[] {
  const records = { ...recordsOf(failure), ignored };
  const { layout, inputs, expected, actual } = records;
  const { intrinsic, parameters, pointers, result } = layout;
  const wrong = (field: Field): number[] =>
    failure.kind === 'result' ? wrongLanes(records, field) : [];
  const lanewise = intrinsic.lanewise && result !== undefined && result.bytes > result.laneBytes;
  const focus =
    lanewise && pointers.length === 0 ? wrong(result).filter((lane) => lane < intrinsic.lanes) : [];

  const rows = parameters.flatMap((field) => argumentRows(field, inputs, focus));
  if (intrinsic.mxcsr) rows.push(['MXCSR', mxcsrText(failure.mxcsr)]);
  const inputRows = rows.length;
  for (const field of result ? [result, ...pointers] : pointers) {
    const name = field === result ? field.name : `${field.name} after`;
    rows.push(
      ...limited(wrong(field), (lane) =>
        pair(
          label(field, lane, name),
          laneText(field, expected, lane),
          laneText(field, actual, lane),
        ),
      ),
    );
  }
  rows.push(...stateRows(failure, rows.length > inputRows));
  const [wanted, found] = [failure.expected?.mxcsrAfter, failure.actual?.mxcsrAfter];
  if (wanted !== undefined && found !== undefined && wanted !== found) {
    rows.push(...pair('MXCSR after', mxcsrText(wanted), mxcsrText(found)));
  }
  return rows;
}

/** A corpus line has no registers, so it is shown only for a guest's failure that needs none. */
function replayLines({ reproduce, reproducer, scope, caseKind }: Failure): string[] {
  if (reproducer !== undefined) return [`reproduced by ${reproducer}`];
  return scope === undefined || (scope === 'all' && caseKind === undefined) ? [reproduce] : [];
}

export function failureLines(failure: Failure, ignored?: readonly Ignorable[]): string[] {
  const { intrinsic, line, original, message, asm, bytes, cause, caseKind } = failure;
  const place = line === undefined ? '' : `, ${original ? 'shrunk from ' : ''}line ${line}`;
  const rows = rowsOf(failure, ignored);
  const width = Math.max(0, ...rows.map(([name]) => name.length));
  const [first, ...log] = printableLines(message === undefined ? '' : `: ${message}`);
  return [
    `${intrinsic}${place}${caseKind === undefined ? '' : ` (${caseKind})`}${first}`,
    ...indented(indented(log)),
    ...(asm === undefined ? [] : indented([`${asm}  (${String(bytes)})`, String(cause)])),
    ...rows.map(([name, text]) => `  ${name.padEnd(width)}  ${text}`),
    ...indented(replayLines(failure)),
  ].map(printable);
}
