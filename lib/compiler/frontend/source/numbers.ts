// JavaScript's arithmetic on numbers. Integers stay in general registers for as long as they are
// sure to give what doubles would.
import { log2, lowBits } from '../../ir/fold';
import { POWER } from '../../ir/routines';
import { known, within } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import { SAFE, magnitude } from '../../ir/ranges';
import type { Compilation } from './compilation';
import { floatRemainder, wrapToInteger } from './floats';
import type { Term } from './terms';

export const [DOWN, UP, TOWARD_ZERO] = [1, 2, 3];

const INTEGER_OPS = { '+': 'add', '-': 'sub', '*': 'mul' } as const;
const FLOAT_OPS = { '+': 'fadd', '-': 'fsub', '*': 'fmul', '/': 'fdiv' } as const;
const DEEPEST_SUM = 8;

/** A number's value. Booleans count as 0 and 1. */
export function numeric(c: Compilation, term: Term): Value {
  if (term.kind === 'number' || term.kind === 'boolean') return c.b.resolve(term.value);
  const advice: Partial<Record<Term['kind'], string>> = {
    register:
      'Operators do not work on registers: call an intrinsic, or read a lane as in v.f32[0]',
    bigint: 'Convert one side with Number() or BigInt()',
  };
  c.mistyped(term, 'a number', advice[term.kind]);
}

export const toFloat = ({ b }: Compilation, value: Value): Value =>
  value.type === 'int' ? b.op('tofloat', 'f64', [value]) : value;

function exactly(c: Compilation, op: 'add' | 'sub' | 'mul', x: Value, y: Value): Value {
  const { b, exits } = c;
  const line = c.line();
  const error = (): Error =>
    new RangeError(
      'integer arithmetic has passed 2^53, where JavaScript would round it. Wrap it with Math.imul ' +
        `or | 0, use bigints, or make one side a fraction.\n${line()}`,
    );
  // A product with a small constant cannot wrap, so it can be checked afterwards, as a sum is.
  const small = [x, y].some((factor) => Math.abs(known(factor) ?? Infinity) <= 256);
  if (op === 'mul' && !small) exits.require(b.binary('fits', x, y), [], error);
  const result = b.binary(op, x, y);
  exits.require(b.le(result, SAFE + 1n), [], error);
  exits.require(b.le(-SAFE - 1n, result), [], error);
  return b.resolve(result);
}

/** The integer that a float was converted from, if it was. */
export function integerIn({ b }: Compilation, value: Value): Value | undefined {
  if (value.type === 'int') return value;
  if (value.op === 'const') return Number.isSafeInteger(value.n) ? b.int(value.n + 0) : undefined;
  return value.op === 'tofloat' && value.n === 0 ? b.resolve(value.args[0]) : undefined;
}

/** A float of the call's arguments, such as a quotient of lengths, as the integer that it is likely to be. */
export function guessInteger(c: Compilation, value: Value, keepsSign = false): Value | undefined {
  const { b } = c;
  if (!b.isKnownOnEntry(value)) return undefined;
  const whole = b.op('truncate', 'int', [value]);
  const back = toFloat(c, whole);
  const same = keepsSign
    ? b.eq(b.transfer('int', back), b.transfer('int', value))
    : b.binary('feq', back, value);
  return c.speculate(b.and(same, b.and(b.le(-SAFE, whole), b.le(whole, SAFE)))) ? whole : undefined;
}

/** An index that was worked out in floats, worked out in integers. Undefined if some part is a fraction. */
export function asInteger(c: Compilation, value: Value, depth = 0): Value | undefined {
  const found = integerIn(c, value) ?? guessInteger(c, value);
  const op =
    value.op === 'fadd'
      ? 'add'
      : value.op === 'fsub'
        ? 'sub'
        : value.op === 'fmul'
          ? 'mul'
          : undefined;
  if (found || op === undefined || depth > DEEPEST_SUM || c.b.isKnownOnEntry(value)) return found;
  const x = asInteger(c, value.args[0], depth + 1);
  const y = x && asInteger(c, value.args[1], depth + 1);
  return y && exactly(c, op, x, y);
}

/** The value as an integer. `fail` is given the condition that it is one, where that is in doubt. */
export function requireInteger(
  c: Compilation,
  value: Value,
  fail: (condition: Value) => void,
): Value {
  const { b } = c;
  const integer = asInteger(c, value);
  if (integer) return integer;
  const whole = b.op('truncate', 'int', [value]);
  fail(b.binary('feq', toFloat(c, whole), value));
  return whole;
}

/** An integer with the low 32 bits that ToInt32 would give. */
export function lowWord(c: Compilation, value: Value): Value {
  const integer = integerIn(c, value);
  if (integer) return lowBits(integer, 32);
  const quotient = quotientIn(c, value);
  return quotient ? c.b.binary('div', ...quotient) : wrapToInteger(c.b, value);
}

