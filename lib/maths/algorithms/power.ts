// Powers and roots.
import type { Lanes } from '../lanes';
import type { Vector } from '../machine';
import { exponentialOf, reachOf, valueOf } from './exponential';
import { logClosely } from './logarithm';
import { exactProduct, roughHalfInverse } from './pairs';

/** x^y, but for the lanes of `special`: it is out of range there, or x is not positive and finite. */
function positivePower(m: Lanes, x: Vector, y: Vector): [power: Vector, special: Vector] {
  const base = m.nanWhere(m.test(x, '<=', 0), m.nanWhere(m.test(x, '==', Infinity), x));
  const [high, low] = logClosely(m, base);
  const exponent = m.finiteOrNaN(y);
  const [product, error] = exactProduct(m, exponent, high);
  const special = m.test(m.abs(product), '!<', reachOf(m));
  const rest = m.fma(exponent, low, error);
  return [valueOf(m, exponentialOf(m, m.nanWhere(special, product), rest)), special];
}

function anyPower(m: Lanes, x: Vector, y: Vector): Vector {
  const a = m.abs(x);
  const [power, special] = positivePower(m, a, y);
  const growth = m.mul(m.sub(a, 1), m.timesSign(1, y));
  const extreme = m.select(m.test(growth, '>', 0), Infinity, m.select(m.test(a, '==', 1), 1, 0));
  const size = m.select(special, extreme, power);

  const half = m.mul(y, 0.5);
  const signed = m.select(m.test(m.round(half, 'down'), '==', half), size, m.timesSign(size, x));
  const whole = m.test(m.round(y, 'down'), '==', y);
  const radicand = m.select(whole, 0, m.select(m.test(a, '<', Infinity), x, 0));
  const fractional = m.select(m.test(radicand, '<', 0), m.float('sqrt', radicand), size);
  const spoilt = m.propagateNaN(x, y, m.select(whole, signed, fractional));
  return m.select(m.test(x, '==', 1), 1, m.select(m.test(y, '==', 0), 1, spoilt));
}

/** JavaScript differs from C only in 1 and -1 to a power that is not finite. */
export function mathPow(m: Lanes, x: Vector, y: Vector): Vector {
  const [power, special] = positivePower(m, x, y);
  const unusual = (): Vector => {
    const exponent = m.select(m.test(m.abs(x), '==', 1), m.abs(y), 0);
    return m.nanWhere(m.test(exponent, '!<', Infinity), anyPower(m, x, y));
  };
  return m.rarely(special, unusual, power);
}

export function pow(m: Lanes, x: Vector, y: Vector): Vector {
  const [power, special] = positivePower(m, x, y);
  return m.rarely(special, () => anyPower(m, x, y), power);
}

/** With |x| = 8^k * v, a guess y at v^(-1/3) is corrected by a series in h = 1 - v * y^3. */
function cubeRoot(m: Lanes, x: Vector, inverse: boolean): Vector {
  const { invcbrt: terms, invcbrtOfTwos } = m.fitted;
  const e = m.finiteOrNaN(m.exponent(x));
  const mantissa = m.mantissa(m.abs(x));
  const k = m.round(m.fma(e, 1 / 3, 1 / 6), 'down');
  const twos = m.fnma(k, 3, e);
  const factor = m.lookUp(invcbrtOfTwos, m.add(twos, m.rounder()));
  const y = m.mul(m.polynomial(mantissa, terms), factor);
  const [once, onceError] = exactProduct(m, m.scale(mantissa, twos), y);
  const [root, error] = exactProduct(m, once, y);
  const rootError = m.fma(onceError, y, error);
  const h = m.fnma(rootError, y, m.residue(root, y, 1));
  const result = inverse
    ? m.scale(m.fma(m.mul(y, h), m.fma(h, 2 / 9, 1 / 3), y), m.negate(k))
    : m.scale(m.add(root, m.fma(m.mul(root, h), m.fma(h, 5 / 9, 2 / 3), rootError)), k);
  const special = (): Vector => (inverse ? m.div(1, x) : m.add(x, x));
  return m.rarely(m.test(twos, 'nan', twos), special, m.timesSign(result, x));
}

export const cbrt = (m: Lanes, x: Vector): Vector => cubeRoot(m, x, false);
export const invcbrt = (m: Lanes, x: Vector): Vector => cubeRoot(m, x, true);

/** Two roundings may cost more than an ulp, so a step of Newton's method follows them. */
export function invsqrt(m: Lanes, x: Vector): Vector {
  const y = m.div(1, m.float('sqrt', x));
  // With finite factors h is 1 at zero and at infinity, which leaves y as it is.
  const finite = m.clamp(y, -m.largest, m.largest);
  const [root, error] = exactProduct(m, m.atMost(x, m.largest), finite);
  const h = m.fnma(error, finite, m.fnma(root, finite, 1));
  return m.fma(m.mul(y, 0.5), h, y);
}

/** For sides whose squares are far from overflow and underflow. */
function hypotenuse(m: Lanes, long: Vector, short: Vector): Vector {
  const [square, error] = exactProduct(m, long, long);
  const root = m.float('sqrt', m.fma(short, short, square));
  const residue = m.add(m.cancelling(short, short, m.residue(root, root, square, false)), error);
  return m.fma(residue, roughHalfInverse(m, root), root);
}

export function hypot(m: Lanes, x: Vector, y: Vector): Vector {
  const [a, b] = [m.abs(x), m.abs(y)];
  const [long, short] = [m.atLeast(a, b), m.atMost(b, a)];
  const scaled = (): Vector => {
    const e = m.finiteOrNaN(m.exponent(long));
    const [p, q] = [long, short].map((side) => m.scale(side, m.negate(e)));
    const finite = m.select(m.test(long, '==', 0), m.add(a, b), m.scale(hypotenuse(m, p, q), e));
    return m.select(m.test(a, '==', Infinity), a, m.select(m.test(b, '==', Infinity), b, finite));
  };
  const reach = m.pick(2 ** 40, 2 ** 400);
  const within = m.clamp(long, 1 / reach, reach);
  return m.rarely(
    m.test(within, '!=', long),
    scaled,
    hypotenuse(m, within, m.atMost(short, reach)),
  );
}
