// Constant folding and algebraic identities, applied as each value is made.
import { BYTES, bytesOf, known, within } from './nodes';
import type { Op, Type, Value } from './nodes';
import { SAFE } from './ranges';

type Integer = Value | number | bigint;

/** What the rules need of the builder, which calls them. */
interface Builder {
  int(value: number | bigint): Value;
  float(value: number, type?: Type): Value;
  constant(type: Type, bytes: Uint8Array): Value;
  input(type: Type, offset: number): Value;
  op(op: Op, type: Type, args: readonly Value[]): Value;
  binary(op: Op, a: Integer, b: Integer): Value;
  add(a: Integer, b: Integer): Value;
  mul(a: Integer, b: Integer): Value;
  and(a: Integer, b: Integer): Value;
  or(a: Integer, b: Integer): Value;
  lt(a: Integer, b: Integer): Value;
  not(condition: Value): Value;
  sext(value: Value, bits: number): Value;
  view(type: Type, value: Value): Value;
}

const unsigned = (x: bigint): bigint => BigInt.asUintN(64, x);

const ON_INTEGERS: Partial<Record<Op, (a: bigint, b: bigint) => bigint | boolean | undefined>> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  mulhi: (a, b) => (unsigned(a) * unsigned(b)) >> 64n,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shl: (a, b) => a << (b & 63n),
  shr: (a, b) => unsigned(a) >> (b & 63n),
  sar: (a, b) => a >> (b & 63n),
  div: (a, b) => (b === 0n ? undefined : a / b),
  rem: (a, b) => (b === 0n ? undefined : a % b),
  udiv: (a, b) => (b === 0n ? undefined : unsigned(a) / unsigned(b)),
  urem: (a, b) => (b === 0n ? undefined : unsigned(a) % unsigned(b)),
  eq: (a, b) => a === b,
  lt: (a, b) => a < b,
  ltu: (a, b) => unsigned(a) < unsigned(b),
  fits: (a, b) => a * b <= SAFE && a * b >= -SAFE,
};

const ON_FLOATS: Partial<Record<Op, (a: number, b: number) => number | boolean>> = {
  fadd: (a, b) => a + b,
  fsub: (a, b) => a - b,
  fmul: (a, b) => a * b,
  fdiv: (a, b) => a / b,
  feq: (a, b) => a === b,
  flt: (a, b) => a < b,
  fle: (a, b) => a <= b,
};

const COMMUTATIVE = new Set<Op>(['add', 'mul', 'mulhi', 'and', 'or', 'xor', 'eq', 'fits']);

/** A constant goes last, and otherwise the newer value, so that equal values look alike. */
export const isSwapped = (op: Op, a: Value, c: Value): boolean =>
  COMMUTATIVE.has(op) && c.op !== 'const' && (a.op === 'const' || a.id > c.id);

/** The exponent of a power of two, or else -1. */
export function log2(value: number | undefined): number {
  const exponent = value !== undefined && value > 0 ? Math.round(Math.log2(value)) : -1;
  return exponent >= 0 && 2 ** exponent === value ? exponent : -1;
}

/** How many bits a constant such as 0xff has set, or -1 if they are not just the lowest. */
export const maskWidth = (value: Value): number => log2((known(value) ?? -1) + 1);

/** A value with the same low `bits`, less any step that changes only those above. */
export function lowBits(value: Value, bits: number): Value {
  if (value.op === 'sext' && value.n >= bits) return value.args[0];
  const masked = value.op === 'and' && value.args[1].op === 'const';
  return masked && maskWidth(value.args[1]) >= bits ? value.args[0] : value;
}

const stepOf = (value: Value, op: Op): Value | undefined =>
  value.op === op && value.args[1].op === 'const' ? value.args[1] : undefined;

