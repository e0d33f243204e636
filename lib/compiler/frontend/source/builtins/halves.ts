// Half floats, as `Float16Array` converts them.
import type { Builder } from '../../../ir/builder';
import type { Value } from '../../../ir/nodes';
import { absolute } from '../../../ir/signs';

/** A half float's exponent and fraction, moved to a double's places, are its value times this. */
const HALF_SCALE = 2 ** -1008;
const HALF_SHIFT = 42;

export function fromHalf(b: Builder, half: Value): Value {
  const moved = b.binary('shl', b.and(half, 0x7fff), HALF_SHIFT);
  const size = b.transfer(
    'int',
    b.binary('fmul', b.transfer('f64', moved), b.float(1 / HALF_SCALE)),
  );
  const special = b.select(b.eq(b.and(half, 0x7c00), 0x7c00), 0x7ffn << 52n, 0);
  return b.transfer('f64', b.or(b.or(size, special), b.binary('shl', b.and(half, 0x8000), 48)));
}

export function toHalf(b: Builder, x: Value): Value {
  const size = b.binary('fmin', b.float(65536), absolute(b, x));
  // Adding a power of two whose last bit is the half's last bit rounds to the nearest even half.
  const exponent = b.max(b.and(b.transfer('int', size), 0x7ffn << 52n), BigInt(1023 - 14) << 52n);
  const rounder = b.transfer('f64', b.add(exponent, BigInt(HALF_SHIFT) << 52n));
  const rounded = b.binary('fsub', b.binary('fadd', size, rounder), rounder);
  const bits = b.binary(
    'shr',
    b.transfer('int', b.binary('fmul', rounded, b.float(HALF_SCALE))),
    HALF_SHIFT,
  );
  const sign = b.and(b.binary('shr', b.transfer('int', x), 48), 0x8000);
  return b.select(b.binary('feq', x, x), b.or(bits, sign), 0x7e00);
}
