// Division by a constant as a multiplication by its reciprocal (Granlund and Montgomery, 1994).
import type { Builder } from '../ir/builder';
import { log2 } from '../ir/fold';
import { known } from '../ir/nodes';
import type { Op, Value } from '../ir/nodes';
import { SAFE, magnitude } from '../ir/ranges';

/** With 64 bits of reciprocal, rounded up, the quotient is exact for any dividend below 2^63. */
function quotientOf(b: Builder, dividend: Value, divisor: number): Value {
  if (log2(divisor) >= 0) return b.binary('shr', dividend, log2(divisor));
  const bits = divisor.toString(2).length;
  const reciprocal = (1n << BigInt(63 + bits)) / BigInt(divisor) + 1n;
  return b.binary('shr', b.binary('mulhi', dividend, reciprocal), bits - 1);
}

export function dividedByConstant(b: Builder, op: Op, [a, c]: readonly Value[]): Value | undefined {
  const divisor = op === 'div' || op === 'rem' ? (known(c) ?? 0) : 0;
  if (divisor < 2 || (a.lo >= 0 ? log2(divisor) >= 0 : magnitude(a) > SAFE)) return undefined;
  const sign = b.binary('sar', a, 63);
  const signed = (value: Value): Value => b.sub(b.xor(value, sign), sign);
  const quotient = signed(quotientOf(b, signed(a), divisor));
  const result = op === 'div' ? quotient : b.sub(a, b.mul(quotient, divisor));
  // The plain operation knows its bounds better, and is then dropped as unused.
  b.facts.narrow(result, b.op(op, 'int', [a, c]));
  return result;
}
