// What is known of integers at the point that the builder has reached. Bounds are kept on the
// values themselves, and a trail undoes them when a branch ends.
import { known } from './nodes';
import type { Value } from './nodes';
import { LIMIT, above, below, magnitude } from './ranges';

export class Facts {
  private readonly values: Value[] = [];
  private readonly bounds: number[] = [];

  get mark(): number {
    return this.values.length;
  }

  undo(mark: number): void {
    const { values, bounds } = this;
    while (values.length > mark) {
      const value = values.pop() as Value;
      value.hi = bounds.pop() as number;
      value.lo = bounds.pop() as number;
    }
  }

  /** Bounds that contradict those known can arise only in code that never runs, and are ignored. */
  narrow(value: Value, least: number, most: number): void {
    const lo = Math.max(value.lo, least);
    const hi = Math.min(value.hi, most);
    if (lo > hi || (lo === value.lo && hi === value.hi) || value.op === 'const') return;
    // Past 2^53 a bound stands for several integers, so it cannot pin one down.
    if (lo === hi && Math.abs(lo) > LIMIT) return;
    this.values.push(value);
    this.bounds.push(value.lo, value.hi);
    value.lo = lo;
    value.hi = hi;
  }

  /** Also narrows `x` when the value is `x + constant`. */
  private refine(value: Value, lo: number, hi: number): void {
    this.narrow(value, lo, hi);
    const step = value.op === 'add' ? known(value.args[1]) : undefined;
    if (step === undefined || magnitude(value.args[0]) > LIMIT) return;
    const [least, most] = [value.lo - step, value.hi - step];
    const exact = (bound: number): boolean => Math.abs(bound) < LIMIT;
    this.narrow(value.args[0], exact(least) ? least : -Infinity, exact(most) ? most : Infinity);
  }

  private exclude(value: Value, excluded: number | undefined): void {
    if (value.lo === excluded) this.refine(value, above(value.lo), Infinity);
    else if (value.hi === excluded) this.refine(value, -Infinity, below(value.hi));
  }

  assume(condition: Value, truth: boolean): void {
    // A condition that was moved up may be 0 or 1 only where it came from. Here it is just not 0.
    if (truth) this.exclude(condition, 0);
    else this.narrow(condition, 0, 0);
    const { op, args } = condition;
    const a = args[0];
    const b = args[1];
    if (op === 'not') {
      this.assume(a, !truth);
    } else if (op === 'lt' && !truth) {
      this.refine(a, b.lo, Infinity);
      this.refine(b, -Infinity, a.hi);
    } else if (op === 'lt' || (op === 'ltu' && truth && b.lo >= 0)) {
      this.refine(a, op === 'lt' ? -Infinity : 0, below(b.hi));
      this.refine(b, above(a.lo), Infinity);
    } else if (op === 'eq' && truth) {
      this.refine(a, b.lo, b.hi);
      this.refine(b, a.lo, a.hi);
    } else if (op === 'eq') {
      this.exclude(a, known(b));
    } else if (op === (truth ? 'and' : 'or') && a.lo >= 0 && a.hi <= 1 && b.lo >= 0 && b.hi <= 1) {
      this.assume(a, truth);
      this.assume(b, truth);
    }
  }
}
