// Arithmetic on bigints, in two words. Nearly all of the upper word folds away, or is never used.
import { intrinsicNamed } from '../../../intrinsics/catalog';
import type { Builder } from '../../ir/builder';
import { within } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import { SAFE, magnitude } from '../../ir/ranges';
import type { Compilation } from './compilation';
import type { Relation } from './numbers';
import type { BigIntTerm as Big } from './terms';

/** Sums of upper words this small cannot wrap. */
const LARGEST_HI = 2 ** 32;
const SMALL = 2 ** 61;

const big = (lo: Value, hi: Value, exact: Value): Big => ({ kind: 'bigint', lo, hi, exact });
const signOf = (b: Builder, value: Value): Value => b.binary('sar', value, 63);

export const signed = (b: Builder, value: Value): Big => big(value, signOf(b, value), b.int(1));
export const unsigned = (b: Builder, value: Value): Big => big(value, b.int(0), b.int(1));

/** Whether it is sure to be `lo`, read as signed. */
export const isSigned = (b: Builder, x: Big): boolean =>
  x.exact.lo === 1n && b.resolve(x.hi) === signOf(b, x.lo);

const isSmall = (b: Builder, x: Big): boolean => magnitude(x.lo) <= SMALL && isSigned(b, x);

/** Whether it lies from -2^63 to 2^64 - 1. */
export const fitsWord = (b: Builder, { lo, hi }: Big): Value =>
  b.or(b.eq(hi, 0), b.eq(hi, signOf(b, lo)));

function requireKept(c: Compilation, condition: Value): void {
  const line = c.line();
  const problem =
    'a bigint has outgrown 64 bits. Cut it down first, with BigInt.asUintN(64, x) or a mask.';
  c.exits.require(condition, [], () => new RangeError(`${problem}\n${line()}`));
}

export function requireExact(c: Compilation, x: Big): void {
  requireKept(c, x.exact);
}

const isOne = (b: Builder, x: Big): boolean => within(x.lo, 1, 1) && isSigned(b, x);

function sum(b: Builder, op: 'add' | 'sub', x: Big, y: Big): Big {
  if (op === 'sub' && x.exponent && within(x.exponent, 0, 64) && isOne(b, y)) {
    return unsigned(b, b.intrinsic(intrinsicNamed('_bzhi_u64'), [b.int(-1), x.exponent]));
  }
  const lo = b.binary(op, x.lo, y.lo);
  if (isSmall(b, x) && isSmall(b, y)) return signed(b, lo);
  const carry = op === 'add' ? b.ltu(lo, x.lo) : b.ltu(x.lo, y.lo);
  const [p, q] = [x, y].map(({ hi, exact }) =>
    b.and(exact, b.between(hi, -LARGEST_HI, LARGEST_HI)),
  );
  return big(lo, b.binary(op, b.binary(op, x.hi, y.hi), carry), b.and(p, q));
}

interface Magnitude {
  readonly size: Value;
  /** 0 or -1. */
  readonly sign: Value;
  readonly exact: Value;
}

function split(b: Builder, x: Big): Magnitude {
  const sign = signOf(b, x.hi);
  const fits = b.or(b.eq(x.hi, 0), b.and(b.eq(x.hi, -1), b.ne(x.lo, 0)));
  return { size: b.sub(b.xor(x.lo, sign), sign), sign, exact: b.and(x.exact, fits) };
}

function withSign(b: Builder, size: Value, sign: Value, exact: Value): Big {
  return big(b.sub(b.xor(size, sign), sign), b.and(sign, b.sub(0, b.ne(size, 0))), exact);
}

function product(b: Builder, x: Big, y: Big): Big {
  const lo = b.mul(x.lo, y.lo);
  if (magnitude(x.lo) * magnitude(y.lo) <= SMALL && isSigned(b, x) && isSigned(b, y))
    return signed(b, lo);
  const [p, q] = [split(b, x), split(b, y)];
  const exact = b.and(b.and(p.exact, q.exact), b.eq(b.binary('mulhi', p.size, q.size), 0));
  return big(lo, b.and(b.xor(p.sign, q.sign), b.sub(0, b.ne(lo, 0))), exact);
}

