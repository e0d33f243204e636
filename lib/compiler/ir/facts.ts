// What is known of integers at the point that the builder has reached. Bounds are kept on the
// values themselves, and an undo log takes them back when a branch ends.
import { within } from './nodes';
import type { Op, Value } from './nodes';
import * as ranges from './ranges';
import type { Range } from './ranges';

type Rule = (a: Range, b: Range) => Range;

const { ANY, BOOLEAN } = ranges;
const RULES: Partial<Record<Op, Rule>> = ranges.BINARY_RULES;
const ZERO: Range = { lo: 0n, hi: 0n };

function selected(condition: Value, a: Value, b: Value): Range {
  const [x, y] = condition.op === 'lt' ? condition.args : [];
  if (x === a && y === b) return ranges.minimumOf(a, b);
  if (x !== b || y !== a) return ranges.hull(a, b);
  const isNegation =
    a.op === 'sub' && a.args[0].hi === 0n && a.args[0].lo === 0n && a.args[1] === b;
  return isNegation ? ranges.absoluteOf(b) : ranges.maximumOf(a, b);
}

/** What an operation can give, from what its operands can be. */
export function rangeOf(op: Op, args: readonly Value[], n: number): Range {
  const rule = RULES[op];
  if (rule) return rule(args[0], args[1]);
  switch (op) {
    case 'sext':
      return ranges.signedBits(BigInt(n));
    case 'load':
      return n < 8 ? ranges.unsignedBits(BigInt(8 * n)) : ANY;
    case 'transfer':
      return args[0].type === 'f32' ? ranges.unsignedBits(32n) : ANY;
    case 'select':
      return selected(args[0], args[1], args[2]);
    case 'not':
      return ranges.negation(args[0]);
    case 'compare.lt':
    case 'compare.le':
    case 'compare.eq':
    case 'number.isInteger':
    case 'number.truthy':
    case 'feq':
    case 'flt':
    case 'fle':
      return BOOLEAN;
    default:
      return ANY;
  }
}

export class Facts {
  private readonly values: Value[] = [];
  private readonly bounds: bigint[] = [];

  /** Unless it `learns`, every value keeps the bounds of its type. */
  constructor(readonly learns: boolean) {}

  get mark(): number {
    return this.values.length;
  }

  undo(mark: number): void {
    const { values, bounds } = this;
    while (values.length > mark) {
      const value = values.pop() as Value;
      value.hi = bounds.pop() as bigint;
      value.lo = bounds.pop() as bigint;
    }
  }

  /** Bounds that contradict those known can arise only in code that never runs, and are ignored. */
  narrow(value: Value, range: Range): void {
    if (!this.learns) return;
    const lo = range.lo > value.lo ? range.lo : value.lo;
    const hi = range.hi < value.hi ? range.hi : value.hi;
    if (lo > hi || (lo === value.lo && hi === value.hi)) return;
    this.values.push(value);
    this.bounds.push(value.lo, value.hi);
    value.lo = lo;
    value.hi = hi;
  }

  /** Also narrows `x` when the value is `x + constant`. */
  private refine(value: Value, range: Range): void {
    this.narrow(value, range);
    if (value.op !== 'add' || value.args[1].op !== 'const') return;
    const [x, step] = value.args;
    this.narrow(x, ranges.summandOf(x, step.lo, value));
  }

  /** A number that equals a constant can be used as one, such as for an immediate. It may be -0 for 0. */
  private equate(value: Value, { op, type, n }: Value): void {
    if (op !== 'const' || type !== 'number' || value.type !== type || !Number.isSafeInteger(n))
      return;
    this.narrow(value, { lo: BigInt(n), hi: BigInt(n) });
  }

  assume(condition: Value, truth: boolean): void {
    // A condition that was hoisted may be 0 or 1 only where it came from. Here it is just not 0.
    this.refine(condition, truth ? ranges.without(condition, 0n) : ZERO);
    const { op, args } = condition;
    const a = args[0];
    const b = args[1];
    if (op === 'not') {
      this.assume(a, !truth);
    } else if (op === 'lt') {
      this.refine(a, truth ? ranges.below(b) : ranges.atLeast(b));
      this.refine(b, truth ? ranges.above(a) : ranges.atMost(a));
    } else if (op === 'ltu' && truth && b.lo >= 0n) {
      this.refine(a, ranges.belowUnsigned(b));
      this.refine(b, ranges.above(a));
    } else if (op === 'eq' && truth) {
      this.refine(a, b);
      this.refine(b, a);
    } else if (op === 'eq' && b.op === 'const') {
      this.refine(a, ranges.without(a, b.lo));
    } else if (op === 'compare.eq' && truth) {
      this.equate(a, b);
      this.equate(b, a);
    } else if (op === (truth ? 'and' : 'or') && within(a, 0, 1) && within(b, 0, 1)) {
      this.assume(a, truth);
      this.assume(b, truth);
    }
  }
}
