// Reducing an angle to a whole number of sixteenths of a turn, and what is left in radians.
import type { Lanes } from '../lanes';
import type { Vector } from '../machine';
import { exactProduct, exactSum } from './pairs';

export interface Angle {
  /** The sixteenths, in the low bits. */
  readonly index: Vector;
  /** What is left is r + low, and at most a little over pi / 16. */
  readonly r: Vector;
  readonly low: Vector;
}

/** Applies `finish` to the reduced form of an angle that is not negative. */
export type Unit = (m: Lanes, a: Vector, finish: (angle: Angle) => Vector) => Vector;

/** Cody and Waite's method, with the step in three parts. */
function moderate(m: Lanes, a: Vector): Angle {
  const { step } = m.fitted;
  const index = m.fma(a, 8 / Math.PI, m.rounder());
  const n = m.sub(index, m.rounder());
  const exact = m.lessMultiple(n, step[0], a);
  // Unfused, so that exact - r is exact too.
  const r = m.sub(exact, m.mul(n, step[1]));
  return { index, r, low: m.fnma(n, step[2], m.lessMultiple(n, step[1], m.sub(exact, r))) };
}

function timesPair(m: Lanes, index: Vector, x: Vector, unit: number[], extra?: Vector): Angle {
  const [r, error] = exactProduct(m, x, unit[0]);
  const low = m.fma(x, unit[1], error);
  return { index, r, low: extra ? m.fma(extra, unit[0], low) : low };
}

/**
 * Payne and Hanek's method. The angle is an integer times one of 16 powers of 2, and the table has each
 * of those times 8 / pi, less whole turns, in five parts. The products are summed in three words.
 */
function huge(m: Lanes, a: Vector): Angle {
  const { turns, step } = m.fitted;
  const span = m.pick(8, 64);
  const group = m.round(m.mul(m.exponent(a), 1 / span), 'down');
  const integer = m.scale(a, m.fnma(group, span, m.precision - 1));
  const row = m.add(group, m.rounder());
  const [first, ...terms] = turns
    .flatMap((column) => exactProduct(m, integer, m.lookUp(column, row)))
    .map((term, at) => (at < 6 ? m.fnma(m.round(m.mul(term, 1 / 16), 'nearest'), 16, term) : term));
  let [high, middle, low] = [first, m.of(0), m.of(0)];
  for (const term of terms) {
    const [sum, carry] = exactSum(m, high, term);
    const [carries, lost] = exactSum(m, middle, carry);
    [high, middle, low] = [sum, carries, m.add(low, lost)];
  }
  const index = m.add(high, m.rounder());
  const [fraction, error] = exactSum(m, m.sub(high, m.sub(index, m.rounder())), middle);
  return timesPair(m, index, fraction, step, m.add(error, low));
}

export const radians: Unit = (m, a, finish) => {
  const limit = m.moderateAngles;
  const usual = finish(moderate(m, m.atMost(a, limit)));
  return m.rarely(m.test(a, '>', limit), () => finish(huge(m, m.atLeast(a, limit))), usual);
};

/** An angle that differs by whole turns. From 2^3 on, powers of 2 repeat modulo 360 with period 12. */
function fewerDegrees(m: Lanes, a: Vector): Vector {
  const periods = m.round(m.mul(m.sub(m.exponent(a), m.precision + 1.5), 1 / 12), 'down');
  const smaller = m.scale(a, m.mul(m.atLeast(periods, 0), -12));
  return m.fnma(m.round(m.mul(smaller, 1 / 360), 'nearest'), 360, smaller);
}

export const degrees: Unit = (m, a, finish) => {
  const limit = 2 ** (m.precision - 7);
  const x = m.rarely(m.test(a, '>', limit), () => fewerDegrees(m, m.atLeast(a, limit)), a);
  const index = m.fma(x, 1 / 22.5, m.rounder());
  return finish(timesPair(m, index, m.fnma(m.sub(index, m.rounder()), 22.5, x), m.fitted.degree));
};
