// The facts about floating point that let the compiler keep a number in an integer register, or a
// double in a float. Each gives an SMT-LIB script that is satisfiable only if the fact is false.
//
// A format is known by its `digits`, the bits of its significand: 53 for doubles. Its safe integers
// are those below 2^digits in magnitude.
//
// Converting bit vectors to floats is more than the solver can do at any useful width, so a true
// result is reached through the two floats around it. It is less than a float if and only if it
// is when rounded down (RTN), and it is a float itself if rounding up (RTP) gives the same.

const exponentBits = (digits) => (digits <= 11 ? 5 : digits <= 24 ? 8 : 11);
const formatOf = (digits) => `${exponentBits(digits)} ${digits}`;

/** Of all safe integers `a`, `b` and `c`, and any float `x`. */
function forSafeIntegers(digits, claim) {
  const float = `(_ FloatingPoint ${formatOf(digits)})`;
  const constant = (value) => `((_ to_fp ${formatOf(digits)}) RNE ${value}.0)`;
  const declare = (name) =>
    `(declare-const ${name} ${float})
    (assert (and (small ${name}) (fp.eq ${name} (fp.roundToIntegral RTZ ${name}))))`;
  return `(define-fun small ((x ${float})) Bool (fp.lt (fp.abs x) ${constant(2n ** BigInt(digits))}))
    (define-fun one () ${float} ${constant(1)})
    (declare-const x ${float})
    ${['a', 'b', 'c'].map(declare).join('\n')}
    (assert (not ${claim}))`;
}

const result = (operation, mode) => `(fp.${operation} ${mode} a b)`;

/** If the true result is safe, the float operation gives it. */
function exact(digits, operation) {
  const [down, up] = ['RTN', 'RTP'].map((mode) => result(operation, mode));
  return forSafeIntegers(digits, `(=> (small ${result(operation, 'RTZ')}) (fp.eq ${down} ${up}))`);
}

/** A sum or difference that is rounded once compares with a safe integer as the true one does. */
function comparesAlike(digits, operation) {
  const [near, down, up] = ['RNE', 'RTN', 'RTP'].map((mode) => result(operation, mode));
  return forSafeIntegers(
    digits,
    `(and (= (fp.lt ${near} c) (fp.lt ${down} c))
      (= (fp.leq ${near} c) (fp.leq ${up} c))
      (= (fp.eq ${near} c) (and (fp.eq ${down} c) (fp.eq ${up} c))))`,
  );
}

/** Rounding `x` to an integer in this mode does not change how `a` compares with it. */
function wholeBound(digits, relation, mode) {
  const compared = (bound) => `(fp.${relation} a ${bound})`;
  return forSafeIntegers(
    digits,
    `(= ${compared('x')} ${compared(`(fp.roundToIntegral ${mode} x)`)})`,
  );
}

/** The rounded quotient has the true one's `trunc` (RTZ) or `floor` (RTN). */
function wholeQuotient(digits, mode) {
  const whole = (rounding) => `(fp.roundToIntegral ${mode} ${result('div', rounding)})`;
  return forSafeIntegers(digits, `(=> (fp.geq b one) (fp.eq ${whole('RNE')} ${whole(mode)}))`);
}

/**
 * The same over the reals, given only that rounding errs by at most one part in 2^digits: a
 * quotient that is not whole stays strictly between the same two integers.
 */
function quotientStaysBetween(digits, limit = 2n ** BigInt(digits) - 1n) {
  const names = ['a', 'b', 'quotient', 'remainder', 'error', 'rounded'];
  return `${names.map((name) => `(declare-const ${name} Real)`).join('\n')}
    (assert (and (<= (- ${limit}) a ${limit}) (<= 1 remainder (- b 1))))
    (assert (= a (+ (* quotient b) remainder)))
    (assert (<= (- 1) (* error ${2n ** BigInt(digits)}) 1))
    (assert (= (* rounded b) (* a (+ 1 error))))
    (assert (not (< quotient rounded (+ quotient 1))))`;
}

/** An operation in the wide format, then rounded to the narrow one, is the narrow operation. */
function roundsOnce(narrow, wide, operation) {
  const operands = operation === 'sqrt' ? ['x'] : ['x', 'y'];
  const declare = (name) => `(declare-const ${name} (_ FloatingPoint ${formatOf(narrow)}))`;
  const to = (digits, value) => `((_ to_fp ${formatOf(digits)}) RNE ${value})`;
  const apply = (values) => `(fp.${operation} RNE ${values.join(' ')})`;
  const twice = to(narrow, apply(operands.map((name) => to(wide, name))));
  return `${operands.map(declare).join('\n')}\n(assert (not (= ${twice} ${apply(operands)})))`;
}

module.exports = {
  comparesAlike,
  exact,
  quotientStaysBetween,
  roundsOnce,
  wholeBound,
  wholeQuotient,
};
