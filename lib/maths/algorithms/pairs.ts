// Arithmetic that keeps its rounding error.
import type { Lanes, Operand, Pair } from '../lanes';
import type { Vector } from '../machine';

/** Dekker's sum, which is exact if `a` is zero or has an exponent no lower than that of `b`. */
export function orderedSum(m: Lanes, a: Operand, b: Operand): Pair {
  const high = m.add(a, b);
  return [high, m.add(m.sub(a, high), b)];
}

/** Knuth's sum, which is always exact. */
export function exactSum(m: Lanes, a: Operand, b: Operand): Pair {
  const high = m.add(a, b);
  const part = m.sub(high, a);
  return [high, m.add(m.sub(a, m.sub(high, part)), m.sub(b, part))];
}

export function exactProduct(m: Lanes, a: Operand, b: Operand): Pair {
  const high = m.mul(a, b);
  return [high, m.productError(a, b, high)];
}

/** 1 / 2a within 6%, and finite for zero: enough for a correction of an ulp. */
export function roughHalfInverse(m: Lanes, a: Vector): Vector {
  const binade = 1n << BigInt(m.precision - 1);
  return m.integer('sub', m.pick(253n, 2045n) * binade - binade / 10n, a);
}
