// Operations on doubles that JavaScript has and x86 does not.
import type { Builder } from '../../ir/builder';
import type { Value } from '../../ir/nodes';

export const signOf = (b: Builder, x: Value): Value => b.binary('fand', x, b.float(-0));
export const negated = (b: Builder, x: Value): Value => b.binary('fxor', x, b.float(-0));

export const absolute = (b: Builder, x: Value): Value =>
  b.binary('fand', x, b.transfer('f64', b.int(2n ** 63n - 1n)));

/** An integer that equals `x`, cut toward zero, modulo 2^32. NaN and the infinities give 0. */
export function wrapToInteger(b: Builder, x: Value): Value {
  const whole = b.op('truncate', 'int', [x]);
  const huge = (): Value => {
    const bits = b.transfer('int', x);
    const shift = b.sub(b.and(b.binary('shr', bits, 52), 0x7ff), 1075);
    const low = b.select(b.lt(shift, 32), b.binary('shl', bits, shift), 0);
    return b.select(b.lt(bits, 0), b.sub(0, low), low);
  };
  return b.choose(b.eq(whole, -(2n ** 63n)), huge, () => whole, true);
}

/** SSE's minimum gives its second operand for two zeros or a NaN, so both orders are or'ed. */
export function minimum(b: Builder, x: Value, y: Value): Value {
  return b.binary('for', b.binary('fmin', x, y), b.binary('fmin', y, x));
}

/** JavaScript's own NaN in place of any other. */
export const canonical = (b: Builder, x: Value): Value =>
  b.choose(
    b.not(b.binary('feq', x, x)),
    () => b.float(NaN),
    () => x,
    true,
  );

/** Fractions go by long division in binary, where every subtraction is exact. */
export function floatRemainder(b: Builder, x: Value, y: Value): Value {
  const [size, unit] = [absolute(b, x), absolute(b, y)];
  const times = (value: Value, factor: number): Value => b.binary('fmul', value, b.float(factor));
  const divide = (): Value => {
    const fitsTwice = (part: Value): Value => b.binary('fle', times(part, 2), size);
    const [largest] = b.iterate([unit], fitsTwice, (part) => [times(part, 2)]);
    const [left] = b.iterate(
      [size, largest],
      (rest) => b.binary('fle', unit, rest),
      (rest, part) => [
        b.choose(
          b.binary('fle', part, rest),
          () => b.binary('fsub', rest, part),
          () => rest,
        ),
        times(part, 0.5),
      ],
    );
    return left;
  };
  const defined = b.and(
    b.binary('flt', size, b.float(Infinity)),
    b.binary('flt', b.float(0), unit),
  );
  const wholes = [size, unit].map((value) => b.op('truncate', 'int', [value]));
  const areWhole = [size, unit].map((value, at) =>
    b.binary('feq', b.op('tofloat', 'f64', [wholes[at]], 1), value),
  );
  const inIntegers = (): Value =>
    b.op('tofloat', 'f64', [b.binary('rem', wholes[0], wholes[1])], 1);
  const rest = (): Value =>
    b.binary('for', b.choose(b.and(areWhole[0], areWhole[1]), inIntegers, divide), signOf(b, x));
  return b.choose(b.not(defined), () => b.float(NaN), rest, true);
}

/** What a `Uint8ClampedArray` stores. Adding 2^52 rounds to the nearest even integer. */
export function clampToByte(b: Builder, x: Value): Value {
  const positive = negated(b, b.binary('fmin', negated(b, x), b.float(0)));
  const clamped = b.binary('fmin', positive, b.float(255));
  return b.transfer('int', b.binary('fadd', clamped, b.float(2 ** 52)));
}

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
