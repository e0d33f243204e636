// Sine, cosine and tangent, from the angle sum formula and a table of sixteenths of a turn.
import type { Lanes, Pair } from '../lanes';
import type { Vector } from '../machine';
import { degrees, radians } from './angles';
import type { Angle, Unit } from './angles';

/** The sine of the angle plus some quarter turns. The low part may be 4% of the high one. */
function sineOf(m: Lanes, { index, r, low }: Angle, quarters: number): Pair {
  const { sines, sin: sinTerms, cos: cosTerms } = m.fitted;
  const turned = (by: number): Vector[] =>
    sines.map((table) => m.lookUp([...table.slice(4 * by), ...table.slice(0, 4 * by)], index));
  const [s, sError] = turned(quarters);
  const [c, cError] = turned(quarters + 1);
  const square = m.mul(r, r);
  const [high, error] = m.productSum(c, r, s);
  const curve = m.fma(
    m.mul(c, r),
    m.polynomial(square, sinTerms),
    m.mul(s, m.polynomial(square, cosTerms)),
  );
  const small = m.fma(m.fnma(s, r, c), low, m.fma(cError, r, sError));
  return [high, m.fma(curve, square, m.add(small, error))];
}

function tangentOf(m: Lanes, angle: Angle, hasPoles: boolean): Vector {
  const [s, sLow] = sineOf(m, angle, 0);
  const [c, cLow] = sineOf(m, angle, 1);
  const inverse = m.div(1, m.add(c, cLow));
  const ratio = m.mul(m.add(s, sLow), inverse);
  const refined = (t: Vector): Vector =>
    m.fma(m.add(m.residue(t, c, s), m.fnma(t, cLow, sLow)), inverse, t);
  if (!hasPoles) return refined(ratio);
  const exact = m.test(m.mul(s, c), '==', 0);
  return m.select(exact, ratio, refined(m.nanWhere(exact, ratio)));
}

type Unary = (m: Lanes, x: Vector) => Vector;

function functionsIn(unit: Unit): Unary[] {
  const sine = (m: Lanes, x: Vector, quarters: number): Vector =>
    unit(m, m.abs(x), (angle) => m.add(...sineOf(m, angle, quarters)));
  const tangent: Unary = (m, x) =>
    unit(m, m.abs(x), (angle) => tangentOf(m, angle, unit === degrees));
  return [
    (m, x) => m.timesSign(sine(m, x, 0), x),
    (m, x) => sine(m, x, 1),
    (m, x) => m.timesSign(tangent(m, x), x),
  ];
}

export const [sin, cos, tan] = functionsIn(radians);
export const [sind, cosd, tand] = functionsIn(degrees);