function quotient(c: Compilation, op: 'udiv' | 'urem', x: Big, y: Big): Big {
  const { b } = c;
  const [p, q] = [split(b, x), split(b, y)];
  requireKept(c, q.exact);
  c.exits.require(b.ne(q.size, 0), [], () => new RangeError('Division by zero'));
  requireKept(c, p.exact);
  const sign = op === 'urem' ? p.sign : b.xor(p.sign, q.sign);
  return withSign(b, b.binary(op, p.size, q.size), sign, b.int(1));
}

function bitwise(b: Builder, op: 'and' | 'or' | 'xor', x: Big, y: Big): Big {
  const lo = b.binary(op, x.lo, y.lo);
  // A mask of one word leaves nothing of the other side's upper word, right or not.
  if (op === 'and' && [x, y].some(({ hi, exact }) => within(hi, 0, 0) && exact.lo === 1n)) {
    return unsigned(b, lo);
  }
  if (isSigned(b, x) && isSigned(b, y)) return signed(b, lo);
  return big(lo, b.binary(op, x.hi, y.hi), b.and(x.exact, y.exact));
}

function shiftLeft(b: Builder, x: Big, count: Value): Big {
  const lo = b.select(b.lt(count, 64), b.binary('shl', x.lo, count), 0);
  if (count.hi < 64n && magnitude(x.lo) << count.hi <= SMALL && isSigned(b, x))
    return signed(b, lo);
  const sign = signOf(b, x.hi);
  const bits = b.xor(x.lo, sign);
  const spill = b.select(b.eq(count, 0), 0, b.binary('shr', bits, b.sub(64, b.min(count, 64))));
  const isZero = b.and(b.eq(x.lo, 0), b.eq(x.hi, 0));
  const fits = b.and(b.and(b.eq(x.hi, sign), b.ltu(spill, 2)), b.or(b.le(count, 64), isZero));
  const result = big(lo, b.xor(b.and(spill, 1), sign), b.and(x.exact, fits));
  return isOne(b, x) ? { ...result, exponent: count } : result;
}

function shiftRight(b: Builder, x: Big, count: Value): Big {
  const capped = b.min(count, 63);
  if (isSigned(b, x)) return signed(b, b.binary('sar', x.lo, capped));
  const lowered = b.binary('shl', b.mul(x.hi, 2), b.sub(63, count));
  const near = b.or(b.binary('shr', x.lo, count), lowered);
  const far = b.binary('sar', x.hi, b.min(b.sub(count, 64), 63));
  return big(b.select(b.lt(count, 64), near, far), b.binary('sar', x.hi, capped), b.int(1));
}

function shift(c: Compilation, x: Big, by: Big, left: boolean): Big {
  const { b } = c;
  requireExact(c, by);
  // Every count past 128 has the same effect.
  const huge = b.select(b.lt(by.hi, 0), -128, 128);
  const count = b.max(b.min(b.select(b.eq(by.hi, signOf(b, by.lo)), by.lo, huge), 128), -128);
  const toLeft = left ? count : b.sub(0, count);
  const goesLeft = left ? b.le(0, count) : b.lt(count, 0);
  requireKept(c, b.or(goesLeft, x.exact));
  const up = (): Big => shiftLeft(b, x, b.max(toLeft, 0));
  const down = (): Big => shiftRight(b, x, b.max(b.sub(0, toLeft), 0));
  if (goesLeft.op === 'const') return goesLeft.lo === 1n ? up() : down();
  const [p, q] = [up(), down()];
  const either = (part: 'lo' | 'hi' | 'exact'): Value => b.select(goesLeft, p[part], q[part]);
  return big(either('lo'), either('hi'), either('exact'));
}

