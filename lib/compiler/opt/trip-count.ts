// The test before a loop: how many iterations can run with all its assumptions sure to hold.
//
// Each side of an inequality is `start + slope * iteration` modulo 2^64. Starts are held within 2^60,
// and so is each slope times the number of iterations. Nothing wraps then, and an inequality that holds
// in the first iteration and the last holds in all between.
import type { Builder } from '../ir/builder';
import type { Loop, Value } from '../ir/nodes';
import { magnitude, max } from '../ir/ranges';
import type { Assumptions, Induction, Inequality } from '../analysis/induction';
import { combine, sumOf } from '../analysis/affine';
import type { Affine } from '../analysis/affine';
import type { Rewriter } from '../ir/rewriter';

export const MOST_ITERATIONS = 2n ** 40n;
const LARGEST_START = 2n ** 60n;
const LARGEST_TERM = 2n ** 40n;
const MOST_COMPARED = 24;

export class TripCounter {
  private readonly b: Builder;
  /** Terms that have been checked to be within `LARGEST_TERM`. */
  private readonly checked = new Set<Value>();

  constructor(
    private readonly rewriter: Rewriter,
    private readonly loop: Loop,
    private readonly induction: Induction,
    private readonly inits: readonly Value[],
    /** Skips the fast loop. */
    private readonly skip: () => void,
  ) {
    this.b = rewriter.b;
  }

  require(condition: Value): void {
    if (!this.b.dead) this.b.when(this.b.not(condition), this.skip);
  }

  private startOfTerm(term: Value): Value {
    const { b, induction, rewriter } = this;
    // Made anew, a product gets the bounds that follow from its having been checked.
    if (term.op === 'mul' && induction.isInvariant(term)) {
      return b.mul(rewriter.of(term.args[0]), rewriter.of(term.args[1]));
    }
    if (induction.isInvariant(term)) return rewriter.of(term);
    const factors = induction.factorsOf(term);
    if (factors) return b.mul(this.startOf(factors[0]), rewriter.of(factors[1]));
    return this.inits[this.loop.params.indexOf(term)];
  }

  private startOf({ terms, constant }: Affine): Value {
    const starts = [...terms].map(([term, factor]) => [this.startOfTerm(term), factor] as const);
    return this.b.add(sumOf(this.b, starts), constant);
  }

  private slopeOf({ terms }: Affine): Value {
    const { b, induction, rewriter } = this;
    const slopes = [...terms].flatMap(([term, factor]): [Value, number][] => {
      if (induction.isInvariant(term)) return [];
      const step = induction.steps.get(term);
      if (step) return [[this.startOf(step), factor]];
      const [moving, fixed] = induction.factorsOf(term) as [Affine, Value];
      return [[b.mul(rewriter.of(fixed), induction.slopeOf(moving) as number), factor]];
    });
    return sumOf(b, slopes);
  }

  private bound({ terms, constant }: Affine): void {
    const starts = [...terms].map(([term, factor]) => [this.startOfTerm(term), factor] as const);
    const most = (): bigint =>
      starts.reduce(
        (sum, [start, factor]) => {
          const size = this.checked.has(start) ? LARGEST_TERM : magnitude(start);
          return sum + BigInt(Math.abs(factor)) * size;
        },
        max(constant, -constant),
      );
    for (const [start] of starts) {
      if (most() <= LARGEST_START) return;
      this.require(this.b.between(start, -LARGEST_TERM, LARGEST_TERM));
      this.checked.add(start);
    }
    if (most() > LARGEST_START) this.require(this.b.int(0));
  }

  /** In any iteration, as far as bounds tell. */
  private isNeverNegative(sum: Affine): boolean {
    const slope = this.induction.slopeOf(sum);
    if (slope === undefined) return false;
    let least = sum.constant + BigInt(Math.min(slope, 0)) * MOST_ITERATIONS;
    for (const [term, factor] of sum.terms) {
      const { lo, hi } = this.startOfTerm(term);
      least += BigInt(factor) * (factor > 0 ? lo : hi);
    }
    return least >= 0n;
  }

  /** Less those that always hold, or that another implies. The first stays. */
  private needed(all: readonly Inequality[]): Affine[] {
    const tightest = new Map<string, Affine>();
    for (const { slack } of all) {
      const key = [...slack.terms]
        .map(([{ id }, factor]) => `${id}*${factor}`)
        .sort()
        .join();
      if (slack.constant < (tightest.get(key)?.constant ?? Infinity)) tightest.set(key, slack);
    }
    const slacks = [...tightest.values()];
    const kept = new Set(slacks);
    for (const slack of slacks.slice(1)) {
      const follows = (other: Affine): boolean =>
        other !== slack && kept.has(other) && this.isNeverNegative(combine(slack, other, -1));
      const implied = slacks.length <= MOST_COMPARED && slacks.some(follows);
      if (implied || this.isNeverNegative(slack)) kept.delete(slack);
    }
    return [...kept];
  }

  /** The number of the last iteration, counting from 0, in which every inequality still holds. */
  private lastIteration(slacks: readonly Affine[]): Value {
    const { b, induction } = this;
    const least = new Map<Value, Value>();
    for (const slack of slacks) {
      const slope = induction.slopeOf(slack);
      const start = this.startOf(slack);
      if (slope === undefined ? slack !== slacks[0] : slope >= 0) {
        this.require(b.le(0, start));
        continue;
      }
      const fall = slope === undefined ? b.sub(0, this.slopeOf(slack)) : b.int(-slope);
      this.require(b.lt(0, fall));
      least.set(fall, b.min(least.get(fall) ?? start, start));
    }
    let last = b.int(MOST_ITERATIONS);
    for (const [fall, start] of least) {
      this.require(b.le(0, start));
      if (!b.dead) last = b.min(last, b.binary('div', start, fall));
    }
    return last;
  }

  /** As `lastIteration`, with everything else checked. Means nothing if the builder is left dead. */
  count({ inequalities, products, invariants, choice }: Assumptions): Value {
    const { b, induction, rewriter } = this;
    // A row too short for one full iteration is common, and should not pay for the other tests.
    if (choice) this.require(b.le(0, this.startOf(choice)));
    for (const [condition, truth] of invariants) {
      this.require(truth ? rewriter.of(condition) : b.not(rewriter.of(condition)));
    }
    for (const [x, y] of products) this.require(b.binary('fits', this.startOf(x), this.startOf(y)));
    const sides = inequalities.flatMap(({ left, right }) => [left, right]);
    for (const side of [...sides, ...products.flat()]) this.bound(side);
    const slacks = this.needed(inequalities);
    const last = this.lastIteration(slacks);

    const atEnd = (sum: Affine): Value => b.add(this.startOf(sum), b.mul(this.slopeOf(sum), last));
    const isUnsure = (sum: Affine): boolean => induction.slopeOf(sum) === undefined;
    for (const side of sides.filter(isUnsure)) {
      this.require(b.binary('fits', this.slopeOf(side), last));
    }
    for (const slack of slacks.slice(1).filter(isUnsure)) this.require(b.le(0, atEnd(slack)));
    for (const [x, y] of products) this.require(b.binary('fits', atEnd(x), atEnd(y)));
    return last;
  }
}
