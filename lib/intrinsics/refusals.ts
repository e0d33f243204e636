// Checking one argument by its parameter, and the errors for calls that were refused.
import type { Intrinsic, Parameter, VectorType } from '../../types/catalog';
import { arrayKind, byteLengthOf, isTypedArray } from '../arrays';
import type { TypedArray } from '../arrays';
import { describe, outOfRange, refusal } from '../errors';
import { immediateWriter, writerFor } from './arguments';
import { intrinsicWithId } from './catalog';
import { PARAMETERS, REFUSAL, REFUSED_BYTE, REFUSED_PARAMETER, Refusal } from './frame';
import { halvesAsBits } from './halves';
import { sizeOf } from './sizes';
import { stage, words } from './stage';
import { arraysFor, isVector } from './vectors';

export function vectorArray(type: VectorType, halves = false): string {
  if (halves) return 'an integer array or a Float16Array';
  const arrays = arraysFor(type);
  return arrays === 'integer' ? 'an integer array' : `a ${arrays}`;
}

export function expectationOf({ type, lane, values = [] }: Parameter): string {
  if (type === 'pointer') return 'a typed array';
  if (type === 'float' || type === 'double') return 'a number';
  if (type === 'immediate') {
    const last = values.length - 1;
    return values[last] === last ? `an integer from 0 to ${last}` : `one of ${values.join(', ')}`;
  }
  const bytes = sizeOf(type);
  if (isVector(type))
    return `a ${type} register, or ${vectorArray(type, lane === 'f16')} of ${bytes} bytes`;
  if (bytes === 8) return 'a bigint that fits in 64 bits, or a safe integer';
  return `an integer from ${-(2 ** (8 * bytes - 1))} to ${2 ** (8 * bytes) - 1}`;
}

/** Whether a refused value is of the right kind, with the wrong size or value. */
function isRightKind({ type }: Parameter, value: unknown): boolean {
  if (type === 'pointer') return false;
  if (!isVector(type)) {
    return typeof value === 'number' || (typeof value === 'bigint' && type.endsWith('64'));
  }
  const kind = arrayKind(value);
  return (
    kind !== undefined &&
    vectorArray(type) === (kind.startsWith('Float') ? `a ${kind}` : 'an integer array')
  );
}

/** The error for one argument, or undefined if it is acceptable. */
export function argumentError(
  caller: string,
  parameter: Parameter,
  value: unknown,
): Error | undefined {
  const { name, type, values = [] } = parameter;
  const write = type === 'immediate' ? immediateWriter(values) : writerFor(type);
  const bits = halvesAsBits(parameter, value);
  if (write(bits, PARAMETERS)) return undefined;
  return refusal(caller, name, expectationOf(parameter), value, isRightKind(parameter, bits));
}

export function countError({ name, parameters }: Intrinsic, count: number): Error {
  const names = [
    ...parameters.map((parameter) => parameter.name),
    ...parameters.filter(({ type }) => type === 'pointer').map(() => '[offset]'),
  ];
  return new TypeError(`${name}: takes (${names.join(', ')}); got ${count} arguments`);
}

/** Finds what is wrong with the arguments of a call that did not reach native code. */
export function callError(id: number, args: ArrayLike<unknown>): Error {
  const intrinsic = intrinsicWithId(id);
  for (const [index, parameter] of intrinsic.parameters.entries()) {
    const error = argumentError(intrinsic.name, parameter, args[index]);
    if (error) return error;
  }
  return countError(intrinsic, args.length);
}

export function offsetError(id: number, offset: unknown): Error {
  return refusal(intrinsicWithId(id).name, 'offset', 'a non-negative integer', offset);
}

export function mxcsrError({ name, parameters }: Intrinsic, value: unknown): Error {
  const expected = 'a 16-bit value with every exception masked (all of 0x1f80 set)';
  return outOfRange(name, parameters[0].name, expected, value);
}

/** `first` is the byte where the first element that does not fit starts. */
export function boundsError(
  { name, parameters, memory }: Intrinsic,
  index: number,
  array: TypedArray,
  first: number,
): Error {
  const last = first + (memory?.elementBytes ?? 1) - 1;
  return new RangeError(
    `${name}: ${parameters[index].name} must hold every byte that is ${memory?.writes ? 'written' : 'read'}; ` +
      `got ${describe(array)} of ${byteLengthOf(array)} bytes, and bytes ${first} to ${last} are needed`,
  );
}

/** The error for a call that native code refused. */
export function nativeError(id: number, args: readonly unknown[]): Error {
  const intrinsic = intrinsicWithId(id);
  const index = words[REFUSED_PARAMETER];
  const array = args[index];
  if (words[REFUSAL] !== Refusal.bounds || !isTypedArray(array))
    return mxcsrError(intrinsic, args[0]);
  return boundsError(
    intrinsic,
    index,
    array,
    new Float64Array(stage.frame, 4 * REFUSED_BYTE, 1)[0],
  );
}
