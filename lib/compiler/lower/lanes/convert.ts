// From one kind of lane to another.
import { DOWN, TOWARD_ZERO } from '../../ir/javascript';
import { bytesOfLanes, sizeOfLane } from '../../ir/lanes';
import type { Lane } from '../../ir/lanes';
import type { Value } from '../../ir/nodes';
import type { Lowering } from '../lowering';
import { all, allFloats, logic } from '../vectors';
import { ARITHMETIC } from './arithmetic';
import { call, fit, isFloat, suffixOf } from './spelling';
import type { Spelling, Spellings } from './spelling';

export function convert(x: Lowering, a: Value, from: Lane, to: Lane, count: number): Value {
  if (sizeOfLane(from) === sizeOfLane(to) && isFloat(from) === isFloat(to)) return a;
  const bytes = Math.max(bytesOfLanes(from, count), bytesOfLanes(to, count));
  const narrows = !isFloat(from) && !isFloat(to) && sizeOfLane(to) < sizeOfLane(from);
  const stem = isFloat(from) && !isFloat(to) ? 'cvtt' : 'cvt';
  return fit(
    x,
    call(x, bytes, `${stem}${suffixOf(from, !narrows)}_${suffixOf(to)}`, a),
    bytesOfLanes(to, count),
  );
}

/** ToInt32 of any doubles: each less the multiple of 2^32 below it, which is exact. */
function wrapDoubles(x: Lowering, a: Value, count: number): Value {
  const op = (name: 'mul' | 'sub' | 'max' | 'round', args: Value[], n?: number): Value =>
    (ARITHMETIC[name] as Spelling)(x, args, { op: name, lane: 'f64', count, n });
  const number = (value: number): Value => allFloats(x, a, 8, value);
  const whole = op('round', [a], TOWARD_ZERO);
  const turns = op('round', [op('mul', [whole, number(2 ** -32)])], DOWN);
  // What was not finite is now a NaN, and becomes 0.
  const rest = op('max', [op('sub', [whole, op('mul', [turns, number(2 ** 32)])]), number(0)]);
  const words = convert(x, op('sub', [rest, number(2 ** 31)]), 'f64', 'i32', count);
  return logic(x, 'xor', words, all(x, words, 4, 2 ** 31));
}

const wrap: Spelling = (x, [a], lanes) => {
  const { b } = x;
  const { from = 'f64', count } = lanes;
  const words = convert(x, a, from, 'i32', count);
  const unfit = (ARITHMETIC.eq as Spelling)(x, [words, all(x, words, 4, 2 ** 31)], lanes);
  const slowly = (): Value => {
    if (from === 'f64') return wrapDoubles(x, a, count);
    const each = Math.min(count, 8);
    const pieces = b.pieces(a, 4 * each).map((piece) => convert(x, piece, from, 'f64', each));
    return b.join(pieces.map((piece) => wrapDoubles(x, piece, each)));
  };
  return x.choose(b.ne(unfit, 0), slowly, () => words, true);
};

/** The conversion rounds to the nearest even integer. `max` makes a NaN 0. */
const clamp: Spelling = (x, [a], { from = 'f64', count }) => {
  const [bytes, suffix] = [bytesOfLanes(from, count), suffixOf(from)];
  const number = (value: number): Value => allFloats(x, a, sizeOfLane(from), value);
  const inside = call(
    x,
    bytes,
    `min_${suffix}`,
    call(x, bytes, `max_${suffix}`, a, number(0)),
    number(255),
  );
  return call(x, bytes, `cvt${suffix}_epi32`, inside);
};

export const CONVERSIONS: Spellings = {
  convert: (x, [a], { from = 'f64', lane, count }) => convert(x, a, from, lane, count),
  wrap,
  clamp,
};
