// base^x = 2^floor(n) * 2^frac(n) * base^r, where n is a multiple of 1/16 and the middle is looked up.
import type { Lanes, Pair } from '../lanes';
import type { Vector } from '../machine';
import { exactSum, orderedSum } from './pairs';

type Base = 'exp' | 'exp2' | 'exp10';

/** The value is 2^floor(n) * power * (1 + rest). */
export interface Exponential {
  readonly n: Vector;
  readonly power: Vector;
  readonly rest: Vector;
}

/** Past this, base^x is 0 or infinite. */
export const reachOf = (m: Lanes, base: Base = 'exp'): number =>
  Math.ceil(m.pick(152, 1078) / m.fitted[base].scale);

/** `r` is exact, but lacks the low part of the step. */
function reduce(m: Lanes, x: Vector, base: Base): Record<'index' | 'n' | 'r', Vector> {
  const { scale, step } = m.fitted[base];
  const index = m.fma(x, scale, m.rounder(4));
  const n = m.sub(index, m.rounder(4));
  return { index, n, r: m.lessMultiple(n, step[0], x) };
}

/** Of x + low, for an x within reach. */
export function exponentialOf(m: Lanes, x: Vector, low?: Vector, base: Base = 'exp'): Exponential {
  const { powers, powerErrors, [base]: fit } = m.fitted;
  const { index, n, r: rough } = reduce(m, x, base);
  let r = base === 'exp2' ? rough : m.fnma(n, fit.step[1], rough);
  if (low) r = m.add(r, low);
  const rest = m.fma(r, m.polynomial(r, fit.terms), m.lookUp(powerErrors, index));
  return { n, power: m.lookUp(powers, index), rest };
}

export const valueOf = (m: Lanes, { n, power, rest }: Exponential): Vector =>
  m.scale(m.fma(power, rest, power), n);

function inBase(m: Lanes, x: Vector, base: Base): Vector {
  const reach = reachOf(m, base);
  return valueOf(m, exponentialOf(m, m.clamp(x, -reach, reach), undefined, base));
}

export const exp = (m: Lanes, x: Vector): Vector => inBase(m, x, 'exp');
export const exp2 = (m: Lanes, x: Vector): Vector => inBase(m, x, 'exp2');
export const exp10 = (m: Lanes, x: Vector): Vector => inBase(m, x, 'exp10');

/** e^x as 2^k times a pair, with bits to spare for a subtraction that cancels. */
function closely(m: Lanes, x: Vector): [k: Vector, ...Pair] {
  const { powers, powerErrors, expRest, exp: fit } = m.fitted;
  const { index, n, r } = reduce(m, x, 'exp');
  const whole = m.fnma(n, fit.step[1], r);
  const error = m.lookUp(powerErrors, index);
  const small = m.fnma(n, fit.step[1], error);
  const rest = m.fma(whole, m.fma(whole, m.polynomial(whole, expRest), error), small);
  const power = m.lookUp(powers, index);
  const [high, low] = m.productSum(power, r, power);
  return [m.round(n, 'down'), high, m.fma(power, rest, low)];
}

export function expm1(m: Lanes, x: Vector): Vector {
  const [k, high, low] = closely(m, m.clamp(x, -40, reachOf(m)));
  const [sum, error] = exactSum(m, high, m.scale(-1, m.negate(k)));
  const result = m.scale(m.add(sum, m.add(error, low)), k);
  return m.float('or', result, m.float('and', x, m.signBit));
}

/** Below this, an odd function of slope 1 rounds to its argument. */
export const tinyOf = (m: Lanes): number => m.pick(2 ** -12, 2 ** -27);

/** From here on e^-x no longer counts beside e^x. Stopping there keeps it from being a denormal. */
const NEGLIGIBLE = 25;

export function sinh(m: Lanes, x: Vector): Vector {
  const a = m.atMost(m.abs(x), reachOf(m));
  const [k, high, low] = closely(m, a);
  const [j, otherHigh, otherLow] = closely(m, m.negate(a));
  const weight = m.scale(-1, m.atLeast(m.sub(j, k), -3 * NEGLIGIBLE));
  const [sum, error] = m.scaledSum(weight, otherHigh, high);
  const twice = m.add(sum, m.add(m.fma(weight, otherLow, low), error));
  return m.select(m.test(a, '<', tinyOf(m)), x, m.timesSign(m.scale(twice, m.sub(k, 1)), x));
}

export function cosh(m: Lanes, x: Vector): Vector {
  const a = m.atMost(m.abs(x), reachOf(m));
  const up = exponentialOf(m, a);
  const down = exponentialOf(m, m.negate(a));
  const k = m.round(up.n, 'down');
  const other = m.scale(down.power, m.atLeast(m.sub(down.n, k), -3 * NEGLIGIBLE));
  const [sum, error] = orderedSum(m, up.power, other);
  const rest = m.fma(up.power, up.rest, m.fma(other, down.rest, error));
  return m.scale(m.add(sum, rest), m.sub(k, 1));
}
