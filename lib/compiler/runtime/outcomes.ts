// From the exit that a call has taken to its result or its error.
import { types } from 'node:util';
import { RESULT } from '../../intrinsics/frame';
import { stage } from '../../intrinsics/stage';
import type { CallState, ExitEntry } from '../ir/exits';
import { BYTES, resultBytes } from '../ir/nodes';
import type { Type } from '../ir/nodes';
import { ARRAY_CHANGED, OUT_OF_MEMORY, STACK_OVERFLOW, TASK_FAILED } from '../ir/program';

/** What a variant gives in place of a result: the call is not one of its own, or has failed a speculation. */
export const SIGNALS = {
  miss: Symbol('miss'),
  input: Symbol('input'),
  derived: Symbol('derived'),
} as const;

const words = new Int32Array(stage.frame);
const longs = new BigInt64Array(stage.frame);
const unsigned = new BigUint64Array(stage.frame);
const doubles = new Float64Array(stage.frame);

function valueAt(type: Type, at: number): unknown {
  if (type === 'f64') return doubles[at / 8];
  if (type === 'int') return words[at / 4 + 1] * 2 ** 32 + (words[at / 4] >>> 0);
  if (type !== 'bigint') return Array.from(words.subarray(at / 4, (at + BYTES[type]) / 4));
  const hi = longs[at / 8 + 1];
  return hi === 0n ? unsigned[at / 8] : (hi << 64n) + unsigned[at / 8];
}

/** Copies the exit's values out of the stage, before any of the user's code can use that. */
export function valuesOf(entries: readonly ExitEntry[], code: number): unknown[] {
  const values: unknown[] = [];
  let at = 4 * RESULT;
  for (const type of code < 0 ? [] : entries[code].formats) {
    values.push(valueAt(type, at));
    at += resultBytes(type);
  }
  return values;
}

/** For an exit of native code's own. A thread that is being stopped may yet get this far. */
export function failureOf(code: number): Error {
  if (code === STACK_OVERFLOW) return new RangeError('Maximum call stack size exceeded');
  if (code === OUT_OF_MEMORY) return new RangeError('there is not enough memory for the call');
  if (code !== ARRAY_CHANGED) return new Error('the call was stopped');
  return new TypeError('an array was detached or resized while a compiled function was using it');
}

export function outcomeOf(
  entries: readonly ExitEntry[],
  code: number,
  values: unknown[],
  call: CallState,
): unknown {
  if (code <= TASK_FAILED) throw call.errors?.[TASK_FAILED - code];
  if (code < 0) throw failureOf(code);
  const { outcome } = entries[code];
  if (typeof outcome !== 'function') return SIGNALS[outcome];
  try {
    return outcome(values, call);
  } catch (error) {
    // The stack starts at the compiled function, and leaves room for its callers.
    if (types.isNativeError(error)) Error.captureStackTrace(error, outcomeOf);
    throw error;
  }
}