/** The two integers of a quotient whose divisor is positive. Rounding it gives what integer division does. */
export function quotientIn(c: Compilation, { op, args }: Value): [Value, Value] | undefined {
  const { b } = c;
  // A division by a power of two has become a product.
  const byPower = op === 'fmul' && args[1].op === 'const' && log2(1 / args[1].n) >= 0;
  if (op !== 'fdiv' && !byPower) return undefined;
  const x = integerIn(c, args[0]);
  const y = integerIn(c, byPower ? b.float(1 / args[1].n) : args[1]);
  return x && y && c.speculate(b.lt(0, y)) ? [x, b.resolve(y)] : undefined;
}

function bitwise(c: Compilation, operator: string, left: Value, right: Value): Value {
  const { b } = c;
  const isSigned = (value: Value): boolean =>
    value.type === 'int' && value.op !== 'sext' && within(value, -(2 ** 31), 2 ** 31 - 1);
  const [x, y] = [left, right].map((value) => (isSigned(value) ? value : lowWord(c, value)));
  switch (operator) {
    case '<<':
      return b.sext(b.binary('shl', x, b.and(y, 31)), 32);
    case '>>':
      return b.binary('sar', b.sext(x, 32), b.and(y, 31));
    case '>>>':
      return b.binary('shr', b.zext(x, 32), b.and(y, 31));
    default: {
      const [p, q] = [x, y].map((value) => (value.op === 'const' ? b.sext(value, 32) : value));
      return b.sext(b.binary(operator === '&' ? 'and' : operator === '|' ? 'or' : 'xor', p, q), 32);
    }
  }
}

function remainder(c: Compilation, left: Value, right: Value): Value {
  const { b } = c;
  if (left.type !== 'int' || right.type !== 'int') {
    return floatRemainder(b, toFloat(c, left), toFloat(c, right));
  }
  const rest = (): Value => b.binary('rem', left, right);
  if (c.speculate(b.ne(right, 0))) return rest();
  return b.choose(
    b.eq(right, 0),
    () => b.float(NaN),
    () => toFloat(c, rest()),
    true,
  );
}

/** Has JavaScript run a task, and gives its answer. */
export function askHost({ b }: Compilation, task: number, ...operands: Value[]): Value {
  return b.runtime('host', b.int(task), ...operands);
}

function power(c: Compilation, left: Value, right: Value): Value {
  const { b } = c;
  const base = toFloat(c, left);
  if (known(right) === 2) return b.binary('fmul', base, base);
  const byEngine = (): Value => askHost(c, POWER, base, toFloat(c, right));
  if (known(left) !== 2 || right.type !== 'int') return byEngine();
  const direct = (): Value => b.transfer('f64', b.binary('shl', b.add(right, 1023), 52));
  return b.choose(b.not(b.between(right, -1022, 1023)), byEngine, direct, true);
}

/**
 * Whether a product is one of data that may well pass 2^53, as in a hash or a sum of squares, and not
 * one of sizes, which hardly can. Such a product is left to doubles, and rounds as JavaScript's does.
 */
function isLikelyHuge(left: Value, right: Value): boolean {
  const sizes = [left, right].map(magnitude);
  const byMultiplier = [left, right].some(
    (factor, at) => factor.op === 'const' && sizes[at] > 2 ** 24,
  );
  return sizes[0] * sizes[1] > SAFE && (byMultiplier || sizes.every((size) => size <= 2 ** 32));
}

export function arithmetic(c: Compilation, operator: string, left: Value, right: Value): Value {
  if (operator === '%') return remainder(c, left, right);
  if (operator === '**') return power(c, left, right);
  if (!(operator in FLOAT_OPS)) return bitwise(c, operator, left, right);
  const { b } = c;
  const inIntegers = operator !== '/' && left.type === 'int' && right.type === 'int';
  if (inIntegers && !(operator === '*' && isLikelyHuge(left, right))) {
    return exactly(c, INTEGER_OPS[operator as '+'], left, right);
  }
  const result = b.binary(FLOAT_OPS[operator as '+'], toFloat(c, left), toFloat(c, right));
  // Adding zero turns -0 into 0.
  return inIntegers ? b.binary('fadd', result, b.float(0)) : result;
}

export type Relation = 'lt' | 'le' | 'eq';

export function compareNumbers(
  c: Compilation,
  relation: Relation,
  left: Value,
  right: Value,
): Value {
  const { b } = c;
  let [x, y] = [integerIn(c, left), integerIn(c, right)];
  // A loop's bound is often a quotient. Against an integer, the next integer on the far side does as well.
  const bound = (value: Value, mode: number): Value | undefined =>
    relation === 'eq' || !b.isKnownOnEntry(value)
      ? undefined
      : guessInteger(c, b.op('fround', 'f64', [value], mode));
  if (x && !y && x.depth > 0) y = bound(right, relation === 'lt' ? UP : DOWN);
  else if (y && !x && y.depth > 0) x = bound(left, relation === 'lt' ? DOWN : UP);
  if (x && y) return b[relation](x, y);
  return b.binary(`f${relation}`, toFloat(c, left), toFloat(c, right));
}
