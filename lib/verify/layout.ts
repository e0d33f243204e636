// Where the values of a case lie in the record that the addon runs: a frame that is cut off after
// its last parameter, then a buffer for each pointer.
import type { Intrinsic, LaneType, Parameter } from '../../types/catalog';
import { signatureTable } from '../intrinsics/catalog';
import { DEFAULT_MXCSR, MXCSR, PARAMETERS, RESULT, SLOT } from '../intrinsics/frame';
import { sizeOf } from '../intrinsics/sizes';

export const MXCSR_AT = 4 * MXCSR;
/** Stands in an outcome for an MXCSR that was not given. */
export const NO_MXCSR = 0xffffffff;

export const FLAGS = 0x3f;
export const DAZ = 0x40;
export const ROUNDING = 0x6000;
export const FTZ = 0x8000;

export const FRACTION_BITS: Partial<Record<LaneType, number>> = {
  bf16: 7,
  f16: 10,
  f32: 23,
  f64: 52,
};

/** A parameter or the result. */
export interface Field {
  readonly name: string;
  readonly type: Parameter['type'];
  readonly at: number;
  /** For a pointer, the room for its buffer. */
  readonly bytes: number;
  /** A value that is no vector has one lane. */
  readonly lane: LaneType;
  readonly laneBytes: number;
  readonly values: readonly number[] | undefined;
  /** Pointers only: where the buffer's length is kept. */
  readonly lengthAt: number;
}

export interface Layout {
  readonly intrinsic: Intrinsic;
  readonly parameters: readonly Field[];
  readonly pointers: readonly Field[];
  readonly result: Field | undefined;
  readonly bufferBytes: number;
  readonly stride: number;
}

function laneOf(type: Parameter['type'], lane: LaneType | undefined): LaneType {
  if (lane !== undefined) return lane;
  if (type === 'float') return 'f32';
  if (type === 'double') return 'f64';
  return `${type.startsWith('int') ? 'i' : 'u'}${8 * Math.min(sizeOf(type), 8)}` as LaneType;
}

function fieldOf(parameter: Parameter, at: number, bytes: number, lengthAt = 0): Field {
  const { name, type, values } = parameter;
  const lane = laneOf(type, parameter.lane);
  return { name, type, at, bytes, lane, laneBytes: sizeOf(lane), values, lengthAt };
}

function makeLayout(intrinsic: Intrinsic, bufferBytes: number): Layout {
  const slot = (index: number): number => 4 * (PARAMETERS + SLOT * index);
  let stride = slot(intrinsic.parameters.length);
  const parameters = intrinsic.parameters.map((parameter, index) => {
    if (parameter.type !== 'pointer')
      return fieldOf(parameter, slot(index), sizeOf(parameter.type));
    stride += bufferBytes;
    return fieldOf(parameter, stride - bufferBytes, bufferBytes, slot(index) + 8);
  });
  const { returns: type, resultLane: lane } = intrinsic;
  const result =
    type === 'void' ? undefined : fieldOf({ name: 'result', type, lane }, 4 * RESULT, sizeOf(type));
  const pointers = parameters.filter((field) => field.type === 'pointer');
  return { intrinsic, parameters, pointers, result, bufferBytes, stride };
}

/** By id. */
const latest = signatureTable.names.map((): Layout | undefined => undefined);

/** With room for buffers of `bytes`, rounded up so that every record starts as aligned as the first. */
export function layoutOf(intrinsic: Intrinsic, bytes: number): Layout {
  const bufferBytes = 64 * Math.ceil(bytes / 64);
  let layout = latest[intrinsic.id];
  if (layout?.bufferBytes !== bufferBytes) {
    layout = makeLayout(intrinsic, bufferBytes);
    latest[intrinsic.id] = layout;
  }
  return layout;
}

/** How many of a field's bytes are in use in the record that starts at `start`. */
export function lengthOf(field: Field, records: Buffer, start = 0): number {
  return field.type === 'pointer' ? records.readUInt32LE(start + field.lengthAt) : field.bytes;
}

/** Whether the case at `start` runs in the default modes, and sets no others. */
export function hasDefaultModes(
  { intrinsic, parameters }: Layout,
  records: Buffer,
  start: number,
): boolean {
  const places = intrinsic.family === 'setcsr' ? [MXCSR_AT, parameters[0].at] : [MXCSR_AT];
  return places.every((at) => (records.readUInt32LE(start + at) & ~FLAGS) === DEFAULT_MXCSR);
}

export function recordAt({ stride }: Layout, records: Buffer, index: number): Buffer {
  return records.subarray(index * stride, (index + 1) * stride);
}