function withConstant(b: Builder, op: Op, a: Value, c: Value): Value | undefined {
  const k = c.integer;
  const inner = stepOf(a, op);
  switch (op) {
    case 'add':
      return k === 0n ? a : inner && b.add(a.args[0], b.int(inner.integer + k));
    case 'sub':
      return b.add(a, b.int(-k));
    case 'mul':
      if (k === 0n) return c;
      return k === 1n ? a : inner && b.mul(a.args[0], b.int(inner.integer * k));
    case 'and':
      if (k === -1n || (maskWidth(c) >= 0 && within(a, 0, c.lo))) return a;
      if (inner) return b.and(a.args[0], b.int(inner.integer & k));
      return a.op === 'sext' && within(c, 0, 2 ** a.n - 1) ? b.and(a.args[0], c) : undefined;
    case 'or':
      if (k === -1n || (k === 1n && within(a, 0, 1))) return c;
      return k === 0n ? a : undefined;
    case 'xor':
      return k === 0n ? a : inner && b.binary('xor', a.args[0], b.int(inner.integer ^ k));
    case 'shl':
      return k >= 0n && k < 53n ? b.mul(a, b.int(1n << k)) : undefined;
    case 'shr':
    case 'sar':
      return k === 0n ? a : undefined;
    case 'div':
      return a.lo >= 0 && log2(known(c)) >= 0 ? b.binary('shr', a, log2(c.n)) : undefined;
    case 'rem':
      return a.lo >= 0 && log2(known(c)) >= 0 ? b.and(a, k - 1n) : undefined;
    case 'eq':
      if (!within(a, 0, 1)) return undefined;
      return k === 1n ? a : k === 0n ? b.not(a) : undefined;
    default:
      return undefined;
  }
}

function ofSame(b: Builder, op: Op, a: Value): Value | undefined {
  if (op === 'and' || op === 'or') return a;
  if (op === 'eq') return b.int(1);
  return op === 'sub' || op === 'xor' || op === 'lt' || op === 'ltu' ? b.int(0) : undefined;
}

function foldIntegers(b: Builder, op: Op, a: Value, c: Value): Value | undefined {
  if (c.op === 'const') {
    const result = a.op === 'const' ? ON_INTEGERS[op]?.(a.integer, c.integer) : undefined;
    const folded = result === undefined ? withConstant(b, op, a, c) : b.int(BigInt(result));
    if (folded) return folded;
  }
  if (a === c) return ofSame(b, op, a);
  if (a.lo < 0 || c.lo < 0) return undefined;
  if (op === 'ltu') return b.lt(a, c);
  if (op === 'udiv' || op === 'urem') return b.binary(op === 'udiv' ? 'div' : 'rem', a, c);
  return undefined;
}

function foldFloats(b: Builder, op: Op, a: Value, c: Value): Value | undefined {
  if (a.type !== 'f64' || c.op !== 'const') return undefined;
  const result = a.op === 'const' ? ON_FLOATS[op]?.(a.n, c.n) : undefined;
  if (result !== undefined) return typeof result === 'number' ? b.float(result) : b.int(+result);
  // The reciprocal of a power of two is exact.
  const exact = op === 'fdiv' && log2(Math.abs(c.n)) >= 0 && Math.abs(c.n) <= SAFE;
  return exact ? b.binary('fmul', a, b.float(1 / c.n)) : undefined;
}

/** The float that this double was widened from, if there is one. */
function asSingle(b: Builder, value: Value): Value | undefined {
  if (value.op === 'convert') return value.args[0];
  const exact = value.op === 'const' && Math.fround(value.n) === value.n;
  return exact ? b.float(value.n, 'f32') : undefined;
}

/** A double has more than twice a float's digits, so rounding twice gives what rounding once does. */
const SINGLE_SAFE = new Set<Op>(['fadd', 'fsub', 'fmul', 'fdiv', 'fsqrt']);

function foldConvert(b: Builder, type: Type, a: Value): Value | undefined {
  if (a.op === 'const') return b.float(a.n, type);
  if (type !== 'f32') return undefined;
  if (a.op === 'convert') return a.args[0];
  const singles = SINGLE_SAFE.has(a.op) ? a.args.map((arg) => asSingle(b, arg)) : [undefined];
  return singles.every((single) => single !== undefined) ? b.op(a.op, type, singles) : undefined;
}

function resized(b: Builder, type: Type, data: Uint8Array): Value {
  const bytes = new Uint8Array(BYTES[type]);
  bytes.set(data.subarray(0, bytes.length));
  return b.constant(type, bytes);
}

function foldView(b: Builder, type: Type, a: Value): Value | undefined {
  if (a.type === type) return a;
  if (a.op === 'const') return resized(b, type, bytesOf(a));
  const [source] = a.args;
  if (a.op === 'view') return b.view(type, source);
  if (BYTES[type] >= BYTES[a.type]) return undefined;
  if (a.op === 'join') return b.view(type, source);
  return a.op === 'input' ? b.input(type, a.n) : undefined;
}

function foldUpper(b: Builder, type: Type, a: Value): Value | undefined {
  if (a.op === 'const') return resized(b, type, bytesOf(a).subarray(BYTES[type]));
  if (a.op === 'join') return a.args[1];
  if (a.op === 'input') return b.input(type, a.n + BYTES[type]);
  // The upper half of a widened value is undefined, so it may as well repeat the lower.
  const widened = a.op === 'view' && BYTES[a.args[0].type] <= BYTES[type];
  return widened ? b.view(type, a.args[0]) : undefined;
}

