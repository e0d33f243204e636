// Finding rotations, which JavaScript spells with two shifts.
//
//   or(sext.32(mul(x, 2^13)), shr(and(x, 2^32 - 1), 19))   =>   x rotated left by 13, in 32 bits
import { known } from '../ir/nodes';
import type { Value } from '../ir/nodes';
import { isExtension } from './widths';
import type { Widths } from './widths';

export interface Rotation {
  readonly source: Value;
  readonly left: boolean;
  /** Only its low five or six bits count. */
  readonly count: Value | number;
}

function bare(value: Value, bits: number): Value {
  let at = value;
  while (bits === 32 && isExtension(at)) at = at.args[0];
  return at;
}

/** A count, less what changes only the bits that a shift of this width ignores. */
export function bareCount(count: Value, bits: number): Value {
  let at = bare(count, 32);
  while (at.op === 'and' && ((known(at.args[1]) ?? 0) & (bits - 1)) === bits - 1)
    at = bare(at.args[0], 32);
  return at;
}

/** Whether the two counts add up to a multiple of `bits`. */
function isComplement(count: Value, other: Value, bits: number): boolean {
  if (count.op !== 'sub' || (known(count.args[0]) ?? 1) % bits !== 0) return false;
  return bareCount(count.args[1], bits) === other;
}

/** Whether `shifted` has the low bits of `source` shifted left. Products of constants have been merged. */
function isShifted(shifted: Value, source: Value, count: number, bits: number): boolean {
  const { op, args } = shifted;
  if ((op !== 'mul' && op !== 'shl') || args[1].op !== 'const') return false;
  const factor = op === 'mul' ? args[1].integer : 1n << (args[1].integer & 63n);
  const isTimes = (base: Value, times: bigint): boolean =>
    bare(args[0], bits) === bare(base, bits) &&
    BigInt.asUintN(bits, (times << BigInt(count)) - factor) === 0n;
  if (isTimes(source, 1n)) return true;
  const isProduct = source.op === 'mul' && source.args[1].op === 'const';
  return isProduct && isTimes(source.args[0], source.args[1].integer);
}

function match(value: Value, up: Value, down: Value, widths: Widths): Rotation | undefined {
  const narrow = widths.isNarrow(value);
  const bits = narrow ? 32 : 64;
  if (down.op !== 'shr' || widths.isNarrow(down) !== narrow) return undefined;
  const [source, by] = down.args;
  const right = known(by);
  if (right !== undefined) {
    const found =
      right > 0 && right < bits && isShifted(up, bare(source, bits), bits - right, bits);
    return found ? { source, left: false, count: right } : undefined;
  }
  // With a count of zero both shifts give the source, which only `or` makes one of.
  if (value.op !== 'or' || up.op !== 'shl' || widths.isNarrow(up) !== narrow) return undefined;
  if (bare(up.args[0], bits) !== bare(source, bits)) return undefined;
  const [p, q] = [bareCount(up.args[1], bits), bareCount(by, bits)];
  if (isComplement(q, p, bits)) return { source, left: true, count: p };
  return isComplement(p, q, bits) ? { source, left: false, count: q } : undefined;
}

/** Of an `or`, `xor` or `add`, at the width that it is computed in. */
export function rotationOf(value: Value, widths: Widths): Rotation | undefined {
  const bits = widths.isNarrow(value) ? 32 : 64;
  const [a, b] = [bare(value.args[0], bits), bare(value.args[1], bits)];
  return match(value, a, b, widths) ?? match(value, b, a, widths);
}
