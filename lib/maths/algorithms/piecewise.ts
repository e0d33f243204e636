// Functions that take a polynomial for each of 16 intervals: tanh, and the error function's family.
import type { Lanes } from '../lanes';
import type { Vector } from '../machine';
import { exponentialOf } from './exponential';
import { logPair } from './logarithm';
import { exactProduct, orderedSum } from './pairs';

type Pieces = Lanes['fitted']['erf'];
type Inverse = Lanes['fitted']['erfinv'];

/** The function is value + t * slope. The exponent and first bits of `a` choose the interval. */
function pieceOf(m: Lanes, pieces: Pieces, a: Vector): Record<'value' | 'slope' | 't', Vector> {
  const { bits, first, centres, values, terms } = pieces;
  const index = m.shift('srli', m.atLeast(a, first), m.precision - 1 - bits);
  const t = m.sub(a, m.lookUp(centres, index));
  const slope = m.series(t, terms.length, (power) => m.lookUp(terms[power], index));
  return { value: m.lookUp(values, index), slope, t };
}

function sigmoid(m: Lanes, pieces: Pieces, x: Vector): Vector {
  const a = m.atMost(m.abs(x), pieces.limit);
  const { value, slope, t } = pieceOf(m, pieces, a);
  return m.timesSign(m.fma(t, slope, m.select(m.test(a, '<', pieces.second), a, value)), x);
}

export const tanh = (m: Lanes, x: Vector): Vector => sigmoid(m, m.fitted.tanh, x);
export const erf = (m: Lanes, x: Vector): Vector => sigmoid(m, m.fitted.erf, x);

/** exp(rate * x^2) times the pieces at |x|. */
function tail(m: Lanes, pieces: Pieces, rate: number, x: Vector): Vector {
  const a = m.atMost(m.abs(x), pieces.limit);
  const { value, slope, t } = pieceOf(m, pieces, a);
  const { n, power, rest } = exponentialOf(m, ...exactProduct(m, m.mul(a, rate), a));
  const small = m.fma(t, slope, m.mul(m.fma(t, slope, value), rest));
  return m.scale(m.fma(value, power, m.mul(small, power)), n);
}

export function erfc(m: Lanes, x: Vector): Vector {
  const area = tail(m, m.fitted.erfc, -1, x);
  return m.select(m.test(x, '<', 0), m.sub(2, area), area);
}

export function cdfnorm(m: Lanes, x: Vector): Vector {
  const area = tail(m, m.fitted.cdfnorm, -0.5, x);
  return m.select(m.test(x, '>', 0), m.sub(1, area), area);
}

/** Of x, which is exact up to 1/2 in size. Beyond that, `distance`, which is 1 - |x|, is exact. */
function inverse(m: Lanes, fit: Inverse, x: Vector, distance: Vector): Vector {
  const a = m.abs(x);
  const rest = m.polynomial(m.mul(a, a), [fit.slope[1], ...fit.terms]);
  const central = m.fma(a, fit.slope[0], m.mul(a, rest));
  const outside = m.test(distance, '<=', 0);
  const [logarithm, error] = orderedSum(m, ...logPair(m, m.select(outside, 1, distance)));
  const { value, slope, t } = pieceOf(m, fit.tail, m.negate(logarithm));
  const usual = m.select(m.test(a, '<=', 0.5), central, m.fma(m.sub(t, error), slope, value));
  const edge = (): Vector => m.div(1, m.abs(m.float('sqrt', distance)));
  return m.timesSign(m.rarely(outside, edge, usual), x);
}

export const erfinv = (m: Lanes, x: Vector): Vector =>
  inverse(m, m.fitted.erfinv, x, m.sub(1, m.abs(x)));

export const erfcinv = (m: Lanes, y: Vector): Vector =>
  inverse(m, m.fitted.erfinv, m.sub(1, y), m.atMost(y, m.sub(2, y)));

export function cdfnorminv(m: Lanes, p: Vector): Vector {
  const y = m.add(p, p);
  return inverse(m, m.fitted.cdfnorminv, m.sub(y, 1), m.atMost(y, m.sub(2, y)));
}
