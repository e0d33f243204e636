// The differences that a run may overlook, for emulators that make them on purpose.
import type { Intrinsic } from '../../types/catalog';
import { CASE_KINDS } from './kinds';
import { FRACTION_BITS } from './layout';
import type { Field } from './layout';
import type { Ignorable } from './types';

export const IGNORABLE: readonly Ignorable[] = [
  'nan-payload',
  'flags',
  'denormal-flag',
  ...CASE_KINDS,
];

const DENORMAL_FLAG = 2;

/** The bits of MXCSR afterwards that are not compared. */
export function ignoredMxcsr(ignored: readonly Ignorable[]): number {
  if (ignored.includes('flags')) return 0xffff;
  return ignored.includes('denormal-flag') ? DENORMAL_FLAG : 0;
}

/** An instruction that only moves a NaN has no reason to change it. */
export function ignoresPayloads(
  ignored: readonly Ignorable[],
  { mxcsr, errorBound, topic }: Intrinsic,
): boolean {
  const computes = mxcsr || errorBound !== undefined || topic === 'bfloat';
  return computes && ignored.includes('nan-payload');
}

/** The bits of a float lane's infinity, and all but its sign. Undefined for an integer lane. */
export function floatLimits({ lane, laneBytes }: Field): [bigint, bigint] | undefined {
  const fractionBits = FRACTION_BITS[lane];
  if (fractionBits === undefined) return undefined;
  const magnitude = (1n << BigInt(8 * laneBytes - 1)) - 1n;
  return [(magnitude >> BigInt(fractionBits)) << BigInt(fractionBits), magnitude];
}

export function laneBits({ at, laneBytes }: Field, record: Buffer, lane: number): bigint {
  const start = at + lane * laneBytes;
  return laneBytes === 8
    ? record.readBigUInt64LE(start)
    : BigInt(record.readUIntLE(start, laneBytes));
}

export function isNaNIn(field: Field, record: Buffer, lane: number): boolean {
  const limits = floatLimits(field);
  return limits !== undefined && (laneBits(field, record, lane) & limits[1]) > limits[0];
}
