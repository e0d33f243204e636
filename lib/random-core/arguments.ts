import { refusal } from '../errors';

export function isNumeric(value: unknown): boolean {
  return typeof value === 'number' || typeof value === 'bigint';
}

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
  throw refusal(caller, parameter, `${kind} from ${least} to ${most}`, value, isNumeric(value));
}
