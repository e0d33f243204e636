// JavaScript's arithmetic on numbers. It is done in integers wherever they are sure to give what
// doubles would.
import type { Builder } from '../../ir/builder';
import { DOWN, HALF_UP, TOWARD_ZERO, UP } from '../../ir/javascript';
import type { Relation } from '../../ir/javascript';
import { isTrue, known, upTo, within } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import * as ranges from '../../ir/ranges';
import type { Range } from '../../ir/ranges';
import { POWER } from '../../ir/routines';
import { absolute, negated, signOf } from '../../ir/signs';
import type { Context } from './context';
import { roundHalfUp, signum } from './floats';
import {
  combined,
  conditionsOf,
  ofDouble,
  ofInteger,
  open,
  plainForm,
  positiveQuotient,
  rangeOf,
  requireFinite,
  sureForm,
  toFloat,
  truncate,
  unlessHuge,
} from './numeric';
import type { IntegerForm, Numeric } from './numeric';

const { ANY, SAFE, SAFE_INTEGERS, contains, magnitude } = ranges;

const MOST_CONDITIONS = 8;
/** A constant factor this large is a hash's, whose products pass 2^53 all the time. */
const HASH_MULTIPLIER = 2 ** 20;

const mayBeZero = ({ lo, hi }: Range): boolean => lo <= 0n && hi >= 0n;
const union = (a: readonly Value[], b: readonly Value[]): readonly Value[] =>
  a.length + b.length === 0 ? a : [...new Set(open([...a, ...b]))];

/**
 * The form of a step's result, where `range` is what mathematics makes of the operands' ranges. With
 * `rounds`, an operand's last rounding can as well be done after this step.
 */
function resultForm(
  b: Builder,
  value: Value,
  range: Range,
  [p, q = p]: readonly IntegerForm[],
  minusZero: boolean,
  rounds = false,
): IntegerForm | undefined {
  const inherited = union(p.fits, q.fits);
  const fits = rounds ? inherited : union(inherited, union(p.exact, q.exact));
  const exact: Value[] = [];
  if (range.hi > SAFE) exact.push(b.le(value, SAFE));
  if (range.lo < -SAFE) exact.push(b.le(-SAFE, value));
  const whole = union(p.whole, q.whole);
  if (fits.length + whole.length > MOST_CONDITIONS) return undefined;
  const safe = { lo: ranges.max(range.lo, -SAFE), hi: ranges.min(range.hi, SAFE) };
  const ofProduct = [p, q].some((form) => form.ofProduct && conditionsOf(form).length > 0);
  return { value, range: safe, fits, exact: open(exact), whole, ofProduct, minusZero };
}

export function sum(b: Builder, op: 'add' | 'sub', x: Numeric, y: Numeric): Numeric {
  const [p, q] = [x.integer, y.integer];
  let form: IntegerForm | undefined;
  if (p && q) {
    const range = (op === 'add' ? ranges.sumOf : ranges.differenceOf)(rangeOf(p), rangeOf(q));
    const minusZero = p.minusZero && (op === 'add' ? q.minusZero : mayBeZero(rangeOf(q)));
    form = resultForm(b, b.binary(op, p.value, q.value), range, [p, q], minusZero);
  }
  return combined(b, form, [x, y], (u, v) => b.binary(`f${op}`, u, v));
}

function productForm(b: Builder, p: IntegerForm, q: IntegerForm): IntegerForm | undefined {
  const [r, s] = [rangeOf(p), rangeOf(q)];
  const range = ranges.productOf(r, s);
  const signed = (mayBeZero(r) && s.lo < 0n) || (mayBeZero(s) && r.lo < 0n);
  // A square has no sign.
  const minusZero = p !== q && (signed || p.minusZero || q.minusZero);
  const value = b.mul(p.value, q.value);
  if (contains(SAFE_INTEGERS, range)) return resultForm(b, value, range, [p, q], minusZero);
  const factors = [p, q].map((form) => Math.abs(known(form.value) ?? 0));
  if (factors.some((factor, at) => factor > HASH_MULTIPLIER && magnitude(at ? r : s) <= 2 ** 32)) {
    return undefined;
  }
  const wraps = !contains(ANY, range);
  const safe = wraps ? ranges.fittingProduct(r, s) : range;
  const form = resultForm(b, value, safe, [p, q], minusZero);
  if (form === undefined) return undefined;
  const fits = wraps ? [...form.fits, b.binary('fits', p.value, q.value)] : form.fits;
  return { ...form, fits, ofProduct: true };
}

export function product(b: Builder, x: Numeric, y: Numeric): Numeric {
  const form = x.integer && y.integer && productForm(b, x.integer, y.integer);
  return combined(b, form, [x, y], (u, v) => b.binary('fmul', u, v));
}

