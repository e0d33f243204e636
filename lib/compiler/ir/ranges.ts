// Interval arithmetic on 64-bit integers that wrap. Bounds are exact.
//
// test/deep/range-proofs.test.js translates this file for an SMT solver, so it keeps to pure
// functions of bigints, made of `const`, `if` and `return`.

/** Inclusive. */
export interface Range {
  readonly lo: bigint;
  readonly hi: bigint;
}

export const LOWEST = -(2n ** 63n);
export const HIGHEST = 2n ** 63n - 1n;

/** Every integer up to this is a double, and no other integer rounds to one of them. */
export const SAFE = 2n ** 53n - 1n;

export const ANY: Range = { lo: LOWEST, hi: HIGHEST };
export const BOOLEAN: Range = { lo: 0n, hi: 1n };
export const SAFE_INTEGERS: Range = { lo: -SAFE, hi: SAFE };
const TRUE: Range = { lo: 1n, hi: 1n };
const FALSE: Range = { lo: 0n, hi: 0n };

export const min = (a: bigint, b: bigint): bigint => (a < b ? a : b);
export const max = (a: bigint, b: bigint): bigint => (a < b ? b : a);

export const contains = (outer: Range, inner: Range): boolean =>
  inner.lo >= outer.lo && inner.hi <= outer.hi;

export const magnitude = (a: Range): bigint => max(-a.lo, a.hi);

export const hull = (a: Range, b: Range): Range => ({ lo: min(a.lo, b.lo), hi: max(a.hi, b.hi) });

/** A result that might wrap could be anything. */
const wrapped = (exact: Range): Range => (contains(ANY, exact) ? exact : ANY);

/** These three give the result as mathematics has it, which may not fit in 64 bits. */
export const sumOf = (a: Range, b: Range): Range => ({ lo: a.lo + b.lo, hi: a.hi + b.hi });

export const differenceOf = (a: Range, b: Range): Range => ({ lo: a.lo - b.hi, hi: a.hi - b.lo });

export function productOf(a: Range, b: Range): Range {
  const p = a.lo * b.lo;
  const q = a.lo * b.hi;
  const r = a.hi * b.lo;
  const s = a.hi * b.hi;
  return { lo: min(min(p, q), min(r, s)), hi: max(max(p, q), max(r, s)) };
}

/** The number whose bits are all set, up to the highest of `x`, which is not negative. */
function smeared(x: bigint): bigint {
  const two = x | (x >> 1n);
  const four = two | (two >> 2n);
  const eight = four | (four >> 4n);
  const sixteen = eight | (eight >> 8n);
  const half = sixteen | (sixteen >> 16n);
  return half | (half >> 32n);
}

/** A bitwise operation gives no more significant bits than its operands have. */
function bitwise(a: Range, b: Range): Range {
  const hi = smeared(max(max(a.hi, b.hi), max(~a.lo, ~b.lo)));
  return { lo: a.lo >= 0n && b.lo >= 0n ? 0n : ~hi, hi };
}

/** A shift uses the low six bits of its count. */
const countOf = (b: Range): Range => (b.lo >= 0n && b.hi < 64n ? b : { lo: 0n, hi: 63n });

function shiftedRight(a: Range, b: Range): Range {
  const count = countOf(b);
  return {
    lo: a.lo >> (a.lo < 0n ? count.lo : count.hi),
    hi: a.hi >> (a.hi < 0n ? count.hi : count.lo),
  };
}

function lessThan(a: Range, b: Range): Range {
  if (a.hi < b.lo) return TRUE;
  return a.lo >= b.hi ? FALSE : BOOLEAN;
}

