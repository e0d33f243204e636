// Reading the lists that a method is given.
import { isTypedArray, lengthOf } from '../arrays';
import { refusal, refuseDead, wrongType } from '../errors';
import type { Rule } from './rules';

/** Undefined for what is neither an array nor a typed array. */
export function listLength(caller: string, name: string, list: unknown): number | undefined {
  refuseDead(caller, name, list);
  if (isTypedArray(list)) return lengthOf(list);
  return Array.isArray(list) ? list.length : undefined;
}

/** A copy, with each number checked. */
export function numbersIn(
  caller: string,
  name: string,
  list: unknown,
  [test, expected]: Rule,
): Float64Array {
  const length = listLength(caller, name, list);
  if (length === undefined) throw wrongType(caller, name, 'an array of numbers', list);
  const numbers = new Float64Array(length);
  for (let i = 0; i < length; i++) {
    const number = (list as ArrayLike<unknown>)[i];
    if (!test(number)) throw refusal(caller, `${name}[${i}]`, expected, number);
    numbers[i] = number;
  }
  return numbers;
}
