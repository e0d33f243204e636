// Arithmetic on bigints, in two words. Nearly all of the upper word folds away, or is never used.
import { intrinsicNamed } from '../../../intrinsics/catalog';
import type { Builder } from '../../ir/builder';
import { within } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import { SAFE, magnitude } from '../../ir/ranges';
import type { Relation } from '../../ir/javascript';
import { compare as compareNumbers } from './arithmetic';
import { requireRange } from './context';
import type { Context } from './context';
import { ofDouble, ofInteger, sureForm } from './numeric';
import type { Numeric } from './numeric';

/**
 * `hi * 2^64 + lo`, with `lo` unsigned. `lo` is always right, so a result that is cut to 64 bits may
 * pass through any size on its way. `hi` is right only if `exact` is 1.
 */
export interface Big {
  readonly lo: Value;
  readonly hi: Value;
  readonly exact: Value;
  /** For one that leaves a block: whether it was known there to be `lo`, read as signed. */
  readonly isSigned?: boolean;
  /** It is `1n << exponent`. */
  readonly exponent?: Value;
  /** It is the product of these two, which are exact. */
  readonly factors?: readonly [Big, Big];
}

/** Sums of upper words this small cannot wrap. */
const LARGEST_HI = 2 ** 32;
/** A shift or a power past this might be more than the engine can hold, and throw there. */
const FARTHEST = 2 ** 22;
const SMALL = 2 ** 61;

const big = (lo: Value, hi: Value, exact: Value): Big => ({ lo, hi, exact });
const signOf = (b: Builder, value: Value): Value => b.binary('sar', value, 63);

export const signed = (b: Builder, value: Value): Big => big(value, signOf(b, value), b.int(1));
export const unsigned = (b: Builder, value: Value): Big => big(value, b.int(0), b.int(1));

/** Whether it is sure to be `lo`, read as signed. */
export const isSigned = (b: Builder, x: Big): boolean =>
  x.exact.lo === 1n && b.resolve(x.hi) === signOf(b, x.lo);

const isSmall = (b: Builder, x: Big): boolean => magnitude(x.lo) <= SMALL && isSigned(b, x);

/** Whether it lies from -2^63 to 2^64 - 1. */
const fitsWord = (b: Builder, { lo, hi }: Big): Value => b.or(b.eq(hi, 0), b.eq(hi, signOf(b, lo)));

export function ofConstant(b: Builder, constant: bigint): Big {
  const hi = constant >> 64n;
  const exact = BigInt.asIntN(64, hi) === hi;
  return big(b.int(constant), b.int(exact ? hi : 0n), b.int(+exact));
}

function requireKept(c: Context, condition: Value): void {
  const advice = 'Cut it down first, with BigInt.asUintN(64, x) or a mask.';
  requireRange(c, condition, `a bigint has outgrown 64 bits. ${advice}`);
}

function requireExact(c: Context, x: Big): void {
  requireKept(c, x.exact);
}

export function wordsOf(c: Context, x: Big): [lo: Value, hi: Value] {
  requireExact(c, x);
  return [x.lo, x.hi];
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
  return {
    ...big(lo, b.and(b.xor(p.sign, q.sign), b.sub(0, b.ne(lo, 0))), exact),
    factors: [x, y],
  };
}

/** The magnitude of a product in full: two unsigned words, and the sign. */
function wideProduct(c: Context, factors: readonly [Big, Big]): Magnitude & { upper: Value } {
  const { b } = c;
  const [p, q] = factors.map((factor) => split(b, factor));
  const exact = b.and(p.exact, q.exact);
  requireKept(c, exact);
  const upper = b.binary('mulhi', p.size, q.size);
  return { size: b.mul(p.size, q.size), upper, sign: b.xor(p.sign, q.sign), exact };
}

/** `a * b >> count`, for a constant count of 64 or more. */
function upperProduct(c: Context, factors: readonly [Big, Big], count: Value): Big {
  const { b } = c;
  const { size, upper, sign } = wideProduct(c, factors);
  // Shifting rounds down, so the magnitude of a negative product is rounded up.
  const words = withSign(b, b.add(upper, b.and(b.ne(size, 0), sign)), sign, b.int(1));
  return shiftRight(b, words, b.sub(count, 64));
}

