// A number as this pass sees it: a double, and often also an integer that is right under some
// conditions. Each use takes the form that suits it, and dead code elimination drops the other.
import type { Builder } from '../../ir/builder';
import { lowBits } from '../../ir/fold';
import { isTrue, within } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import { SAFE, SAFE_INTEGERS, max, min } from '../../ir/ranges';
import type { Range } from '../../ir/ranges';
import { requireRange } from './context';
import type { Context } from './context';

/** The number as a 64-bit integer. It is right, but for the sign of zero, if all its conditions hold. */
export interface IntegerForm {
  readonly value: Value;
  /** If they do. */
  readonly range: Range;
  /** That no step on the way here has passed 2^53, or wrapped. */
  readonly fits: readonly Value[];
  /** That the last step has not passed 2^53. Without these, the number is `value` rounded to a double. */
  readonly exact: readonly Value[];
  /** That some double on the way here was an integer. */
  readonly whole: readonly Value[];
  /** A condition is about a product, which unlike a sum may well be that large. */
  readonly ofProduct: boolean;
  readonly minusZero: boolean;
}

export interface Numeric {
  readonly integer: IntegerForm | undefined;
  /** Makes it where it is needed, which is often only on a cold path. */
  readonly double: () => Value;
  /** How many steps `double` takes. */
  readonly steps: number;
  /** If it is a quotient of two integers: they, in the form that has no conditions. */
  readonly quotient?: readonly [IntegerForm, IntegerForm];
}

/** What most integers that come from outside are. A product of one with a small factor is exact. */
export const SMALL_INTEGERS: Range = { lo: -(2n ** 31n), hi: 2n ** 32n };

const NONE: readonly Value[] = [];
const MOST_STEPS = 5;
const OVERFLOW =
  'integer arithmetic has passed 2^53, where JavaScript would round it. Wrap it with Math.imul ' +
  'or | 0, use bigints, or make one side a fraction.';

export const toFloat = (b: Builder, value: Value): Value => b.op('tofloat', 'f64', [value]);
export const truncate = (b: Builder, value: Value): Value => b.op('truncate', 'int', [value]);

export const ofDouble = (value: Value): Numeric => ({
  integer: undefined,
  double: () => value,
  steps: 0,
});

export function plainForm(value: Value, minusZero = false): IntegerForm {
  const range = SAFE_INTEGERS;
  return { value, range, fits: NONE, exact: NONE, whole: NONE, ofProduct: false, minusZero };
}

/** The value is a safe integer. */
export function ofInteger(b: Builder, value: Value): Numeric {
  if (!b.facts.learns) return ofDouble(toFloat(b, value));
  return { integer: plainForm(value), double: () => toFloat(b, value), steps: 0 };
}

export function ofConstant(b: Builder, value: number): Numeric {
  if (!Number.isSafeInteger(value) || !b.facts.learns) return ofDouble(b.float(value));
  const integer = plainForm(b.int(value + 0), Object.is(value, -0));
  return { integer, double: () => b.float(value), steps: 0 };
}

/** Less those that are known by now to hold. */
export const open = (conditions: readonly Value[]): readonly Value[] =>
  conditions.length === 0 ? conditions : conditions.filter((condition) => !isTrue(condition));

export const conditionsOf = ({ whole, fits, exact }: IntegerForm): readonly Value[] =>
  whole.length + fits.length + exact.length === 0 ? NONE : open([...whole, ...fits, ...exact]);

export const allOf = (b: Builder, conditions: readonly Value[]): Value =>
  conditions.reduce((all, condition) => b.and(all, condition), b.int(1));

/** What it can be here, if its conditions hold. */
export const rangeOf = ({ value, range }: IntegerForm): Range => ({
  lo: max(value.lo, range.lo),
  hi: min(value.hi, range.hi),
});

/** Its integer, if that is sure to be right but for the sign of zero. */
export const sureForm = ({ integer }: Numeric): IntegerForm | undefined =>
  integer && conditionsOf(integer).length === 0 ? integer : undefined;

/** `compute` makes the double from those of the operands. */
export function combined(
  b: Builder,
  integer: IntegerForm | undefined,
  operands: readonly Numeric[],
  compute: (...doubles: Value[]) => Value,
): Numeric {
  const double = (): Value => compute(...operands.map((operand) => operand.double()));
  if (integer === undefined) return ofDouble(double());
  if (!integer.minusZero && conditionsOf(integer).length === 0) return ofInteger(b, integer.value);
  const steps = 1 + Math.max(...operands.map((operand) => operand.steps));
  return steps > MOST_STEPS ? { ...ofDouble(double()), integer } : { integer, double, steps };
}

/** Throws if it has passed 2^53. */
export function requireSafe(x: Context, { value, fits, exact }: IntegerForm): Value {
  const { b } = x;
  for (const condition of fits) requireRange(x, condition, OVERFLOW);
  const sides = open(exact);
  if (sides.length > 0) {
    requireRange(x, sides.length > 1 ? b.between(value, -SAFE, SAFE) : sides[0], OVERFLOW);
  }
  b.facts.narrow(value, SAFE_INTEGERS);
  return b.resolve(value);
}

