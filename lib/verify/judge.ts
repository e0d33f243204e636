// Whether two outcomes of a case agree.
import { mayDiffer } from './estimates';
import { MXCSR_AT, NO_MXCSR, lengthOf } from './layout';
import type { Field, Layout } from './layout';
import { ignoredMxcsr, ignoresPayloads, isNaNIn } from './strictness';
import type { Ignorable } from './types';

/** Records of one layout: the cases, and each with the two outcomes. */
export interface Comparison {
  readonly layout: Layout;
  readonly inputs: Buffer;
  readonly expected: Buffer;
  readonly actual: Buffer;
  readonly ignored?: readonly Ignorable[];
}

// For so few bytes, a loop beats Buffer's native call.
function differ(a: Buffer, b: Buffer, from: number, to: number): boolean {
  for (let at = from; at < to; at++) if (a[at] !== b[at]) return true;
  return false;
}

/** The lanes of the result or of a buffer that are wrong, in the record at `start`. */
export function wrongLanes(
  { layout, inputs, expected, actual, ignored = [] }: Comparison,
  field: Field,
  start = 0,
): number[] {
  const { anyNaN, errorBound } = layout.intrinsic;
  const end = start + field.at + lengthOf(field, inputs, start);
  const lanes: number[] = [];
  for (let lane = 0, at = start + field.at; at < end; lane++, at += field.laneBytes) {
    if (differ(expected, actual, at, Math.min(end, at + field.laneBytes))) lanes.push(lane);
  }
  if (lanes.length === 0) return lanes;
  const anyPayload = field === layout.result && ignoresPayloads(ignored, layout.intrinsic);
  if (!anyPayload && !anyNaN && errorBound === undefined) return lanes;
  const [input, a, b] = [inputs, expected, actual].map((records) => records.subarray(start));
  const areNaNs = (lane: number): boolean => isNaNIn(field, a, lane) && isNaNIn(field, b, lane);
  return lanes.filter(
    (lane) => !(anyPayload && areNaNs(lane)) && !mayDiffer(layout, lane, input, a, b),
  );
}

/** `unflagged` is agreement with an MXCSR left out on either side. */
export type Verdict = 'agree' | 'unflagged' | 'result' | 'flags';

export function judge(comparison: Comparison, start: number): Verdict {
  const { layout, expected, actual, ignored = [] } = comparison;
  if (layout.result && wrongLanes(comparison, layout.result, start).length > 0) return 'result';
  for (const pointer of layout.pointers) {
    if (wrongLanes(comparison, pointer, start).length > 0) return 'result';
  }
  const wanted = expected.readUInt32LE(start + MXCSR_AT);
  const found = actual.readUInt32LE(start + MXCSR_AT);
  if (wanted === NO_MXCSR || found === NO_MXCSR) return 'unflagged';
  return ((wanted ^ found) & ~ignoredMxcsr(ignored)) === 0 ? 'agree' : 'flags';
}

/** Marks every outcome in `records` as one whose MXCSR is not to be compared. */
export function dropFlags({ stride }: Layout, records: Buffer): void {
  for (let at = MXCSR_AT; at < records.length; at += stride) records.writeUInt32LE(NO_MXCSR, at);
}
