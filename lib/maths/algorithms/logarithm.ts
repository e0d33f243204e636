// log(x) = e * log(2) - log(c) + log(1 + r), where r = mantissa * c - 1 is exact and c is looked up.
import type { Lanes, Operand, Pair } from '../lanes';
import type { Vector } from '../machine';
import { tinyOf } from './exponential';
import { exactProduct, orderedSum } from './pairs';

type Base = 'log' | 'log2' | 'log10';

/** `high` and `low` are the first two terms. Zero and infinity make both infinite. */
type Reduced = Record<'e' | 'c' | 'r' | 'high' | 'low', Vector>;

function reduce(m: Lanes, x: Vector, base: Base, doubled = false): Reduced {
  const { two, offsets } = m.fitted[base];
  const mantissa = m.mantissa(x);
  const e = doubled ? m.add(m.exponent(x), 1) : m.exponent(x);
  const index = m.shift('srli', mantissa, m.precision - 5);
  const c = m.lookUp(m.fitted.reciprocals, index);
  const high = m.scaled(e, two[0], m.lookUp(offsets[0], index));
  const low = m.lookUp(offsets[1], index);
  return { e, c, r: m.lessOne(mantissa, c), high, low: two[1] ? m.fma(e, two[1], low) : low };
}

/** The natural logarithm of x, or of 2x. */
export function log(m: Lanes, x: Vector, doubled = false): Vector {
  const { r, high, low } = reduce(m, x, 'log', doubled);
  return m.add(high, m.add(r, m.fma(m.mul(r, r), m.polynomial(r, m.fitted.log.terms), low)));
}

function inBase(m: Lanes, x: Vector, base: Base): Vector {
  const { slope, terms } = m.fitted[base];
  const { r, high, low } = reduce(m, x, base);
  return m.add(high, m.leading(r, slope[0], m.fma(r, m.polynomial(r, [slope[1], ...terms]), low)));
}

export const log2 = (m: Lanes, x: Vector): Vector => inBase(m, x, 'log2');
export const log10 = (m: Lanes, x: Vector): Vector => inBase(m, x, 'log10');

/** Of a positive finite x + extra, with a few bits to spare. */
export function logPair(m: Lanes, x: Vector, extra?: Vector): Pair {
  const { e, c, r, high, low } = reduce(m, x, 'log');
  let rest = m.fma(m.mul(r, r), m.polynomial(r, m.fitted.log.terms), low);
  if (extra) rest = m.fma(m.scale(extra, m.negate(e)), m.fnma(c, r, c), rest);
  const [sum, error] = orderedSum(m, high, r);
  return [sum, m.add(error, rest)];
}

/** With as many bits to spare as an exponent has, since `pow` multiplies its error by that much. */
export function logClosely(m: Lanes, x: Vector): Pair {
  const { third, logQuartic } = m.fitted;
  const { r, high, low } = reduce(m, x, 'log');
  const [linear, linearError] = orderedSum(m, high, r);
  const [square, squareError] = exactProduct(m, r, r);
  const [factor, factorError] = m.productSum(r, third[0], -0.5);
  const factorRest = m.fma(r, m.polynomial(r, [third[1], ...logQuartic]), factorError);
  const [sum, error] = m.productSum(square, factor, linear);
  const small = m.fma(squareError, factor, m.add(m.add(linearError, low), error));
  return orderedSum(m, sum, m.fma(square, factorRest, small));
}

export const logOfSum = (m: Lanes, [high, low]: Pair): Vector => m.add(...logPair(m, high, low));

export function log1p(m: Lanes, x: Vector): Vector {
  const inside = m.clamp(x, 2 ** -m.precision - 1, m.largest);
  const sum = orderedSum(m, m.atLeast(inside, 1), m.atMost(inside, 1));
  const usual = m.select(m.test(m.abs(x), '<', 2 ** -m.precision), x, logOfSum(m, sum));
  return m.rarely(m.test(inside, '!=', x), () => log(m, m.add(x, 1)), usual);
}

/** log(a + sqrt(a^2 + one)), for an `a` whose square is below 2^precision. */
function logWithRoot(m: Lanes, a: Vector, one: 1 | -1): Vector {
  const [square, squareError] = exactProduct(m, a, a);
  const [sum, error] =
    one > 0
      ? orderedSum(m, m.atLeast(square, 1), m.atMost(square, 1))
      : orderedSum(m, m.sub(square, 1), squareError);
  const root = m.float('sqrt', sum);
  const residue = m.add(m.residue(root, root, sum), one > 0 ? m.add(error, squareError) : error);
  // The tiny term keeps 0 / 0 out of acosh(1).
  const rootError = m.div(residue, m.fma(root, 2, 2 ** -100));
  const [high, low] = one > 0 ? orderedSum(m, root, a) : orderedSum(m, a, root);
  return logOfSum(m, [high, m.add(low, rootError)]);
}

const largeOf = (m: Lanes): Operand => m.pick(2 ** 11, 2 ** 26);

export function asinh(m: Lanes, x: Vector): Vector {
  const a = m.abs(x);
  const usual = logWithRoot(m, m.atMost(a, largeOf(m)), 1);
  const result = m.rarely(m.test(a, '>', largeOf(m)), () => log(m, a, true), usual);
  return m.select(m.test(a, '<', tinyOf(m)), x, m.timesSign(result, x));
}

export function acosh(m: Lanes, x: Vector): Vector {
  const large = m.test(m.abs(x), '>', largeOf(m));
  return m.rarely(large, () => log(m, x, true), logWithRoot(m, m.nanWhere(large, x), -1));
}

/** log((1 + a) / (1 - a)) / 2 */
export function atanh(m: Lanes, x: Vector): Vector {
  const a = m.abs(x);
  const [above, aboveError] = orderedSum(m, 1, a);
  const below = m.sub(1, a);
  const belowError = m.sub(m.sub(1, below), a);
  const outside = m.test(a, '>=', 1);
  const inverse = m.div(1, m.nanWhere(outside, below));
  const ratio = m.mul(above, inverse);
  const residue = m.fnma(ratio, belowError, m.add(m.residue(ratio, below, above), aboveError));
  const usual = m.mul(logOfSum(m, [ratio, m.mul(residue, inverse)]), 0.5);
  const edge = (): Vector => m.select(m.test(a, '==', 1), Infinity, m.float('sqrt', below));
  const result = m.rarely(outside, edge, usual);
  return m.select(m.test(a, '<', tinyOf(m)), x, m.timesSign(result, x));
}
