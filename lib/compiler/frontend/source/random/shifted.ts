// Single values of the laws that are a shift and a scale of a standard one, so that parameters can
// change at no cost. The arithmetic is that of lib/random-core/scalars.ts.
import { LAST_DOUBLE, MARGIN, WIDEST_SPAN } from '../../../../random-core/margins';
import type { Builder } from '../../../ir/builder';
import type { Value } from '../../../ir/nodes';
import { SAFE } from '../../../ir/ranges';
import { absolute } from '../../../ir/signs';
import type { Compilation } from '../compilation';
import { toDouble } from '../terms/values';

export interface Shifted {
  /** The parameters of the standard law. */
  readonly standard: readonly number[];
  /** The method that draws it, if that is another. */
  readonly method?: string;
  /** Takes a double and `number`s. Gives the value, a double or an `int`, and whether it and the parameters are sure to be right. */
  readonly shift: (c: Compilation, x: Value, ...parameters: Value[]) => [Value, Value];
}

const all = (b: Builder, ...conditions: Value[]): Value => conditions.reduce((x, y) => b.and(x, y));
const less = (b: Builder, x: Value, y: number): Value => b.binary('flt', x, b.float(y));
const isFinite = (b: Builder, x: Value): Value => less(b, absolute(b, x), Infinity);
const isScale = (b: Builder, x: Value): Value =>
  b.and(b.binary('fle', b.float(0), x), less(b, x, Infinity));

type OnFloats = (b: Builder, x: Value, ...parameters: Value[]) => [Value, Value];

const onFloats =
  (defaults: readonly number[], shift: OnFloats): Shifted['shift'] =>
  (c, x, ...given) =>
    shift(c.b, x, ...defaults.map((usual, at) => toDouble(c.b, given.at(at) ?? c.b.number(usual))));

const normal: OnFloats = (b, z, mean, sd) => {
  const x = b.binary('fadd', mean, b.binary('fmul', sd, z));
  return [x, b.and(isScale(b, sd), isFinite(b, x))];
};

const uniform: OnFloats = (b, u, low, high) => {
  const x = b.choose(
    b.and(less(b, low, 0), b.binary('flt', b.float(0), high)),
    () =>
      b.binary(
        'fadd',
        b.binary('fmul', low, b.binary('fsub', b.float(1), u)),
        b.binary('fmul', high, u),
      ),
    () => b.binary('fadd', low, b.binary('fmul', b.binary('fsub', high, low), u)),
  );
  const valid = all(b, isFinite(b, low), isFinite(b, high), b.binary('fle', low, high));
  return [x, all(b, valid, b.binary('flt', x, high), less(b, u, LAST_DOUBLE))];
};

const integers: Shifted['shift'] = (c, draw, ...bounds) => {
  const { b } = c;
  const ends = bounds.length === 1 ? [b.number(0), bounds[0]] : bounds;
  const [low, high] = ends.map((end) => b.js('number.toInteger', [end]));
  const valid = all(
    b,
    ...ends.map((end) => b.js('number.isInteger', [end])),
    b.le(-SAFE, low),
    b.le(high, SAFE),
    b.lt(low, high),
  );
  const span = b.sub(high, low);
  const unit = b.binary('fmul', b.op('tofloat', 'f64', [span]), b.float(2 ** -53));
  const product = b.binary('fmul', unit, draw);
  const offset = b.op('truncate', 'int', [product]);
  const fraction = b.binary('fsub', product, b.op('tofloat', 'f64', [offset]));
  const sure = b.and(b.binary('flt', b.float(MARGIN), fraction), less(b, fraction, 1 - MARGIN));
  return [b.add(low, offset), all(b, valid, b.le(span, WIDEST_SPAN), sure)];
};

/** By the method's name. Undefined if these parameters are left to the method itself. */
export function shiftedFor(method: string, parameters: readonly Value[]): Shifted | undefined {
  const { length } = parameters;
  if (length === 0 || length > 2) return undefined;
  switch (method) {
    case 'normal':
      return { standard: [], shift: onFloats([0, 1], normal) };
    case 'uniform':
      return { standard: [], method: 'random', shift: onFloats([0, 1], uniform) };
    case 'integers':
      return { standard: [2 ** 53], shift: integers };
    default:
  }
  if (length === 1 && method === 'exponential') {
    const shift: OnFloats = (b, x, scale) => [b.binary('fmul', scale, x), isScale(b, scale)];
    return { standard: [], shift: onFloats([1], shift) };
  }
  if (length === 1 && method === 'bernoulli') {
    const shift: OnFloats = (b, u, p) => [
      b.binary('flt', u, p),
      b.and(isScale(b, p), b.binary('fle', p, b.float(1))),
    ];
    return { standard: [], method: 'random', shift: onFloats([0], shift) };
  }
  return undefined;
}
