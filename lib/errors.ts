import { arrayKind, isDead, isTypedArray, lengthOf } from './arrays';

/** Our own objects put a short phrase here, such as "a __m256 register", for error messages. */
export const DESCRIPTION: unique symbol = Symbol('description');

const LONGEST_STRING = 40;

/** A short phrase for a value that was refused. */
export function describe(value: unknown): string {
  if (isTypedArray(value)) {
    const kind = String(arrayKind(value));
    return isDead(value) ? `a detached or out-of-bounds ${kind}` : `${kind}(${lengthOf(value)})`;
  }
  switch (typeof value) {
    case 'string':
      return JSON.stringify(
        value.length > LONGEST_STRING ? `${value.slice(0, LONGEST_STRING)}...` : value,
      );
    case 'bigint':
      return `${value}n`;
    case 'function':
      return 'a function';
    case 'object':
      if (value === null) return 'null';
      if (Array.isArray(value)) return `an array of ${value.length}`;
      return DESCRIPTION in value ? String(value[DESCRIPTION]) : 'an object';
    default:
      return Object.is(value, -0) ? '-0' : String(value);
  }
}

function message(caller: string, parameter: string, expected: string, value: unknown): string {
  return `${caller}: ${parameter} must be ${expected}; got ${describe(value)}`;
}

/** For an argument of the wrong kind. */
export function wrongType(
  caller: string,
  parameter: string,
  expected: string,
  value: unknown,
): TypeError {
  return new TypeError(message(caller, parameter, expected, value));
}

/** For an argument of the right kind with a value that is not allowed. */
export function outOfRange(
  caller: string,
  parameter: string,
  expected: string,
  value: unknown,
): RangeError {
  return new RangeError(message(caller, parameter, expected, value));
}

const isDeadArray = (value: unknown): boolean => isTypedArray(value) && isDead(value);

/**
 * `outOfRange` for a value of the right kind, which by default is a number, and `wrongType` for any
 * other. An array that has lost its memory is never of the right kind.
 */
export function refusal(
  caller: string,
  parameter: string,
  expected: string,
  value: unknown,
  isRightKind = typeof value === 'number',
): Error {
  const make = isRightKind && !isDeadArray(value) ? outOfRange : wrongType;
  return make(caller, parameter, expected, value);
}

/** Throws for a typed array that has lost its memory, which would otherwise pass for empty. */
export function refuseDead(caller: string, parameter: string, value: unknown): void {
  if (isDeadArray(value)) throw wrongType(caller, parameter, 'an array that has its memory', value);
}
