// Interval arithmetic on 64-bit integers. Bounds are doubles: exact up to 2^53, and rounded
// outward beyond it.
import { HIGHEST, LOWEST } from './nodes';
import type { Op, Value } from './nodes';

export type Range = readonly [lo: number, hi: number];

/** The largest magnitude that integer arithmetic may reach. */
export const LIMIT = 2 ** 53;

export const ANY: Range = [LOWEST, HIGHEST];
const BOOLEAN: Range = [0, 1];
const TRUE: Range = [1, 1];
const FALSE: Range = [0, 0];
const NO_WRAP = 2 ** 62;
const SLACK = 2 ** -50;

const down = (x: number): number => (Math.abs(x) < LIMIT ? x + 0 : x - Math.abs(x) * SLACK);
const up = (x: number): number => (Math.abs(x) < LIMIT ? x + 0 : x + Math.abs(x) * SLACK);

/** Bounds that were computed in doubles. */
function outward(lo: number, hi: number): Range {
  return lo < -NO_WRAP || hi > NO_WRAP ? ANY : [down(lo), up(hi)];
}

export function constantRange(value: bigint): Range {
  const near = Number(value);
  if (Math.abs(near) <= LIMIT && BigInt(near) === value) return [near, near];
  return [Math.max(down(near), LOWEST), Math.min(up(near), HIGHEST)];
}

export const below = (x: number): number => (x > -LIMIT && x <= LIMIT ? x - 1 : x);
export const above = (x: number): number => (x >= -LIMIT && x < LIMIT ? x + 1 : x);

export const within = (value: Value, lo: number, hi: number): boolean =>
  value.lo >= lo && value.hi <= hi;

export const magnitude = ({ lo, hi }: Value): number => Math.max(-lo, hi);

export function productRange(a: Range, b: Range): Range {
  const [p, q, r, s] = [a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]];
  return [Math.min(p, q, r, s) + 0, Math.max(p, q, r, s) + 0];
}

/** The least power of two above `x`. */
function powerAbove(x: number): number {
  let power = x < 2 ** 31 ? 2 ** (32 - Math.clz32(x)) : 2 ** 31;
  while (power <= x) power *= 2;
  return power;
}

/** What a bitwise operation can give: no more significant bits than its operands have. */
function bitwise(a: Value, b: Value): Range {
  const power = Math.min(powerAbove(Math.max(a.hi, b.hi, -a.lo - 1, -b.lo - 1, 0)), HIGHEST);
  return [a.lo >= 0 && b.lo >= 0 ? 0 : -power, below(power)];
}

const powersOf = ({ lo, hi }: Value): Range =>
  lo >= 0 && hi < 64 ? [2 ** lo, 2 ** hi] : [1, HIGHEST];

function shiftedRight(a: Value, count: Value): Range {
  const [least, most] = powersOf(count);
  const lo = Math.floor(a.lo / (a.lo < 0 ? least : most));
  if (a.hi === HIGHEST) return [lo, below(HIGHEST / least)];
  return [lo, Math.floor(a.hi / (a.hi < 0 ? most : least))];
}

function lessThan(a: Value, b: Value): Range {
  if (a.hi < b.lo) return TRUE;
  return a.lo >= b.hi ? FALSE : BOOLEAN;
}

function selected(condition: Value, a: Value, b: Value): Range {
  const [x, y] = condition.op === 'lt' ? condition.args : [];
  if (x === a && y === b) return [Math.min(a.lo, b.lo), Math.min(a.hi, b.hi)];
  if (x === b && y === a) return [Math.max(a.lo, b.lo), Math.max(a.hi, b.hi)];
  return [Math.min(a.lo, b.lo), Math.max(a.hi, b.hi)];
}

function quotient(a: Value, b: Value): Range {
  if (a.lo < 0 || b.lo < 1) return [-magnitude(a), magnitude(a)];
  return [0, a.hi <= LIMIT ? Math.floor(a.hi / b.lo) : a.hi];
}

function remainder(a: Value, b: Value): Range {
  const most = Math.max(below(magnitude(b)), 0);
  return [Math.max(Math.min(a.lo, 0), 0 - most), Math.min(Math.max(a.hi, 0), most)];
}

export function rangeOf(op: Op, args: readonly Value[], n: number): Range {
  const a = args[0];
  const b = args[1];
  switch (op) {
    case 'add':
      return outward(a.lo + b.lo, a.hi + b.hi);
    case 'sub':
      return outward(a.lo - b.hi, a.hi - b.lo);
    case 'mul':
      return outward(...productRange([a.lo, a.hi], [b.lo, b.hi]));
    case 'mulhi':
      return a.lo >= 0 && b.lo >= 0 && a.hi * b.hi < HIGHEST ? FALSE : ANY;
    case 'shl':
      return outward(...productRange([a.lo, a.hi], powersOf(b)));
    case 'sar':
      return shiftedRight(a, b);
    case 'shr':
      if (a.lo >= 0) return shiftedRight(a, b);
      return b.lo > 0 && b.hi < 64 ? [0, below(2 ** (64 - b.lo))] : ANY;
    case 'and':
      if (a.lo < 0 && b.lo < 0) return bitwise(a, b);
      return [0, Math.min(a.lo < 0 ? HIGHEST : a.hi, b.lo < 0 ? HIGHEST : b.hi)];
    case 'or':
    case 'xor':
      return bitwise(a, b);
    case 'div':
      return quotient(a, b);
    case 'rem':
      return remainder(a, b);
    case 'urem':
      return b.lo >= 0 ? [0, b.hi] : ANY;
    case 'sext':
      return [-(2 ** (n - 1)), 2 ** (n - 1) - 1];
    case 'load':
      return n < 8 ? [0, 2 ** (8 * n) - 1] : ANY;
    case 'transfer':
      return a.type === 'f32' ? [0, 2 ** 32 - 1] : ANY;
    case 'select':
      return selected(a, b, args[2]);
    case 'not':
      return [1 - Math.min(a.hi, 1), 1 - Math.max(a.lo, 0)];
    case 'eq':
      return a.hi < b.lo || b.hi < a.lo ? FALSE : BOOLEAN;
    case 'lt':
      return lessThan(a, b);
    case 'fits':
      return magnitude(a) * magnitude(b) < LIMIT ? TRUE : BOOLEAN;
    case 'ltu':
    case 'feq':
    case 'flt':
    case 'fle':
      return BOOLEAN;
    default:
      return ANY;
  }
}