function power(c: Compilation, x: Big, y: Big): Big {
  const { b } = c;
  requireExact(c, y);
  // The engine's own error has the engine's own words.
  c.exits.require(b.le(0, y.hi), [y], (exponent: bigint) => 1n ** exponent);
  requireKept(c, b.eq(y.hi, 0));
  const parts = ({ lo, hi, exact }: Big): Value[] => [lo, hi, exact];
  const one = unsigned(b, b.int(1));
  const [, lo, hi, exact] = b.iterate(
    [y.lo, ...parts(one), ...parts(x)],
    (rest) => b.ne(rest, 0),
    (rest, ...values) => {
      const [result, base] = [0, 3].map((at) =>
        big(values[at], values[at + 1], b.and(values[at + 2], 1)),
      );
      const times = parts(product(b, result, base));
      const next = parts(result).map((part, at) => b.select(b.and(rest, 1), times[at], part));
      return [b.binary('shr', rest, 1), ...next, ...parts(product(b, base, base))];
    },
  );
  return big(lo, hi, b.and(exact, 1));
}

export function bigArithmetic(c: Compilation, operator: string, x: Big, y: Big): Big {
  const { b } = c;
  switch (operator) {
    case '+':
    case '-':
      return sum(b, operator === '+' ? 'add' : 'sub', x, y);
    case '*':
      return product(b, x, y);
    case '/':
    case '%':
      return quotient(c, operator === '/' ? 'udiv' : 'urem', x, y);
    case '**':
      return power(c, x, y);
    case '<<':
    case '>>':
      return shift(c, x, y, operator === '<<');
    case '>>>':
      return c.refuse('bigints have no `>>>`. Use BigInt.asUintN(64, x) >> n');
    default:
      return bitwise(b, operator === '&' ? 'and' : operator === '|' ? 'or' : 'xor', x, y);
  }
}

export function compareBigs(c: Compilation, relation: Relation, x: Big, y: Big): Value {
  const { b } = c;
  requireExact(c, x);
  requireExact(c, y);
  if (isSigned(b, x) && isSigned(b, y)) return b[relation](x.lo, y.lo);
  const sameHi = b.eq(x.hi, y.hi);
  if (relation === 'eq') return b.and(sameHi, b.eq(x.lo, y.lo));
  const low = relation === 'lt' ? b.ltu(x.lo, y.lo) : b.not(b.ltu(y.lo, x.lo));
  return b.select(sameHi, low, b.lt(x.hi, y.hi));
}

/** As `Number(x)`: an integer if it is sure to be a safe one, and otherwise the nearest double. */
export function toNumber(c: Compilation, x: Big): Value {
  const { b } = c;
  if (magnitude(x.lo) <= SAFE && isSigned(b, x)) return x.lo;
  requireKept(c, b.and(x.exact, fitsWord(b, x)));
  // The 1 marks a conversion that may round, and so cannot be undone.
  const convert = (value: Value): Value => b.op('tofloat', 'f64', [value], 1);
  const halved = (): Value => {
    const half = convert(b.or(b.binary('shr', x.lo, 1), b.and(x.lo, 1)));
    return b.binary('fadd', half, half);
  };
  return b.choose(b.ne(x.hi, signOf(b, x.lo)), halved, () => convert(x.lo));
}

/** Of a double that is an integer. */
export function fromWholeFloat(b: Builder, x: Value): Big {
  const truncated = (value: Value): Value => b.op('truncate', 'int', [value]);
  const isHigh = b.binary('fle', b.float(2 ** 63), x);
  const lo = b.select(isHigh, truncated(b.binary('fsub', x, b.float(2 ** 64))), truncated(x));
  const isTop = b.binary('feq', x, b.float(2 ** 64));
  const exact = b.and(
    b.binary('fle', b.float(-(2 ** 63)), x),
    b.binary('fle', x, b.float(2 ** 64)),
  );
  return big(lo, b.sub(isTop, b.binary('flt', x, b.float(0))), exact);
}

/** As `BigInt(x)`. */
export function fromNumber(c: Compilation, x: Value): Big {
  const { b } = c;
  if (x.type === 'int') return signed(b, x);
  const fraction = b.binary('fsub', x, b.op('fround', 'f64', [x], 3));
  c.exits.require(b.binary('feq', fraction, b.float(0)), [{ kind: 'number', value: x }], BigInt);
  const result = fromWholeFloat(b, x);
  requireExact(c, result);
  return { ...result, exact: b.int(1) };
}
