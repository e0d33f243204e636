// `Math.hypot` of three or more numbers.
import type { Builder } from '../../../ir/builder';
import type { Value } from '../../../ir/nodes';
import { absolute } from '../../../ir/signs';

/** Dekker's constant, which splits a double into two halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;
/** Scaling by one of these keeps every square that matters clear of overflow and underflow. */
const [HUGE, SCALE] = [2 ** 300, 2 ** 600];

/** The square of a widened float is exact. */
const isShort = ({ op, type }: Value): boolean => op === 'convert' && type === 'f64';

/**
 * The squares are added in double-double and rounded once, which moves the root by at most 0.36 ulp. So
 * it is within an ulp, and exact if the true root is a double.
 */
export function euclideanNorm(b: Builder, values: readonly Value[]): Value {
  const [add, sub, mul] = (['fadd', 'fsub', 'fmul'] as const).map(
    (op) => (x: Value, y: Value) => b.binary(op, x, y),
  );
  const errorOfSquare = (x: Value): Value => {
    const spread = mul(x, b.float(SPLITTER));
    const high = sub(spread, sub(spread, x));
    const low = sub(x, high);
    return add(add(sub(mul(high, high), mul(x, x)), mul(add(high, high), low)), mul(low, low));
  };
  const norm = (sides: readonly Value[]): Value => {
    const errors = sides.filter((side) => !isShort(side)).map(errorOfSquare);
    const sum = sides
      .map((side) => mul(side, side))
      .reduce((x, y) => {
        const total = add(x, y);
        const part = sub(total, x);
        errors.push(add(sub(x, sub(total, part)), sub(y, part)));
        return total;
      });
    return b.op('fsqrt', 'f64', [add(sum, errors.reduce(add))]);
  };
  const sizes = values.map((value) => absolute(b, value));
  const total = sizes.reduce(add);
  const unusual = (): Value => {
    const isInfinite = sizes
      .map((size) => b.binary('feq', size, b.float(Infinity)))
      .reduce((x, y) => b.or(x, y));
    const scale = b.choose(
      b.binary('flt', total, b.float(1)),
      () => b.float(SCALE),
      () => b.float(1 / SCALE),
    );
    const scaled = (): Value =>
      b.binary('fdiv', norm(sizes.map((size) => mul(size, scale))), scale);
    const finite = (): Value => b.choose(b.binary('feq', total, b.float(0)), () => total, scaled);
    return b.choose(isInfinite, () => b.float(Infinity), finite);
  };
  const isUsual = b.and(
    b.binary('flt', b.float(1 / HUGE), total),
    b.binary('flt', total, b.float(HUGE)),
  );
  return b.choose(b.not(isUsual), unusual, () => norm(values), true);
}
