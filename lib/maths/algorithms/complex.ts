// Complex floats, whose parts alternate. They are worked out as doubles, which cannot overflow and
// leave bits to spare. Special values are those of C99's Annex G.
import { Lanes } from '../lanes';
import type { Vector } from '../machine';
import { atan2 } from './arcs';
import { cos, sin } from './circular';
import { exp } from './exponential';
import { log, logOfSum } from './logarithm';
import { exactSum } from './pairs';

type Parts = (m: Lanes, x: Vector, y: Vector) => [real: Vector, imaginary: Vector];

const inDoubles =
  (parts: Parts) =>
  ({ machine, width }: Lanes, z: Vector): Vector => {
    const m = new Lanes(machine, 2 * width, 64);
    const wide = m.call('cvtps_pd', [z]);
    const results = parts(m, m.float('unpacklo', wide, wide), m.float('unpackhi', wide, wide));
    return m.call('cvtpd_ps', [m.float('unpacklo', ...results)]);
  };

/** `usual`, or infinity if either part is infinite, even if the other is NaN. */
const unlessInfinite = (m: Lanes, x: Vector, y: Vector, usual: Vector): Vector =>
  m.select(m.isInfinite(x), Infinity, m.select(m.isInfinite(y), Infinity, usual));

export const cexp = inDoubles((m, x, y) => {
  const size = exp(m, x);
  const finite = m.test(m.abs(y), '<', Infinity);
  // An infinite x decides the size of the result even where there is no angle.
  const vanishes = m.test(x, '==', -Infinity);
  const angle = m.select(vanishes, m.select(finite, y, 0), y);
  const nan = m.sub(angle, angle);
  const cosine = m.select(finite, cos(m, angle), m.select(m.isInfinite(x), 1, nan));
  const sine = m.select(finite, sin(m, angle), m.select(vanishes, 1, nan));
  const real = m.test(y, '==', 0);
  return [m.mul(size, cosine), m.select(real, y, m.mul(size, m.nanWhere(real, sine)))];
});

export const clog = inDoubles((m, x, y) => {
  const [p, q] = [x, y].map((part) => m.finiteOrNaN(part));
  const [norm, error] = exactSum(m, m.mul(p, p), m.mul(q, q));
  const usual = logOfSum(m, [m.nanWhere(m.test(norm, '==', 0), norm), error]);
  const twice = m.rarely(m.test(usual, 'nan', usual), () => log(m, norm), usual);
  return [unlessInfinite(m, x, y, m.mul(twice, 0.5)), atan2(m, y, x)];
});

export const csqrt = inDoubles((m, x, y) => {
  const size = m.float('sqrt', m.fma(x, x, m.mul(y, y)));
  const large = unlessInfinite(m, x, y, m.float('sqrt', m.mul(m.add(size, m.abs(x)), 0.5)));
  const quotient = m.div(m.abs(m.finiteOrNaN(y)), m.fma(large, 2, 2 ** -500));
  const small = m.select(m.isInfinite(y), Infinity, quotient);
  const left = m.test(x, '<', 0);
  return [m.select(left, small, large), m.timesSign(m.select(left, large, small), y)];
});