export function quotient(b: Builder, x: Numeric, y: Numeric): Numeric {
  const [p, q] = [sureForm(x), sureForm(y)];
  const result = ofDouble(b.binary('fdiv', x.double(), y.double()));
  return p && q ? { ...result, quotient: [p, q] } : result;
}

export function remainder(context: Context, x: Numeric, y: Numeric): Numeric {
  const { b } = context;
  const [p, q] = [x.integer, sureForm(y)];
  if (!p || !q || open(p.whole).length > 0)
    return ofDouble(b.binary('frem', x.double(), y.double()));
  const isDefined = b.ne(q.value, 0);
  const whole = isTrue(isDefined) || context.speculate(isDefined) ? [] : [isDefined];
  const divisor = whole.length === 0 ? q.value : b.select(isDefined, q.value, 1);
  const [conditions, likely] = [conditionsOf(p), rangeOf(p)];
  // That range holds only if the conditions do. Of a rounded dividend we keep the sign alone, and check it.
  const dividend =
    conditions.length === 0 ? likely : { lo: likely.lo < 0n ? -ranges.SAFE : 0n, hi: ranges.SAFE };
  const inDoubles = (): Value => {
    const rounded = x.double();
    requireFinite(context, rounded, dividend.lo < 0n);
    return truncate(b, b.binary('frem', rounded, toFloat(b, divisor)));
  };
  const value = unlessHuge(b, conditions, () => b.binary('rem', p.value, divisor), inDoubles);
  b.facts.narrow(value, ranges.BINARY_RULES.rem(dividend, rangeOf(q)));
  const minusZero = p.minusZero || dividend.lo < 0n;
  const double = (u: Value): Value => {
    const signed = minusZero ? b.binary('for', toFloat(b, value), signOf(b, u)) : toFloat(b, value);
    return unlessHuge(
      b,
      open(whole),
      () => signed,
      () => b.float(NaN),
    );
  };
  return combined(b, { ...plainForm(value, minusZero), whole }, [x], double);
}

/** `x ** 0.5`, which engines take for a square root but at -0 and at -Infinity. */
function rootOf(b: Builder, x: Value): Value {
  const root = (): Value => b.op('fsqrt', 'f64', [b.binary('fadd', x, b.float(0))]);
  return b.choose(b.binary('feq', x, b.float(-Infinity)), () => b.float(Infinity), root, true);
}

export function power(b: Builder, x: Numeric, y: Numeric): Numeric {
  const [base, exponent] = [sureForm(x)?.value, sureForm(y)?.value];
  const isTwo = ({ op, n }: Value): boolean => op === 'const' && n === 2;
  if (isTwo(exponent ?? y.double())) return product(b, x, x);
  const { op, n } = y.double();
  if (op === 'const' && n === 0.5) return ofDouble(rootOf(b, x.double()));
  const byEngine = (): Value => b.runtime('host', b.int(POWER), x.double(), y.double(), b.float(0));
  if (!exponent || !isTwo(base ?? x.double())) return ofDouble(byEngine());
  if (within(exponent, 0, 52)) return ofInteger(b, b.binary('shl', 1, exponent));
  const direct = (): Value => b.transfer('f64', b.binary('shl', b.add(exponent, 1023), 52));
  const double = b.choose(b.not(b.between(exponent, -1022, 1023)), byEngine, direct, true);
  const integer = {
    ...plainForm(b.binary('shl', 1, b.and(exponent, 63))),
    range: { lo: 1n, hi: 2n ** 52n },
    whole: open([b.le(0, exponent), b.le(exponent, 52)]),
  };
  return { ...ofDouble(double), integer };
}

export function negation(b: Builder, x: Numeric): Numeric {
  const p = x.integer;
  const range = p && rangeOf(p);
  const form = range && {
    ...p,
    value: b.sub(0, p.value),
    range: { lo: -range.hi, hi: -range.lo },
    minusZero: mayBeZero(range),
  };
  return combined(b, form, [x], (u) => negated(b, u));
}

export function magnitudeOf(b: Builder, x: Numeric): Numeric {
  const p = x.integer;
  const form = p && {
    ...p,
    value: b.max(p.value, b.sub(0, p.value)),
    range: upTo(magnitude(rangeOf(p))),
    minusZero: false,
  };
  return combined(b, form, [x], (u) => absolute(b, u));
}

