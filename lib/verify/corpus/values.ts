// Between records and the JSON values of corpus format 1.
import type { Intrinsic } from '../../../types/catalog';
import { describe } from '../../errors';
import { DEFAULT_MXCSR } from '../../intrinsics/frame';
import { MXCSR_AT, NO_MXCSR, layoutOf, lengthOf } from '../layout';
import type { Field, Layout } from '../layout';
import type { Case, Outcome } from '../types';

export type Json = Readonly<Record<string, unknown>>;

/** Names the field; the caller knows the file and the line. */
export class FieldError extends Error {
  constructor(field: string, expected: string, value: unknown) {
    super(
      value === undefined
        ? `${field} is missing; it must be ${expected}`
        : `${field} must be ${expected}; got ${show(value)}`,
    );
  }
}

function show(value: unknown): string {
  if (typeof value === 'string') return `${describe(value)} (${value.length} characters)`;
  return describe(value);
}

export function isObject(value: unknown): value is Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** By character code; -1 for what is no hex digit. */
const DIGITS = Int8Array.from({ length: 128 }, (_, code) => {
  const digit = parseInt(String.fromCharCode(code), 16);
  return Number.isNaN(digit) ? -1 : digit;
});

/** Buffer's own decoder reads only the low byte of a character, so it would need a second pass. */
function putHex(text: string, records: Buffer, at: number): boolean {
  let faults = 0;
  for (let index = 0; index < text.length; index += 2) {
    const high = text.charCodeAt(index);
    const low = text.charCodeAt(index + 1);
    const byte = (DIGITS[high & 127] << 4) | DIGITS[low & 127];
    faults |= (byte >> 8) | ((high | low) >> 7);
    records[at++] = byte;
  }
  return faults === 0;
}

function isNumeric({ type, bytes }: Field): boolean {
  return bytes <= 4 && type !== 'float' && type !== 'pointer';
}

/** Gives what the value should have been, if it does not fit. */
function put(field: Field, value: unknown, records: Buffer, start: number): string | undefined {
  const at = start + field.at;
  if (!isNumeric(field)) {
    const bytes = lengthOf(field, records, start);
    const fits = typeof value === 'string' && value.length === 2 * bytes;
    return fits && putHex(value, records, at) ? undefined : `a string of ${2 * bytes} hex digits`;
  }
  const { values, bytes } = field;
  if (values !== undefined && !values.includes(value as number)) {
    const last = values.length - 1;
    return values[last] === last ? `an integer from 0 to ${last}` : `one of ${values.join(', ')}`;
  }
  const limit = bytes === 4 ? 2 ** 32 : 1 << (8 * bytes);
  if (
    typeof value !== 'number' ||
    !Number.isInteger(value) ||
    value < -limit / 2 ||
    value >= limit
  ) {
    return `an integer from ${-limit / 2} to ${limit - 1}`;
  }
  records.writeUIntLE(value < 0 ? value + limit : value, at, bytes);
  return undefined;
}

function get(field: Field, record: Buffer): string | number {
  const { at, bytes } = field;
  if (!isNumeric(field)) return record.toString('hex', at, at + lengthOf(field, record));
  return field.type.startsWith('int') ? record.readIntLE(at, bytes) : record.readUIntLE(at, bytes);
}

function bufferLength(value: unknown): number {
  return typeof value === 'string' ? value.length >> 1 : 0;
}

export function argumentName(layout: Layout, index: number): string {
  return `args[${index}] (${layout.parameters[index].name} of ${layout.intrinsic.name})`;
}

/** The layout that has room for these arguments. */
export function layoutFor(intrinsic: Intrinsic, args: unknown): Layout {
  const { name, parameters, memory } = intrinsic;
  if (!Array.isArray(args) || args.length !== parameters.length) {
    throw new FieldError('args', `an array of ${parameters.length} for ${name}`, args);
  }
  if (memory === undefined) return layoutOf(intrinsic, 0);
  const lengths = parameters.map(({ type }, i) => (type === 'pointer' ? bufferLength(args[i]) : 0));
  return layoutOf(intrinsic, Math.max(...lengths));
}