function foldSelect(b: Builder, condition: Value, a: Value, c: Value): Value | undefined {
  if (condition.op === 'const') return condition.integer === 0n ? c : a;
  if (a === c) return a;
  if (condition.op === 'not') return b.op('select', a.type, [condition.args[0], c, a]);
  if (known(c) === 0 && within(a, 0, 1)) return b.and(condition, a);
  if (known(a) === 1 && within(c, 0, 1)) return b.or(condition, c);
  return known(a) === 0 && known(c) === 1 ? b.not(condition) : undefined;
}

function foldUnary(b: Builder, op: Op, type: Type, a: Value, n: number): Value | undefined {
  const constant = a.op === 'const';
  switch (op) {
    case 'not':
      return a.op === 'not' ? a.args[0] : undefined;
    case 'sext': {
      if (constant) return b.int(BigInt.asIntN(n, a.integer));
      if (within(a, -(2 ** (n - 1)), 2 ** (n - 1) - 1)) return a;
      const low = lowBits(a, n);
      return low === a ? undefined : b.sext(low, n);
    }
    case 'tofloat':
      return constant ? b.float(Number(a.integer)) : undefined;
    case 'truncate':
      if (a.op === 'tofloat' && within(a.args[0], -SAFE, SAFE)) return a.args[0];
      return constant && Math.abs(a.n) <= SAFE ? b.int(Math.trunc(a.n)) : undefined;
    case 'convert':
      return foldConvert(b, type, a);
    case 'transfer':
      if (constant) return resized(b, type, bytesOf(a));
      // Only these lose no bits on the way there and back.
      return a.op === 'transfer' && a.args[0].type === type && (type === 'mask' || type === 'f64')
        ? a.args[0]
        : undefined;
    case 'view':
      return foldView(b, type, a);
    case 'upper':
      return foldUpper(b, type, a);
    default:
      return undefined;
  }
}

function foldJoin(b: Builder, type: Type, low: Value, high: Value): Value | undefined {
  if (low.data && high.data) return b.constant(type, Uint8Array.of(...low.data, ...high.data));
  const whole = high.op === 'upper' && low.op === 'view' && low.args[0] === high.args[0];
  return whole ? high.args[0] : undefined;
}

/** The integer that a number was made from, if it was. */
function integerIn(b: Builder, { op, type, args, n }: Value): Value | undefined {
  if (op === 'const')
    return type === 'number' && Number.isSafeInteger(n) ? b.int(n + 0) : undefined;
  return op === 'number.fromInteger' ? args[0] : undefined;
}

/** Conversions that undo each other, and comparisons of what are integers already. */
export function foldJavaScript(b: Builder, op: Op, args: readonly Value[]): Value | undefined {
  const a = args[0];
  if (op === 'number.toDouble') return a.op === 'number.fromDouble' ? a.args[0] : undefined;
  if (op === 'bigint.low') {
    return a.op === 'bigint.fromSigned' || a.op === 'bigint.fromWords' ? a.args[0] : undefined;
  }
  if (op === 'bigint.high') return a.op === 'bigint.fromWords' ? a.args[1] : undefined;
  const x = integerIn(b, a);
  if (x === undefined) return undefined;
  if (op === 'number.toWord') return x;
  if (op === 'number.isInteger') return b.int(1);
  if (op === 'number.truthy') return b.not(b.binary('eq', x, 0));
  const y = op.startsWith('compare.') ? integerIn(b, args[1]) : undefined;
  if (y === undefined) return undefined;
  if (op === 'compare.le') return b.not(b.lt(y, x));
  return b.binary(op === 'compare.lt' ? 'lt' : 'eq', x, y);
}

/** A simpler value that equals this operation, if there is one. */
export function fold(
  b: Builder,
  op: Op,
  type: Type,
  args: readonly Value[],
  n: number,
): Value | undefined {
  const a = args[0];
  if (args.length === 1) return foldUnary(b, op, type, a, n);
  if (op === 'select') return foldSelect(b, a, args[1], args[2]);
  if (args.length !== 2 || op === 'element') return undefined;
  if (op === 'join') return foldJoin(b, type, a, args[1]);
  return a.type === 'int' ? foldIntegers(b, op, a, args[1]) : foldFloats(b, op, a, args[1]);
}
