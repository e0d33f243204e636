// What each export of ranges.ts promises, for all 64-bit integers `x`, `y` and `k` and all ranges
// `X` and `Y` that hold `x` and `y`. This file is translated too, and can be run on a counterexample.
const R = require('../../../dist/compiler/ir/ranges');

const has = (range, value) => range.lo <= value && value <= range.hi;
const wrap = (value) => BigInt.asIntN(64, value);
const unsigned = (value) => BigInt.asUintN(64, value);
const isSafe = (value) => -(2n ** 53n) < value && value < 2n ** 53n;

/** `operation` is the constant folder's, and the builder wraps what it gives. */
exports.binary = (rule, operation) => (x, X, y, Y) =>
  has(rule(X, Y), wrap(BigInt(operation(x, y))));

exports.CLAIMS = {
  min: (x, y) => R.min(x, y) === (x <= y ? x : y),
  max: (x, y) => R.max(x, y) === (x >= y ? x : y),
  contains: (x, X, y, Y) => !R.contains(Y, X) || has(Y, x),
  magnitude: (x, X) => x <= R.magnitude(X) && -x <= R.magnitude(X),
  hull: (x, X, y, Y) => has(R.hull(X, Y), x) && has(R.hull(X, Y), y),
  sumOf: (x, X, y, Y) => has(R.sumOf(X, Y), x + y),
  differenceOf: (x, X, y, Y) => has(R.differenceOf(X, Y), x - y),
  productOf: (x, X, y, Y) => has(R.productOf(X, Y), x * y),
  negation: (x, X) => x < 0n || x > 1n || has(R.negation(X), 1n - x),
  minimumOf: (x, X, y, Y) => has(R.minimumOf(X, Y), x < y ? x : y),
  maximumOf: (x, X, y, Y) => has(R.maximumOf(X, Y), x < y ? y : x),
  absoluteOf: (x, X) => has(R.absoluteOf(X), x < wrap(-x) ? wrap(-x) : x),
  signedBits: (x, k) =>
    k < 1n || k > 63n || has(R.signedBits(k), wrap(x << (64n - k)) >> (64n - k)),
  unsignedBits: (x, k) => k < 1n || k > 63n || has(R.unsignedBits(k), unsigned(x) >> (64n - k)),
  below: (x, y, Y) => x >= y || has(R.below(Y), x),
  above: (x, X, y) => x >= y || has(R.above(X), y),
  atMost: (x, y, Y) => x > y || has(R.atMost(Y), x),
  atLeast: (x, X, y) => x > y || has(R.atLeast(X), y),
  belowUnsigned: (x, y, Y) => unsigned(x) >= unsigned(y) || has(R.belowUnsigned(Y), x),
  without: (x, X, k) => x === k || has(R.without(X, k), x),
  summandOf: (x, X, k, y, Y) => y !== wrap(x + k) || has(R.summandOf(X, k, Y), x),
  orderedDifference: (x, X, y, Y, k) =>
    k < 0n || k > 1n || x < y + k || has(R.orderedDifference(X, Y, k), wrap(x - y)),
  fittingProduct: (x, X, y, Y) => !isSafe(x * y) || has(R.fittingProduct(X, Y), wrap(x * y)),
};