/** What each operation of two integers can give. A division's divisor is not zero. */
export const BINARY_RULES = {
  add: (a: Range, b: Range): Range => wrapped(sumOf(a, b)),
  sub: (a: Range, b: Range): Range => wrapped(differenceOf(a, b)),
  mul: (a: Range, b: Range): Range => wrapped(productOf(a, b)),
  mulhi: (a: Range, b: Range): Range =>
    a.lo >= 0n && b.lo >= 0n && a.hi * b.hi <= HIGHEST ? FALSE : ANY,
  shl: (a: Range, b: Range): Range => {
    const count = countOf(b);
    return wrapped({
      lo: a.lo << (a.lo < 0n ? count.hi : count.lo),
      hi: a.hi << (a.hi < 0n ? count.lo : count.hi),
    });
  },
  sar: shiftedRight,
  shr: (a: Range, b: Range): Range => {
    if (a.lo >= 0n) return shiftedRight(a, b);
    return b.lo > 0n && b.hi < 64n ? { lo: 0n, hi: HIGHEST >> (b.lo - 1n) } : ANY;
  },
  and: (a: Range, b: Range): Range => {
    if (a.lo < 0n && b.lo < 0n) return bitwise(a, b);
    return { lo: 0n, hi: min(a.lo < 0n ? HIGHEST : a.hi, b.lo < 0n ? HIGHEST : b.hi) };
  },
  or: bitwise,
  xor: bitwise,
  div: (a: Range, b: Range): Range => {
    if (a.lo >= 0n && b.lo > 0n) return { lo: 0n, hi: a.hi / b.lo };
    return wrapped({ lo: -magnitude(a), hi: magnitude(a) });
  },
  rem: (a: Range, b: Range): Range => {
    const most = max(magnitude(b) - 1n, 0n);
    return { lo: max(min(a.lo, 0n), -most), hi: min(max(a.hi, 0n), most) };
  },
  urem: (_: Range, b: Range): Range => (b.lo >= 0n ? { lo: 0n, hi: b.hi } : ANY),
  eq: (a: Range, b: Range): Range => (a.hi < b.lo || b.hi < a.lo ? FALSE : BOOLEAN),
  lt: lessThan,
  ltu: (a: Range, b: Range): Range => (a.lo >= 0n && b.lo >= 0n ? lessThan(a, b) : BOOLEAN),
  fits: (a: Range, b: Range): Range => (contains(SAFE_INTEGERS, productOf(a, b)) ? TRUE : BOOLEAN),
};

/** Of 0 or 1. */
export const negation = (a: Range): Range => ({ lo: a.hi < 1n ? 1n : 0n, hi: a.lo > 0n ? 0n : 1n });

export const minimumOf = (a: Range, b: Range): Range => ({
  lo: min(a.lo, b.lo),
  hi: min(a.hi, b.hi),
});

export const maximumOf = (a: Range, b: Range): Range => ({
  lo: max(a.lo, b.lo),
  hi: max(a.hi, b.hi),
});

/** Of `max(x, -x)`. */
export const absoluteOf = (a: Range): Range => (a.lo > LOWEST ? { lo: 0n, hi: magnitude(a) } : ANY);

/** What an integer of so many bits can be, from 1 to 63. */
export const signedBits = (bits: bigint): Range => ({
  lo: -(1n << (bits - 1n)),
  hi: (1n << (bits - 1n)) - 1n,
});

export const unsignedBits = (bits: bigint): Range => ({ lo: 0n, hi: (1n << bits) - 1n });

// The rest say what follows from a fact.

/** Of `x`, if `x < y`. */
export const below = (y: Range): Range => ({ lo: LOWEST, hi: y.hi - 1n });

/** Of `y`, if `x < y`. */
export const above = (x: Range): Range => ({ lo: x.lo + 1n, hi: HIGHEST });

/** Of `x`, if `x <= y`. */
export const atMost = (y: Range): Range => ({ lo: LOWEST, hi: y.hi });

/** Of `y`, if `x <= y`. */
export const atLeast = (x: Range): Range => ({ lo: x.lo, hi: HIGHEST });

/** Of `x`, if it is below `y` as an unsigned integer. */
export const belowUnsigned = (y: Range): Range => (y.lo >= 0n ? { lo: 0n, hi: y.hi - 1n } : ANY);

/** Of `x`, if it is not `k`. */
export const without = (x: Range, k: bigint): Range => ({
  lo: x.lo === k ? k + 1n : x.lo,
  hi: x.hi === k ? k - 1n : x.hi,
});

/** Of `x`, if `x + k` is within `sum`. */
export function summandOf(x: Range, k: bigint, sum: Range): Range {
  if (x.lo + k < LOWEST || x.hi + k > HIGHEST) return ANY;
  return { lo: sum.lo - k, hi: sum.hi - k };
}

/** Of `x - y`, if `x` is at least `gap` more than `y`, which is 0 or 1. The difference may still wrap. */
export const orderedDifference = (x: Range, y: Range, gap: bigint): Range =>
  x.hi - y.lo > HIGHEST ? ANY : { lo: gap, hi: x.hi - y.lo };

/** Of `x * y`, if that is a safe integer. */
export function fittingProduct(x: Range, y: Range): Range {
  const product = productOf(x, y);
  return { lo: max(product.lo, -SAFE), hi: min(product.hi, SAFE) };
}