export function extreme(b: Builder, which: 'min' | 'max', x: Numeric, y: Numeric): Numeric {
  const [p, q] = [x.integer, y.integer];
  let form: IntegerForm | undefined;
  if (p && q) {
    // Rounding keeps order, so it does not matter whether it comes before the choice or after.
    const [r, s] = [p, q].map((one) => (open(one.exact).length > 0 ? one.value : rangeOf(one)));
    const range = (which === 'min' ? ranges.minimumOf : ranges.maximumOf)(r, s);
    const value = b[which](p.value, q.value);
    form = resultForm(b, value, range, [p, q], p.minusZero || q.minusZero, true);
  }
  return combined(b, form, [x, y], (u, v) => b.binary(`f${which}imum`, u, v));
}

export function sign(b: Builder, x: Numeric): Numeric {
  const p = sureForm(x);
  const form = p && plainForm(b.sub(b.lt(0, p.value), b.lt(p.value, 0)), p.minusZero);
  return combined(b, form, [x], (u) => signum(b, u));
}

/** For a negative `a`, floor(a / d) is ~(~a / d). */
function flooredQuotient(b: Builder, a: Value, divisor: Value): Value {
  const flip = b.binary('sar', a, 63);
  const size = b.xor(a, flip);
  b.facts.narrow(size, upTo(magnitude(a)));
  const result = b.xor(b.binary('div', size, divisor), flip);
  b.facts.narrow(result, { lo: ranges.min(a.lo, 0n), hi: ranges.max(a.hi, 0n) });
  return result;
}

export function rounded(context: Context, x: Numeric, mode: number): Numeric {
  const { b } = context;
  if (x.integer && open(x.integer.whole).length === 0) return x;
  const [p, divisor] = (mode === HALF_UP ? undefined : positiveQuotient(context, x)) ?? [];
  let form: IntegerForm | undefined;
  if (p && divisor) {
    const a = p.value;
    let value: Value;
    if (mode === TOWARD_ZERO) value = b.binary('div', a, divisor);
    else if (mode === DOWN) value = flooredQuotient(b, a, divisor);
    else value = flooredQuotient(b, b.add(a, b.sub(divisor, 1)), divisor);
    const range = rangeOf(p);
    b.facts.narrow(value, { lo: ranges.min(range.lo, 0n), hi: ranges.max(range.hi, 0n) });
    form = plainForm(value, p.minusZero || (mode !== DOWN && range.lo < 0n));
  } else {
    // If it is an integer after all, rounding leaves it so.
    form = x.integer;
  }
  return combined(b, form, [x], (u) =>
    mode === HALF_UP ? roundHalfUp(b, u) : b.op('fround', 'f64', [u], mode),
  );
}

/** An integer `n` for which `i < n` is `i < x`, or `i <= x` in mode DOWN, for every safe integer `i`. */
function upperBound(b: Builder, x: Value, mode: number): Value {
  const limit = SAFE + 1n;
  // What does not fit, NaN included, is truncated to the lowest integer.
  const whole = b.min(b.max(truncate(b, b.op('fround', 'f64', [x], mode)), -limit), limit);
  return b.select(b.binary('flt', b.float(2 ** 53), x), limit, whole);
}

export function compare(b: Builder, relation: Relation, x: Numeric, y: Numeric): Value {
  const inDoubles = (): Value => b.binary(`f${relation}`, x.double(), y.double());
  const [p, q] = [x, y].map(({ integer }) =>
    integer && open(integer.whole).length === 0 ? integer : undefined,
  );
  if (p && q) {
    // A number that has been rounded is past every safe integer, on the side where its integer is.
    const exact = open(p.exact).length > 0 ? q.exact : [];
    const conditions = union(union(p.fits, q.fits), exact);
    return unlessHuge(b, conditions, () => b[relation](p.value, q.value), inDoubles);
  }
  // A loop's bound is often a double. It is turned into an integer once, before the loop.
  const form = p ?? q;
  if (!form || relation === 'eq' || conditionsOf(form).length > 0) return inDoubles();
  const bound = (p ? y : x).double();
  if (bound.depth >= form.value.depth) return inDoubles();
  const mode = relation === 'lt' ? UP : DOWN;
  if (bound.op === 'const' && Math.abs(bound.n) < SAFE) {
    const whole = (relation === 'lt') === (form === p) ? Math.ceil(bound.n) : Math.floor(bound.n);
    return p ? b[relation](form.value, whole + 0) : b[relation](whole + 0, form.value);
  }
  if (p) return b[relation](p.value, upperBound(b, bound, mode));
  return b[relation](b.sub(0, upperBound(b, negated(b, bound), mode)), form.value);
}

export function isTruthy(b: Builder, x: Numeric): Value {
  const form = x.integer;
  const isSure = form && open([...form.whole, ...form.fits]).length === 0;
  return isSure ? b.ne(form.value, 0) : b.binary('flt', b.float(0), absolute(b, x.double()));
}