function isMxcsr(value: unknown): value is number {
  return typeof value === 'number' && (value & 0xffff) === value;
}

/** Fills a zeroed record, whose layout `layoutFor` gave. */
export function putCase(layout: Layout, line: Json, records: Buffer, start: number): void {
  const args = line.args as readonly unknown[];
  layout.parameters.forEach((field, index) => {
    const pointer = field.type === 'pointer';
    if (pointer) records.writeUInt32LE(bufferLength(args[index]), start + field.lengthAt);
    const expected = put(field, args[index], records, start);
    if (expected === undefined) return;
    const wanted = pointer ? 'a string of hex digits, two for each byte' : expected;
    throw new FieldError(argumentName(layout, index), wanted, args[index]);
  });
  const mxcsr = line.mxcsr ?? DEFAULT_MXCSR;
  if (!isMxcsr(mxcsr) || (mxcsr & DEFAULT_MXCSR) !== DEFAULT_MXCSR) {
    throw new FieldError('mxcsr', 'a 16-bit integer with every exception masked (0x1f80)', mxcsr);
  }
  records.writeUInt32LE(mxcsr, start + MXCSR_AT);
}

function putMemory({ pointers }: Layout, memory: unknown, records: Buffer, start: number): void {
  const several = pointers.length > 1;
  const buffers: unknown = several ? memory : [memory];
  if (!Array.isArray(buffers) || buffers.length !== pointers.length) {
    throw new FieldError('memory', `an array of ${pointers.length} hex strings`, memory);
  }
  pointers.forEach((field, index) => {
    const expected = put(field, buffers[index], records, start);
    if (expected === undefined) return;
    throw new FieldError(several ? `memory[${index}]` : 'memory', expected, buffers[index]);
  });
}

/** Turns a record that holds a case into one that holds its outcome too. */
export function putOutcome(layout: Layout, line: Json, records: Buffer, start: number): void {
  const expected = layout.result && put(layout.result, line.result, records, start);
  if (expected !== undefined) throw new FieldError('result', expected, line.result);
  const access = layout.intrinsic.memory;
  const memory = line.memory ?? undefined;
  if (access && (access.writes || memory !== undefined)) putMemory(layout, memory, records, start);
  const after = line.mxcsrAfter ?? undefined;
  if (after !== undefined && !isMxcsr(after)) {
    throw new FieldError('mxcsrAfter', 'an integer from 0 to 65535', after);
  }
  records.writeUInt32LE(after ?? NO_MXCSR, start + MXCSR_AT);
}

export function getCase(layout: Layout, record: Buffer): Case {
  return {
    intrinsic: layout.intrinsic.name,
    args: layout.parameters.map((field) => get(field, record)),
    mxcsr: record.readUInt32LE(MXCSR_AT),
  };
}

export function getOutcome({ result, pointers }: Layout, record: Buffer): Outcome {
  const outcome: { -readonly [Key in keyof Outcome]: Outcome[Key] } = {};
  if (result !== undefined) outcome.result = get(result, record);
  if (pointers.length > 0) {
    const buffers = pointers.map((field) => get(field, record) as string);
    outcome.memory = buffers.length > 1 ? buffers : buffers[0];
  }
  const after = record.readUInt32LE(MXCSR_AT);
  if (after !== NO_MXCSR) outcome.mxcsrAfter = after;
  return outcome;
}

/** A corpus line, less its newline. */
export function lineOf({ intrinsic, args, mxcsr }: Case, outcome: Outcome | null): string {
  return JSON.stringify({
    intrinsic,
    args,
    mxcsr: mxcsr === DEFAULT_MXCSR ? undefined : mxcsr,
    result: outcome?.result,
    memory: outcome?.memory,
    mxcsrAfter: outcome?.mxcsrAfter,
  });
}
