// How a number or a bigint is carried over a loop's back edge. That is known only once the body has been
// built, so it is guessed first. If the body proves a guess wrong, the guess is widened to the next
// threshold and the loop is built again.
import { FRACTION, INDEX, SIGN, SUM, TESTED, WHOLE, stepOf } from '../../analysis/demands';
import { isFalse } from '../../ir/nodes';
import type { Loop, Value } from '../../ir/nodes';
import { ANY, BOOLEAN, SAFE, SAFE_INTEGERS, hull, max, min } from '../../ir/ranges';
import type { Range } from '../../ir/ranges';
import { isSigned, signed, unsigned } from './bigints';
import type { Big } from './bigints';
import type { Context } from './context';
import {
  conditionsOf,
  likelyInteger,
  ofDouble,
  ofInteger,
  open,
  requireSafe,
  speculated,
} from './numeric';
import type { Numeric } from './numeric';

/** A counter stays below this if arrays' lengths bound it, and so needs no check in sums or small products. */
const COUNTERS = 2n ** 44n;
/** The first of each says that the variable never passes its first value in that direction. */
const LOWER_THRESHOLDS = [SAFE, 0n, -(2n ** 31n), -COUNTERS, -SAFE];
const UPPER_THRESHOLDS = [-SAFE, 2n ** 32n, COUNTERS, SAFE];
const [LOWEST, HIGHEST] = [LOWER_THRESHOLDS.length - 1, UPPER_THRESHOLDS.length - 1];

/** The number as an integer that a phi can take, with a guard if that is allowed. Undefined if it needs a double. */
export function integerFor(
  x: Context,
  number: Numeric,
  has: (flag: number) => boolean,
): Value | undefined {
  const { b, restartUnless } = x;
  const { integer } = has(WHOLE) ? speculated(x, number) : number;
  if (integer && open(integer.whole).length === 0 && !(integer.minusZero && has(SIGN))) {
    const mayThrow = has(INDEX) || (has(SUM) && !integer.ofProduct);
    if (mayThrow || conditionsOf(integer).length === 0) return requireSafe(x, integer);
  }
  const likely = restartUnless && has(WHOLE) ? likelyInteger(b, number) : undefined;
  if (!restartUnless || !likely) return undefined;
  for (const condition of likely.conditions) {
    if (isFalse(condition)) return undefined;
    restartUnless(condition);
  }
  b.facts.narrow(likely.value, SAFE_INTEGERS);
  return b.resolve(likely.value);
}

export interface LoopVariable<T> {
  /** Before the loop. Gives the first values of its parameters. */
  start(init: T): Value[];
  enter(loop: Loop, inits: readonly Value[]): T;
  /** The next values of its parameters, or undefined if the guess has had to be widened. */
  finish(next: T): Value[] | undefined;
  /** A loop that keeps being built again gives up on precision, in stages from 1. */
  giveUp(stage: number): void;
}

export class NumberVariable implements LoopVariable<Numeric> {
  isDouble: boolean;
  private lower = 1;
  private upper = 2;
  private readonly isCounter: boolean;
  private first: Range = ANY;
  private param: Value | undefined;
  private readonly has: (flag: number) => boolean;

  constructor(
    private readonly x: Context,
    phi: Value,
  ) {
    this.has = (flag) => x.demands.has(phi, flag);
    this.isDouble = this.has(FRACTION);
    const step = stepOf(phi);
    this.isCounter = step !== undefined;
    if (phi.incoming?.at(1)?.op === 'number.fromInteger') [this.lower, this.upper] = [2, 1];
    else if (step !== undefined && step < 0)
      [this.lower, this.upper] = [this.has(TESTED) ? 3 : LOWEST, 0];
    else if (this.has(SUM)) [this.lower, this.upper] = [0, this.has(TESTED) ? 2 : HIGHEST];
  }

  start(init: Numeric): Value[] {
    const integer = this.isDouble ? undefined : integerFor(this.x, init, this.has);
    this.isDouble = integer === undefined;
    if (integer) this.first = { lo: max(integer.lo, -SAFE), hi: min(integer.hi, SAFE) };
    return [integer ?? init.double()];
  }

  private get range(): Range {
    return hull(this.first, { lo: LOWER_THRESHOLDS[this.lower], hi: UPPER_THRESHOLDS[this.upper] });
  }

  enter(loop: Loop, [init]: readonly Value[]): Numeric {
    const { b } = this.x;
    this.param = b.param(loop, init, this.isDouble ? ANY : this.range);
    return this.isDouble ? ofDouble(this.param) : ofInteger(b, this.param);
  }

  finish(next: Numeric): Value[] | undefined {
    if (this.isDouble) return [next.double()];
    const integer = integerFor(this.x, next, this.has);
    this.isDouble = integer === undefined;
    if (integer === undefined) return undefined;
    const { lower, upper } = this;
    while (this.lower < LOWEST && integer.lo < this.range.lo) this.lower++;
    while (this.upper < HIGHEST && integer.hi > this.range.hi) this.upper++;
    // A sum that has fallen below one threshold is likely to fall below them all.
    if (this.lower > lower && this.has(SUM) && !this.has(TESTED)) this.lower = LOWEST;
    if (lower !== this.lower || upper !== this.upper) return undefined;
    // The bounds that the body gave it are tighter than those guessed, and as true.
    const { lo, hi } = hull(this.first, integer);
    (this.param as Value).bounds = { lo: max(lo, SAFE_INTEGERS.lo), hi: min(hi, SAFE_INTEGERS.hi) };
    return [integer];
  }

  giveUp(stage: number): void {
    if (this.isCounter) return;
    if (stage > 2) this.isDouble = true;
    this.lower = Math.max(this.lower, stage > 1 ? LOWEST : 3);
    this.upper = Math.max(this.upper, stage > 1 ? HIGHEST : 2);
  }
}

/** From the narrowest: one word, unsigned or signed; a word and a sign; all three parts. */
const [UNSIGNED, SIGNED, WITH_SIGN, GENERAL] = [0, 1, 2, 3];
export const SIGNS: Range = { lo: -1n, hi: 0n };

export class BigIntVariable implements LoopVariable<Big> {
  private form = UNSIGNED;

  constructor(private readonly x: Context) {}

  private fits(value: Big): boolean {
    const { form } = this;
    if (form === GENERAL) return true;
    if (form === SIGNED) return isSigned(this.x.b, value);
    const { hi, exact } = value;
    return exact.lo === 1n && hi.hi <= 0n && hi.lo >= (form === UNSIGNED ? 0n : -1n);
  }

  private partsOf({ lo, hi, exact }: Big): Value[] {
    return [lo, hi, exact].slice(0, Math.max(this.form, 1));
  }

  start(init: Big): Value[] {
    while (!this.fits(init)) this.form++;
    return this.partsOf(init);
  }

  enter(loop: Loop, inits: readonly Value[]): Big {
    const { b } = this.x;
    const { form } = this;
    const bounds = [ANY, form === WITH_SIGN ? SIGNS : ANY, BOOLEAN];
    const [lo, hi, exact = b.int(1)] = inits.map((init, at) => b.param(loop, init, bounds[at]));
    if (form >= WITH_SIGN) return { lo, hi, exact };
    return form === SIGNED ? signed(b, lo) : unsigned(b, lo);
  }

  finish(next: Big): Value[] | undefined {
    if (this.fits(next)) return this.partsOf(next);
    while (!this.fits(next)) this.form++;
    return undefined;
  }

  giveUp(stage: number): void {
    if (stage > 1) this.form = GENERAL;
  }
}
