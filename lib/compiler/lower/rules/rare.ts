// Rules for floats handle ordinary values, and leave a register with any other to the model.
import type { Value } from '../../ir/nodes';
import type { Call, Lowering } from '../lowering';
import { all, logic, signBit } from '../vectors';
import { greater } from './compare';

export const fractionBits = (lane: number): number => (lane === 4 ? 23 : 52);
export const biasOf = (lane: number): number => (lane === 4 ? 127 : 1023);

/** The bits of 2^exponent. One past the highest exponent gives infinity's. */
export const powerBits = (lane: number, exponent: number): bigint =>
  BigInt(biasOf(lane) + exponent) << BigInt(fractionBits(lane));

export const magnitudeOf = (x: Lowering, a: Value, lane: number): Value =>
  logic(x, 'and', a, all(x, a, lane, signBit(lane) - 1n));

/**
 * Has the top bit set in each lane whose bits, read as unsigned, are not from `least` up to but not
 * including `limit`. The lower halves of those two are zero, so only upper halves need comparing.
 */
export function outside(
  x: Lowering,
  bits: Value,
  lane: number,
  least: bigint,
  limit: bigint,
): Value {
  const moved = x.op(`add_epi${8 * lane}`, bits, all(x, bits, lane, signBit(lane) - least));
  return greater(x, moved, all(x, bits, lane, signBit(lane) + (limit - least) - 1n), 4);
}

/** What `ordinary` gives, unless a lane of `rare` has its top bit set. */
export function unlessRare(
  x: Lowering,
  { intrinsic, args }: Call,
  rare: Value,
  lane: number,
  ordinary: () => Value,
): Value {
  const { b, target } = x;
  const any = b.pieces(rare, target.vectorBytes).reduce((p, q) => logic(x, 'or', p, q));
  return x.choose(
    b.ne(x.masks.signsOf(any, lane), 0),
    () => x.native.call(intrinsic, args),
    ordinary,
    true,
  );
}
