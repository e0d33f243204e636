// Operations on doubles that JavaScript has and processors do not.
import type { Builder } from '../ir/builder';
import type { Value } from '../ir/nodes';
import { absolute, negated, signOf } from '../ir/signs';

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

/** `Math.min` or `Math.max`. The instruction gives its second operand for two zeros or a NaN. */
export function extremeOf(b: Builder, which: 'min' | 'max', first: Value, second: Value): Value {
  const [x, y] = second.op === 'const' ? [second, first] : [first, second];
  const plain = (): Value => b.binary(`f${which}`, x, y);
  if (x.op === 'const' && !Number.isNaN(x.n) && !Object.is(x.n, -0)) {
    // Adding zero turns -0 into 0.
    return x.n === 0 && which === 'max' ? b.binary('fadd', plain(), x) : plain();
  }
  const tie = (): Value =>
    b.choose(
      b.binary('feq', x, y),
      () => b.binary(which === 'min' ? 'for' : 'fand', x, y),
      () => b.float(NaN),
    );
  return b.choose(b.not(b.or(b.binary('flt', x, y), b.binary('flt', y, x))), tie, plain, true);
}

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
    b.binary('feq', b.op('tofloat', 'f64', [wholes[at]]), value),
  );
  const inIntegers = (): Value => b.op('tofloat', 'f64', [b.binary('rem', wholes[0], wholes[1])]);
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