function quotient(c: Context, op: 'udiv' | 'urem', x: Big, y: Big): Big {
  const { b } = c;
  const [p, q] = [split(b, x), split(b, y)];
  requireKept(c, q.exact);
  if (op === 'urem' && x.factors && p.exact.lo !== 1n) {
    const { size, upper, sign } = wideProduct(c, x.factors);
    const reduced = b.choose(
      b.ltu(upper, q.size),
      () => upper,
      () => b.binary('urem', upper, q.size),
    );
    return withSign(b, b.op('urem128', 'int', [reduced, size, q.size]), sign, b.int(1));
  }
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

function shift(c: Context, x: Big, by: Big, left: boolean): Big {
  const { b } = c;
  requireExact(c, by);
  // Every count past 128 has the same effect.
  const huge = b.select(b.lt(by.hi, 0), -128, 128);
  const count = b.max(b.min(b.select(b.eq(by.hi, signOf(b, by.lo)), by.lo, huge), 128), -128);
  const far = b.lt(FARTHEST, b.select(b.lt(by.hi, 0), b.xor(by.lo, -1), by.lo));
  const toLeft = left ? count : b.sub(0, count);
  if (x.factors && toLeft.op === 'const' && toLeft.n <= -64) {
    return upperProduct(c, x.factors, b.int(-toLeft.n));
  }
  const goesLeft = left ? b.le(0, count) : b.lt(count, 0);
  requireKept(c, b.or(goesLeft, x.exact));
  requireKept(c, b.not(b.and(goesLeft, b.or(far, b.ne(by.hi, signOf(b, by.lo))))));
  const up = (): Big => shiftLeft(b, x, b.max(toLeft, 0));
  const down = (): Big => shiftRight(b, x, b.max(b.sub(0, toLeft), 0));
  if (goesLeft.op === 'const') return goesLeft.lo === 1n ? up() : down();
  const [p, q] = [up(), down()];
  const either = (part: 'lo' | 'hi' | 'exact'): Value => b.select(goesLeft, p[part], q[part]);
  return big(either('lo'), either('hi'), either('exact'));
}

function power(c: Context, x: Big, y: Big): Big {
  const { b } = c;
  requireExact(c, y);
  requireKept(c, b.eq(y.hi, 0));
  const isTrivial = b.and(b.eq(x.hi, signOf(b, x.lo)), b.between(x.lo, -1, 1));
  requireKept(c, b.or(b.ltu(y.lo, FARTHEST), b.and(x.exact, isTrivial)));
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

export function arithmetic(c: Context, op: string, x: Big, y: Big): Big {
  const { b } = c;
  switch (op) {
    case 'add':
    case 'sub':
      return sum(b, op, x, y);
    case 'mul':
      return product(b, x, y);
    case 'div':
    case 'rem':
      return quotient(c, `u${op}`, x, y);
    case 'pow':
      return power(c, x, y);
    case 'shl':
    case 'shr':
      return shift(c, x, y, op === 'shl');
    default:
      return bitwise(b, op as 'and' | 'or' | 'xor', x, y);
  }
}

export function compare(c: Context, relation: Relation, x: Big, y: Big): Value {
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
export function toNumber(c: Context, x: Big): Numeric {
  const { b } = c;
  if (magnitude(x.lo) <= SAFE && isSigned(b, x)) return ofInteger(b, x.lo);
  requireKept(c, b.and(x.exact, fitsWord(b, x)));
  const convert = (value: Value): Value => b.op('tofloat', 'f64', [value]);
  const halved = (): Value => {
    const half = convert(b.or(b.binary('shr', x.lo, 1), b.and(x.lo, 1)));
    return b.binary('fadd', half, half);
  };
  return ofDouble(b.choose(b.ne(x.hi, signOf(b, x.lo)), halved, () => convert(x.lo)));
}

/** Of a double that is an integer. */
function fromWholeFloat(b: Builder, x: Value): Big {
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

/** As `BigInt(x)`, of an integer. */
export function fromNumber(c: Context, x: Numeric): Big {
  const { b } = c;
  const integer = sureForm(x);
  if (integer) return signed(b, integer.value);
  const result = fromWholeFloat(b, x.double());
  requireExact(c, result);
  return { ...result, exact: b.int(1) };
}

/** Of a bigint and a number. The bigint is on the left if `isFirst`. */
export function compareMixed(
  c: Context,
  relation: Relation,
  whole: Big,
  number: Numeric,
  isFirst: boolean,
): Value {
  const { b } = c;
  const inOrder = <T>(ours: T, theirs: T): [T, T] => (isFirst ? [ours, theirs] : [theirs, ours]);
  const integer = sureForm(number);
  if (integer) return compare(c, relation, ...inOrder(whole, signed(b, integer.value)));
  // Rounding keeps their order, unless it makes them equal.
  const near = toNumber(c, whole);
  return b.choose(
    compareNumbers(b, 'eq', near, number),
    () => compare(c, relation, ...inOrder(whole, fromWholeFloat(b, number.double()))),
    () => compareNumbers(b, relation, ...inOrder(near, number)),
  );
}
