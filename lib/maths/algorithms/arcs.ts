// The inverse circular functions.
import type { Lanes, Operand, Pair } from '../lanes';
import type { Vector } from '../machine';
import { orderedSum, roughHalfInverse } from './pairs';

/** asin(a) up to 1/2. Where `far` is set it is asin(sqrt((1 - a) / 2)), which is acos(a) / 2. */
function smallArc(m: Lanes, a: Vector, far: Vector): Pair {
  const z = m.select(far, m.fnma(a, 0.5, 0.5), m.mul(a, a));
  const root = m.float('sqrt', z);
  const error = m.select(far, m.mul(m.residue(root, root, z), roughHalfInverse(m, root)), 0);
  const s = m.select(far, root, a);
  return [s, m.fma(m.mul(s, z), m.polynomial(z, m.fitted.asin), error)];
}

/** quarters * pi / 2 + factor * arc */
function combine(m: Lanes, quarters: Operand, factor: Vector, [high, low]: Pair): Vector {
  const { halfPi } = m.fitted;
  const [sum, error] = m.scaledSum(factor, high, m.mul(quarters, halfPi[0]));
  return m.add(sum, m.scaled(factor, low, m.scaled(quarters, halfPi[1], error)));
}

export function asin(m: Lanes, x: Vector): Vector {
  const a = m.abs(x);
  const far = m.test(a, '>', 0.5);
  return m.timesSign(combine(m, m.select(far, 1, 0), m.select(far, -2, 1), smallArc(m, a, far)), x);
}

export function acos(m: Lanes, x: Vector): Vector {
  const a = m.abs(x);
  const far = m.test(a, '>', 0.5);
  const quarters = m.select(far, m.sub(1, m.timesSign(1, x)), 1);
  return combine(m, quarters, m.timesSign(m.select(far, 2, -1), x), smallArc(m, a, far));
}

/**
 * The angle of a point with these distances from the axes. With c as 0, 1/2 or 1, whichever is nearest
 * to short / long, it is a looked-up angle plus or minus atan((short - c * long) / (long + c * short)).
 * `steep` is set above the diagonal, and `side` is 1 right of the y axis and -1 left of it.
 */
function angleOf(m: Lanes, short: Vector, long: Vector, steep: Vector, side?: Vector): Vector {
  const { angles, atan: terms } = m.fitted;
  const lower = m.select(m.test(short, '>', m.mul(long, 0.25)), 0.5, 0);
  const c = m.select(m.test(short, '>', m.mul(long, 0.75)), 1, lower);
  const octant = m.scaled(c, 2, m.select(steep, m.rounder() + 4, m.rounder()));
  const index = side ? m.add(octant, m.fnma(side, 4, 4)) : octant;
  const above = m.mul(
    m.fnma(c, long, short),
    m.select(steep, side ? m.negate(side) : -1, side ?? 1),
  );
  const [below, belowError] = m.scaledSum(c, short, long);
  const inverse = m.div(1, below);
  const t = m.mul(above, inverse);
  const residue = m.fnma(t, belowError, m.residue(t, below, above));
  const square = m.mul(t, t);
  const [sum, error] = orderedSum(m, m.lookUp(angles[0], index), t);
  const small = m.fma(residue, inverse, m.add(error, m.lookUp(angles[1], index)));
  return m.add(sum, m.fma(m.mul(t, square), m.polynomial(square, terms), small));
}

export function atan(m: Lanes, x: Vector): Vector {
  const a = m.atMost(m.abs(x), 2 ** 60);
  return m.timesSign(angleOf(m, m.atMost(a, 1), m.atLeast(a, 1), m.test(a, '>', 1)), x);
}

export function atan2(m: Lanes, y: Vector, x: Vector): Vector {
  const [a, b] = [m.abs(y), m.abs(x)];
  const [long, short] = [m.atLeast(a, b), m.atMost(b, a)];
  const steep = m.test(a, '>', b);
  const side = m.timesSign(1, x);
  // With the long side near 2^60, nothing overflows, and nothing underflows unless the result does.
  const shift = m.sub(60, m.finiteOrNaN(m.exponent(long)));
  const usual = angleOf(m, m.scale(short, shift), m.scale(long, shift), steep, side);
  const special = (): Vector => {
    const limit = angleOf(m, m.select(m.test(short, '==', Infinity), 1, 0), m.of(1), steep, side);
    return m.propagateNaN(x, y, limit);
  };
  // The shift is NaN for a long side that is zero, infinite or NaN.
  return m.timesSign(m.rarely(m.test(shift, 'nan', short), special, usual), y);
}
