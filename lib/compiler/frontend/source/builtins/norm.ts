// `Math.hypot` of three or more numbers.
import type { Builder } from '../../../ir/builder';
import type { Value } from '../../../ir/nodes';
import { absolute } from '../../../ir/signs';

/** Dekker's constant, which splits a double into two halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;
/** Scaling by one of these keeps every square that matters clear of overflow and underflow. */
const [HUGE, SCALE] = [2 ** 300, 2 ** 600];

/** The squares are added in double-double, and the root gets one step of Newton's method, so it is within an ulp. */
export function euclideanNorm(b: Builder, values: readonly Value[]): Value {
  const [add, sub, mul] = (['fadd', 'fsub', 'fmul'] as const).map(
    (op) => (x: Value, y: Value) => b.binary(op, x, y),
  );
  const square = (x: Value): [Value, Value] => {
    const spread = mul(x, b.float(SPLITTER));
    const high = sub(spread, sub(spread, x));
    const low = sub(x, high);
    const product = mul(x, x);
    return [
      product,
      add(add(sub(mul(high, high), product), mul(add(high, high), low)), mul(low, low)),
    ];
  };
  const norm = (sizes: readonly Value[]): Value => {
    const [sum, error] = sizes.map(square).reduce(([x, p], [y, q]) => {
      const total = add(x, y);
      const part = sub(total, x);
      return [total, add(add(p, q), add(sub(x, sub(total, part)), sub(y, part)))];
    });
    const root = b.op('fsqrt', 'f64', [sum]);
    const [product, rest] = square(root);
    return add(root, b.binary('fdiv', add(sub(sub(sum, product), rest), error), add(root, root)));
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
  return b.choose(b.not(isUsual), unusual, () => norm(sizes), true);
}
