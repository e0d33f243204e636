// Scalar operations that have no one instruction, or a better spelling.
//
//   select(flt(a, b), a, b): f64   =>   fmin(a, b)
import { isZero } from '../ir/nodes';
import type { Op, Type, Value } from '../ir/nodes';
import { lowerDivision } from './division';
import { clampToByte, extremeOf, floatRemainder, wrapToInteger } from './floats';
import type { Lowering } from './lowering';
import { roundToInteger } from './rounding';
import { expandMath } from './scalar-maths';

function select(x: Lowering, type: Type, [condition, first, second]: readonly Value[]): Value {
  const { b } = x;
  if (condition.op === 'not') return select(x, type, [condition.args[0], second, first]);
  const [less, more] = condition.op === 'flt' ? condition.args : [];
  if (less === first && more === second) return b.binary('fmin', first, second);
  if (less === second && more === first) return b.binary('fmax', first, second);
  if (type !== 'f32' && type !== 'f64') {
    return x.choose(
      condition,
      () => first,
      () => second,
    );
  }
  if (x.target.neon) return b.op('select', type, [condition, first, second]);
  return b.transfer(type, b.select(condition, b.transfer('int', first), b.transfer('int', second)));
}

export function lowerScalar(
  x: Lowering,
  op: Op,
  type: Type,
  args: readonly Value[],
  n: number,
): Value {
  const { b, target } = x;
  const own = target.neon?.lowerScalar(b, op, type, args);
  if (own) return own;
  if (op === 'wrap') return wrapToInteger(b, args[0]);
  if (op === 'clamp') return clampToByte(b, args[0]);
  if (op === 'frem') return floatRemainder(b, args[0], args[1]);
  if (op === 'fminimum' || op === 'fmaximum')
    return extremeOf(b, op === 'fminimum' ? 'min' : 'max', args[0], args[1]);
  if (op === 'fmaths') return expandMath(x, n, args);
  if (op === 'select' && type !== 'int') return select(x, type, args);
  if (op === 'fround' && !x.target.has('sse4.1')) {
    if (type === 'f64') return roundToInteger(b, args[0], n);
    return b.op('convert', type, [roundToInteger(b, b.op('convert', 'f64', args), n)]);
  }
  if (op === 'eq' && isZero(args[1])) return b.eq(x.masks.forTest(args[0]), 0);
  return op === 'div' || op === 'rem' ? lowerDivision(b, op, args) : b.op(op, type, args, n);
}
