// Division: by a constant as a multiplication by its reciprocal (Granlund and Montgomery, 1994), and
// otherwise in 32 bits where the operands allow, which is quicker on every CPU.
//
//   rem(a, 255), a below 2^16   =>   sub(a, mul(shr(mul(a, 32897), 23), 255))
//   rem(a, n), a below 2^32     =>   if shr(n, 32) is not 0 then rem(a, n) else rem.32(a, n)
import type { Builder } from '../ir/builder';
import { log2 } from '../ir/fold';
import { SIGNED_32, UNSIGNED_32 } from '../ir/machine';
import { known, within } from '../ir/nodes';
import type { Value } from '../ir/nodes';
import { HIGHEST, SAFE, magnitude } from '../ir/ranges';

/** Of a dividend from 0 to `most`. */
function quotientOf(b: Builder, dividend: Value, most: bigint, divisor: number): Value {
  if (log2(divisor) >= 0) return b.binary('shr', dividend, log2(divisor));
  const bits = divisor.toString(2).length;
  const reciprocal = (shift: bigint): bigint => (1n << shift) / BigInt(divisor) + 1n;
  // It is exact if the reciprocal's excess cannot add up to a whole step of the dividend.
  for (let shift = BigInt(bits); shift < 63n && most * reciprocal(shift) <= HIGHEST; shift++) {
    const excess = reciprocal(shift) * BigInt(divisor) - (1n << shift);
    if (excess * most < 1n << shift)
      return b.binary('shr', b.mul(dividend, reciprocal(shift)), shift);
  }
  // With 64 bits of reciprocal, rounded up, that holds for any dividend below 2^63.
  return b.binary('shr', b.binary('mulhi', dividend, reciprocal(BigInt(63 + bits))), bits - 1);
}

function byConstant(b: Builder, op: 'div' | 'rem', a: Value, c: Value): Value | undefined {
  const divisor = known(c) ?? 0;
  if (divisor < 2 || (a.lo >= 0 ? log2(divisor) >= 0 : magnitude(a) > SAFE)) return undefined;
  const sign = b.binary('sar', a, 63);
  const signed = (value: Value): Value => b.sub(b.xor(value, sign), sign);
  const quotient = signed(quotientOf(b, signed(a), magnitude(a), divisor));
  const result = op === 'div' ? quotient : b.sub(a, b.mul(quotient, divisor));
  // The plain operation knows its bounds better, and is then dropped as unused.
  b.facts.narrow(result, b.op(op, 'int', [a, c]));
  return result;
}

export function lowerDivision(b: Builder, op: 'div' | 'rem', [a, c]: readonly Value[]): Value {
  const sized = (size: number) => (): Value => b.op(op, 'int', [a, c], size);
  if (c.op === 'const') return byConstant(b, op, a, c) ?? sized(0)();
  // A positive divisor also rules out the one quotient that would overflow.
  if (a.lo < 0 && within(a, -(2 ** 31), 2 ** 31 - 1))
    return b.choose(b.not(b.between(c, 1, 2 ** 31 - 1)), sized(0), sized(SIGNED_32), true);
  const unsure = [a, c].filter((operand) => !within(operand, 0, 2 ** 32 - 1));
  const above = b.binary(
    'shr',
    unsure.reduce((p, q) => b.or(p, q), b.int(0)),
    32,
  );
  return b.choose(b.ne(above, 0), sized(0), sized(UNSIGNED_32), true);
}
