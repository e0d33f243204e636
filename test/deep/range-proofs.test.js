// Proofs by z3 of the rules that let the compiler drop a check or choose a representation.
const fs = require('node:fs');
const ranges = require('../../dist/compiler/ir/ranges');
const { CLAIMS, binary } = require('./proofs/claims');
const floats = require('./proofs/floats');
const { counterexample, hasSolver, solve } = require('./proofs/solver');
const { BitVectors, Integers, Reals } = require('./proofs/theories');

const RANGES = require.resolve('../../dist/compiler/ir/ranges');
const FOLD = require.resolve('../../dist/compiler/ir/fold');
const CLAIMS_FILE = require.resolve('./proofs/claims');

/** The rules that the solver cannot state or finish over integers. */
// prettier-ignore
const THEORIES = {
  and: BitVectors, or: BitVectors, xor: BitVectors, sar: BitVectors, shr: BitVectors,
  fits: Reals, productOf: Reals,
};

function refute(name, edit) {
  const claimIn = (load) => {
    const claims = load(CLAIMS_FILE).exports;
    if (name in CLAIMS) return claims.CLAIMS[name];
    return claims.binary(load(RANGES).exports.BINARY_RULES[name], load(FOLD).ON_INTEGERS[name]);
  };
  return counterexample(THEORIES[name] ?? Integers, claimIn, edit);
}

function exportsOf(text, require) {
  const exports = {};
  new Function('exports', 'require', text)(exports, require);
  return exports;
}

test('every rule that is exported has a claim', () => {
  const isConstant = (value) => typeof value === 'bigint' || typeof value.lo === 'bigint';
  const rules = Object.keys(ranges).filter((name) => !isConstant(ranges[name]));
  expect(rules.sort()).toEqual(['BINARY_RULES', ...Object.keys(CLAIMS)].sort());
});

const withSolver = hasSolver ? describe : describe.skip;
const BY = hasSolver ? 'z3 proves' : 'z3, which is not installed, would prove';

withSolver(`${BY} for 64-bit integers`, () => {
  test.each(Object.keys(ranges.BINARY_RULES))('that %s stays within its range', (name) => {
    expect(refute(name)).toBeUndefined();
  });

  test.each(Object.keys(CLAIMS))('what %s promises', (name) => {
    expect(refute(name)).toBeUndefined();
  });

  /** The counterexample is confirmed by running the changed code on it. */
  test.each(
    [
      ['orderedDifference', /x\.hi - y\.lo > exports\.HIGHEST/, 'false'],
      ['summandOf', / \|\| x\.hi \+ k > exports\.HIGHEST/, ''],
      ['add', /wrapped\((\(0, exports\.sumOf\)\(a, b\))\)/, '$1', (x, y) => x + y],
      ['xor', / \| \(half >> 32n\)/, '', (x, y) => x ^ y],
      ['rem', /(magnitude\)\(b\)) - 1n/, '$1 - 2n', (x, y) => x % y],
    ].map(([name, ...fault]) => [name, fault]),
  )('that %s is wrong once a fault is planted in it', (name, [before, after, operation]) => {
    const text = fs.readFileSync(RANGES, 'utf8');
    expect(text).toMatch(before);
    const args = refute(name, (own, file) => (file === RANGES ? own.replace(before, after) : own));
    const faulty = exportsOf(text.replace(before, after));
    const claims = exportsOf(fs.readFileSync(CLAIMS_FILE, 'utf8'), () => faulty);
    const holds = (rules, claim) => (claim ?? binary(rules.BINARY_RULES[name], operation))(...args);
    expect([holds(ranges, CLAIMS[name]), holds(faulty, claims.CLAIMS[name])]).toEqual([
      true,
      false,
    ]);
  });
});

withSolver(`${BY} for safe integers`, () => {
  test.each([
    ['a safe sum is exact in doubles', floats.exact(53, 'add')],
    ['a safe difference is exact in doubles', floats.exact(53, 'sub')],
    ['a safe product is exact in doubles', floats.exact(53, 'mul')],
    ['a rounded sum of doubles compares as the true one', floats.comparesAlike(53, 'add')],
    ['a rounded difference of doubles compares as the true one', floats.comparesAlike(53, 'sub')],
    ['i < x is i < ceil(x), for any double', floats.wholeBound(53, 'lt', 'RTP')],
    ['i <= x is i <= floor(x), for any double', floats.wholeBound(53, 'leq', 'RTN')],
    [
      "a double's relative error keeps a quotient between the same integers",
      floats.quotientStaysBetween(53),
    ],
    [
      "a rounded quotient's trunc is the true one's, with 11 digits in place of 53",
      floats.wholeQuotient(11, 'RTZ'),
    ],
    [
      "a rounded quotient's floor is the true one's, with 11 digits in place of 53",
      floats.wholeQuotient(11, 'RTN'),
    ],
  ])('that %s', (_, script) => {
    expect(solve(script)).toBeUndefined();
  });

  test.each([
    ['i < x is i < floor(x)', floats.wholeBound(53, 'lt', 'RTN')],
    [
      'a quotient of integers past 2^53 stays between the same integers',
      floats.quotientStaysBetween(53, 2n ** 54n),
    ],
  ])('it false that %s', (_, script) => {
    expect(solve(script)).toBeDefined();
  });
});

// Twice the digits and two more are enough, and doubles have five more than twice a float's.
withSolver(`${BY} that rounding twice gives what rounding once does`, () => {
  test.each([
    ['add', 11, 24],
    ['sub', 11, 24],
    ['mul', 6, 14],
    ['div', 6, 14],
    ['sqrt', 11, 24],
  ])('for %s, with %i and %i digits in place of 24 and 53', (operation, narrow, wide) => {
    expect(solve(floats.roundsOnce(narrow, wide, operation))).toBeUndefined();
  });

  test('but not if the wider format has too few digits', () => {
    expect(solve(floats.roundsOnce(6, 8, 'div'))).toBeDefined();
  });
});
