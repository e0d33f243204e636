import { outOfRange, wrongType } from '../errors';

/** A safe integer or a bigint from `least` to `most`, as a bigint. */
export function integerArgument(
  caller: string,
  parameter: string,
  value: unknown,
  least: bigint,
  most: bigint,
): bigint {
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) {
    const integer = BigInt(value as number | bigint);
    if (integer >= least && integer <= most) return integer;
  }
  const kind = most > Number.MAX_SAFE_INTEGER ? 'a safe integer or a bigint' : 'an integer';
  throw refusal(caller, parameter, `${kind} from ${least} to ${most}`, value, true);
}

/** A RangeError for a number, or for a bigint where one could do, and otherwise a TypeError. */
export function refusal(
  caller: string,
  parameter: string,
  expected: string,
  value: unknown,
  takesBigint = false,
): Error {
  const numeric = typeof value === 'number' || (takesBigint && typeof value === 'bigint');
  return (numeric ? outOfRange : wrongType)(caller, parameter, expected, value);
}
