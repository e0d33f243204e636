// The operations on JavaScript's own values. They mean what the language says, and say nothing of
// registers: opt/representations replaces them all.

export type NumberArithmetic =
  'number.add' | 'number.sub' | 'number.mul' | 'number.div' | 'number.rem' | 'number.pow';

export type BigIntArithmetic =
  | 'bigint.add'
  | 'bigint.sub'
  | 'bigint.mul'
  | 'bigint.div'
  | 'bigint.rem'
  | 'bigint.pow'
  | 'bigint.and'
  | 'bigint.or'
  | 'bigint.xor'
  | 'bigint.shl'
  | 'bigint.shr';

export type Relation = 'lt' | 'le' | 'eq';

/** In MXCSR's numbering, but for the first, which is `Math.round`'s. */
export const [HALF_UP, DOWN, UP, TOWARD_ZERO] = [0, 1, 2, 3];

type Operand = 'number' | 'bigint' | 'numeric' | 'int' | 'f64';
type Signature = readonly [result: Exclude<Operand, 'numeric'>, ...operands: Operand[]];

const NUMBERS: Signature = ['number', 'number', 'number'];
const BIGINTS: Signature = ['bigint', 'bigint', 'bigint'];
const COMPARISON: Signature = ['int', 'numeric', 'numeric'];

export const SIGNATURES = {
  'number.add': NUMBERS,
  'number.sub': NUMBERS,
  'number.mul': NUMBERS,
  'number.div': NUMBERS,
  'number.rem': NUMBERS,
  'number.pow': NUMBERS,
  'number.min': NUMBERS,
  'number.max': NUMBERS,
  'number.neg': ['number', 'number'],
  'number.abs': ['number', 'number'],
  'number.sign': ['number', 'number'],
  /** In mode `n`. */
  'number.round': ['number', 'number'],
  /** Of a safe integer. */
  'number.fromInteger': ['number', 'int'],
  'number.fromDouble': ['number', 'f64'],
  'number.toDouble': ['f64', 'number'],
  /** The low 32 bits are those of ToInt32. */
  'number.toWord': ['int', 'number'],
  /** The low 8 bits are what a `Uint8ClampedArray` stores. */
  'number.toByte': ['int', 'number'],
  /** Whether `number.toInteger` can be trusted with it. */
  'number.isInteger': ['int', 'number'],
  /** Of an index or the like. Past 2^53 it gives some integer that is past it too, or throws. */
  'number.toInteger': ['int', 'number'],
  'number.truthy': ['int', 'number'],
  'bigint.add': BIGINTS,
  'bigint.sub': BIGINTS,
  'bigint.mul': BIGINTS,
  /** The divisor is not 0, and the exponent is not negative. */
  'bigint.div': BIGINTS,
  'bigint.rem': BIGINTS,
  'bigint.pow': BIGINTS,
  'bigint.and': BIGINTS,
  'bigint.or': BIGINTS,
  'bigint.xor': BIGINTS,
  'bigint.shl': BIGINTS,
  'bigint.shr': BIGINTS,
  'bigint.fromSigned': ['bigint', 'int'],
  /** `lo + hi * 2^64`, with `lo` unsigned. */
  'bigint.fromWords': ['bigint', 'int', 'int'],
  'bigint.low': ['int', 'bigint'],
  /** It throws if the bigint has outgrown what is kept of it. */
  'bigint.high': ['int', 'bigint'],
  /** Of a number that is an integer. */
  'bigint.fromNumber': ['bigint', 'number'],
  'bigint.toNumber': ['number', 'bigint'],
  /** Of numbers and bigints, in any mixture. */
  'compare.lt': COMPARISON,
  'compare.le': COMPARISON,
  'compare.eq': COMPARISON,
} as const satisfies Record<string, Signature>;

export type JavaScriptOp = keyof typeof SIGNATURES;

export const isJavaScriptOp = (op: string): op is JavaScriptOp => op in SIGNATURES;

type Numeric = number | bigint;

/** They are typed for numbers, and work on two bigints as well. */
const OPERATORS: Readonly<Record<string, ((a: number, b: number) => number) | undefined>> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  rem: (a, b) => a % b,
  pow: (a, b) => a ** b,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shl: (a, b) => a << b,
  shr: (a, b) => a >> b,
  min: Math.min,
  max: Math.max,
  neg: (a) => -a,
  abs: Math.abs,
  sign: Math.sign,
};

const ROUNDINGS = [Math.round, Math.floor, Math.ceil, Math.trunc];

/** A constant bigint may have this many bits. */
const MOST_BITS = 4096;

function isFoldable(op: JavaScriptOp, a: bigint, b: bigint): boolean {
  if (BigInt.asIntN(MOST_BITS, a) !== a) return false;
  if (op === 'bigint.div' || op === 'bigint.rem') return b !== 0n;
  if (op === 'bigint.pow') return b >= 0n && b <= MOST_BITS;
  return (op !== 'bigint.shl' && op !== 'bigint.shr') || (b <= MOST_BITS && b >= -MOST_BITS);
}

/** What an operation gives for constants, or undefined to leave it. An `int` comes as a bigint. */
export function compute(
  op: JavaScriptOp,
  [a, b]: readonly Numeric[],
  n: number,
): Numeric | undefined {
  switch (op) {
    case 'number.round':
      return ROUNDINGS[n](Number(a));
    case 'number.fromInteger':
    case 'number.fromDouble':
    case 'number.toDouble':
    case 'bigint.toNumber':
      return Number(a);
    case 'number.toWord':
      return Number(a) | 0;
    case 'number.toByte':
      return Uint8ClampedArray.of(Number(a))[0];
    case 'number.isInteger':
      return +Number.isInteger(a);
    case 'number.toInteger':
      return Math.abs(Number(a)) < 2 ** 63 ? Math.trunc(Number(a)) : -(2n ** 63n);
    case 'number.truthy':
      return a ? 1 : 0;
    case 'bigint.fromSigned':
    case 'bigint.low':
      return a;
    case 'bigint.fromWords':
      return BigInt.asUintN(64, BigInt(a)) + (BigInt(b) << 64n);
    case 'bigint.high':
      return BigInt.asIntN(128, BigInt(a)) === a ? a >> 64n : undefined;
    case 'bigint.fromNumber':
      return Number.isInteger(a) ? BigInt(a) : undefined;
    case 'compare.lt':
      return +(a < b);
    case 'compare.le':
      return +(a <= b);
    case 'compare.eq':
      return +(a <= b && a >= b);
    default:
      if (typeof a === 'bigint' && !isFoldable(op, a, BigInt(b))) return undefined;
      return OPERATORS[op.slice(op.indexOf('.') + 1)]?.(a as number, b as number);
  }
}
