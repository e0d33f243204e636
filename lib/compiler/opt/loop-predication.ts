// Bounds-check elimination, by loop predication and index-set splitting. A fast copy of a loop runs the
// iterations in which every affine check passes and every tail's mask is full. The loop as written
// then runs whatever is left.
//
//   for (i = 0; i < n; i++) {              last = min(n, a.length - 1) - 1     // trip-count.ts
//     check(i + 1 < a.length)              if (last >= 0)
//     sum += a[i + 1]                =>      do sum += a[i + 1] while (i++ != last)
//   }                                      for (; i < n; i++) {
//                                            check(i + 1 < a.length)
//                                            sum += a[i + 1]
//                                          }
//
// The invariant: in each iteration of the fast copy, every assumed condition has its assumed outcome.
// So the copy does just what the loop would have done, and a check that fails does so in the
// remainder, at the same point and after the same writes.
import { Induction, wordRangeOf } from '../analysis/induction';
import type { Assumptions } from '../analysis/induction';
import { known, some, walk } from '../ir/nodes';
import type { Func, Loop, Value } from '../ir/nodes';
import type { Range } from '../ir/ranges';
import { JoinBlock, Rewriter } from '../ir/rewriter';
import { MOST_ITERATIONS, TripCounter } from './trip-count';

/** An outer loop spends little time on its checks, so it is split only for a mask, and if small. */
const LARGEST_OUTER_LOOP = 300;
const MOST_UNROLLED_ITERATIONS = 16;
const MOST_UNROLLED_STATEMENTS = 256;
/** A count that starts below the first and grows by no more than the second cannot pass 2^53. */
const LARGEST_COUNT = 2 ** 51;
const LARGEST_GROWTH = 2 ** 11;
/** The pass may add this many statements, and twice the function's own number. */
const ALLOWANCE = 2000;

class LoopPredication extends Rewriter {
  /** Conditions of the old function whose outcome is known in the code being copied. */
  private readonly assumed = new Map<Value, boolean>();
  private readonly idle = new Set<Value>();
  private allowance = ALLOWANCE;

  constructor(func: Func) {
    super(func);
    walk(func.body, () => (this.allowance += 2));
  }

  protected override valueOf(old: Value, args: Value[]): Value {
    if (this.idle.has(old)) {
      this.b.facts.narrow(args[0], wordRangeOf(old) as Range);
      return args[0];
    }
    const copy = super.valueOf(old, args);
    const truth = this.assumed.get(old);
    if (truth !== undefined) this.b.facts.assume(copy, truth);
    return copy;
  }

  protected override reasonFor(condition: Value): string {
    return this.assumed.has(condition) ? 'tested before the loop' : super.reasonFor(condition);
  }

  /** For each parameter that is a count: the most that it grows in an iteration. */
  private growthsOf(loop: Loop, induction: Induction): (number | undefined)[] {
    return loop.params.map((param, index) => {
      if (!loop.next || param.type !== 'int' || induction.steps.has(param)) return undefined;
      const growth = induction.growthOf(param, loop.next[index]);
      return growth > LARGEST_GROWTH ? undefined : growth;
    });
  }

  private unroll(loop: Loop, inits: Value[], count: number, remainder: JoinBlock): void {
    let values: Value[] | undefined = inits;
    for (let done = 0; done < count && values; done++) values = this.copyIteration(loop, values);
    if (values) remainder.jump(values);
  }

  private fastLoop(
    loop: Loop,
    inits: Value[],
    induction: Induction,
    assumptions: Assumptions,
    remainder: JoinBlock,
  ): void {
    const { b } = this;
    const counter = new TripCounter(this, loop, induction, inits, () => {
      remainder.jump(inits);
    });
    const last = counter.count(assumptions);
    const growths = this.growthsOf(loop, induction);
    growths.forEach((growth, index) => {
      if (growth !== undefined) counter.require(b.le(inits[index], LARGEST_COUNT));
    });
    if (b.dead) return;

    const count = (known(last) ?? Infinity) + 1;
    const unrolled = count * this.summaryOf(loop).size;
    if (count <= MOST_UNROLLED_ITERATIONS && unrolled <= MOST_UNROLLED_STATEMENTS) {
      this.allowance -= unrolled;
      this.unroll(loop, inits, count, remainder);
      return;
    }

    // An induction variable counts the iterations, or else a new parameter does.
    const stepOf = (param: Value): bigint => {
      const step = induction.steps.get(param);
      return step?.terms.size === 0 ? step.constant : 0n;
    };
    const found = loop.params.findIndex((param) => stepOf(param) !== 0n);
    const starts = found < 0 ? [...inits, b.int(0)] : inits;
    const step = found < 0 ? 1n : stepOf(loop.params[found]);
    const end = b.add(starts.at(found) as Value, b.mul(b.add(last, 1), step));
    this.buildLoop(
      loop,
      starts,
      (params) => {
        growths.forEach((growth, index) => {
          if (growth === undefined) return;
          const { lo, hi } = inits[index];
          b.facts.narrow(params[index], { lo, hi: hi + BigInt(growth) * MOST_ITERATIONS });
        });
        const values = this.copyIteration(loop, params);
        if (values === undefined) return undefined;
        const next = found < 0 ? [...values, b.add(params[values.length], 1)] : values;
        b.when(b.eq(next.at(found) as Value, end), () => {
          remainder.jump(values);
        });
        return b.dead ? undefined : next;
      },
      'predicated',
    );
  }

  protected override copyLoop(loop: Loop): void {
    const { assumed, b } = this;
    const { size, innermost } = this.summaryOf(loop);
    const fits = size <= this.allowance && (innermost || size <= LARGEST_OUTER_LOOP);
    const induction = loop.next && fits ? new Induction(loop, true) : undefined;
    const assumptions = induction?.assumptions();
    if (!induction || !assumptions || !(innermost || assumptions.choice)) {
      super.copyLoop(loop);
      return;
    }
    this.allowance -= size;
    const fresh = [...assumptions.outcomes].filter(([condition]) => !assumed.has(condition));
    const remainder = new JoinBlock(b);
    for (const [condition, truth] of fresh) assumed.set(condition, truth);
    const idle = [...assumptions.idle].filter((word) => !this.idle.has(word));
    for (const word of idle) this.idle.add(word);
    this.fastLoop(loop, loop.inits.map(this.of), induction, assumptions, remainder);
    for (const [condition] of fresh) assumed.delete(condition);
    for (const word of idle) this.idle.delete(word);
    const values = remainder.close();
    if (!b.dead) super.copyLoop(loop, values, 'remainder');
  }
}

export function predicateLoops(func: Func): void {
  if (some(func.body, ({ kind }) => kind === 'loop')) new LoopPredication(func).run();
}