/** Throws if integer arithmetic in doubles has reached an infinity, or a sign that it was not to have. */
export function requireFinite(x: Context, double: Value, mayBeNegative: boolean): void {
  const { b } = x;
  const least = b.float(mayBeNegative ? -Number.MAX_VALUE : 0);
  const isFinite = b.binary('flt', double, b.float(Infinity));
  requireRange(x, b.and(b.binary('fle', least, double), isFinite), OVERFLOW);
}

/** The number is this integer, and not -0, if the conditions hold. */
export interface Likely {
  readonly value: Value;
  readonly conditions: readonly Value[];
}

export function asInteger(b: Builder, number: Numeric): Likely {
  const double = number.double();
  const value = truncate(b, double);
  const isSame = b.eq(b.transfer('int', toFloat(b, value)), b.transfer('int', double));
  return { value, conditions: [isSame] };
}

/** Undefined unless it is a safe integer that can be had without its double. */
export function likelyInteger(b: Builder, { integer, quotient }: Numeric): Likely | undefined {
  const form = integer ?? quotient?.[0];
  if (form === undefined) return undefined;
  const conditions = [...conditionsOf(form), ...(form.minusZero ? [b.ne(form.value, 0)] : [])];
  const divisor = integer ? undefined : quotient?.[1].value;
  if (divisor === undefined) return { value: form.value, conditions };
  if (divisor.lo <= 0n) return undefined;
  const divides = b.eq(b.binary('rem', form.value, divisor), 0);
  return { value: b.binary('div', form.value, divisor), conditions: [...conditions, divides] };
}

/**
 * We speculate that a double which follows from the inputs, such as `rows.length / width`, is a small
 * integer, and guard that on entry.
 */
export function speculated(x: Context, number: Numeric): Numeric {
  const { b } = x;
  if (number.integer && open(number.integer.whole).length === 0) return number;
  const double = number.double();
  if (double.op === 'const' || !b.isKnownOnEntry(double)) return number;
  const { value, conditions } = asInteger(b, number);
  const isSmall = [b.le(SMALL_INTEGERS.lo, value), b.le(value, SMALL_INTEGERS.hi)];
  return x.speculate(allOf(b, [...conditions, ...isSmall])) ? ofInteger(b, value) : number;
}

/** Gives a double from outside the loop an integer form, so that one test before the loop can settle it. */
export function withIntegerForm(b: Builder, number: Numeric): Numeric {
  const double = number.integer ? undefined : number.double();
  if (double === undefined || double.op === 'const' || double.depth >= b.depth) return number;
  const value = b.sext(truncate(b, double), 32);
  const whole = [b.binary('feq', toFloat(b, value), double)];
  return { ...number, integer: { ...plainForm(value, true), whole } };
}

/** `fast` if the conditions hold, which they nearly always do, and otherwise `slow`. */
export const unlessHuge = (
  b: Builder,
  conditions: readonly Value[],
  fast: () => Value,
  slow: () => Value,
): Value =>
  conditions.length === 0 ? fast() : b.choose(b.not(allOf(b, conditions)), slow, fast, true);

/** The two integers of a quotient whose divisor is positive. Rounding it gives what integer division does. */
export function positiveQuotient(
  x: Context,
  { quotient }: Numeric,
): [IntegerForm, Value] | undefined {
  if (quotient === undefined || !x.speculate(x.b.lt(0, quotient[1].value))) return undefined;
  return [quotient[0], x.b.resolve(quotient[1].value)];
}

/** An integer with the low 32 bits that ToInt32 gives. */
export function toWord(x: Context, number: Numeric): Value {
  const { b } = x;
  const { integer } = number;
  const inDoubles = (): Value => b.op('wrap', 'int', [number.double()]);
  if (integer && open(integer.whole).length === 0) {
    const { value } = integer;
    const low =
      within(value, -(2 ** 31), 2 ** 31 - 1) && value.op !== 'sext' ? value : lowBits(value, 32);
    return unlessHuge(b, conditionsOf(integer), () => low, inDoubles);
  }
  const quotient = positiveQuotient(x, number);
  return quotient ? b.binary('div', quotient[0].value, quotient[1]) : inDoubles();
}

export function toByte(b: Builder, number: Numeric): Value {
  const integer = sureForm(number);
  return integer ? b.max(b.min(integer.value, 255), 0) : b.op('clamp', 'int', [number.double()]);
}

/** A select that loop predication takes for its first choice. */
const usually = (b: Builder, conditions: readonly Value[], usual: Value, other: Value): Value =>
  b.op('select', 'int', [allOf(b, conditions), usual, other], 1);

export function isInteger(b: Builder, { integer, double }: Numeric): Value {
  if (integer && open(integer.whole).length === 0) return b.int(1);
  const inDoubles = b.binary('feq', toFloat(b, truncate(b, double())), double());
  return integer
    ? b.or(allOf(b, open([...integer.whole, ...integer.fits, ...integer.exact])), inDoubles)
    : inDoubles;
}

export function toInteger(x: Context, { integer, double }: Numeric): Value {
  const { b } = x;
  if (integer === undefined) return truncate(b, double());
  if (open(integer.whole).length > 0) {
    return usually(b, conditionsOf(integer), integer.value, truncate(b, double()));
  }
  for (const condition of integer.fits) requireRange(x, condition, OVERFLOW);
  return b.resolve(integer.value);
}
