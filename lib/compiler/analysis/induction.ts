// How a loop's integers change from one iteration to the next, and which of its conditions that decides.
import { known, walk } from '../ir/nodes';
import type { Block, Loop, Statement, Value } from '../ir/nodes';
import { min, signedBits, unsignedBits } from '../ir/ranges';
import type { Range } from '../ir/ranges';
import { MOST_COEFFICIENT, combine, affineOf } from './affine';
import type { Affine } from './affine';

/** `left <= right + margin`, where both sides change by the same amount in every iteration. */
export interface Inequality {
  readonly left: Affine;
  readonly right: Affine;
  /** What must be zero or more for it to hold. */
  readonly slack: Affine;
}

/** Outcomes to take for granted in a fast copy of a loop, and what must hold for that. */
export interface Assumptions {
  readonly outcomes: Map<Value, boolean>;
  /** The first is the test that ends the loop. */
  readonly inequalities: Inequality[];
  /** Pairs of factors whose product must fit. One of each pair does not change. */
  readonly products: (readonly [Affine, Affine])[];
  /** Conditions that the loop does not change. */
  readonly invariants: [Value, boolean][];
  /** Conversions to 32 bits, as in `(y * width + x) << 2`, that then change nothing. */
  readonly idle: Set<Value>;
  /** The slack of a branch or a mask that is among them, if they are not only checks. */
  choice: Affine | undefined;
}

const MOST_INEQUALITIES = 256;
const LARGEST_CONSTANT = 2n ** 52n;
/** What gains more in an iteration is a hash or a seed, and is meant to wrap. */
const LARGEST_WRAPPED_STEP = 64;
const MOST_SHIFT = 8;
const ZERO: Affine = { terms: new Map(), constant: 0n };

const CONDITIONS = new Set(['not', 'eq', 'lt', 'ltu', 'fits', 'feq', 'flt', 'fle']);

/** Whether it is 0 or 1, whatever the code around it. */
const isCondition = ({ op, args }: Value): boolean =>
  CONDITIONS.has(op) || (op === 'and' && args.every(isCondition));

/** If it cuts an integer down to 32 bits: the values that it leaves as they are. */
export function wordRangeOf({ op, n, args }: Value): Range | undefined {
  if (op === 'sext') return n === 32 ? signedBits(32n) : undefined;
  return op === 'and' && known(args[1]) === 2 ** 32 - 1 ? unsignedBits(32n) : undefined;
}

const constant = (value: bigint): Affine => ({ terms: ZERO.terms, constant: value });

export class Induction {
  /** The parameters that grow by the same amount in each iteration. */
  readonly steps = new Map<Value, Affine>();
  /** For each select or phi whose condition is taken for granted, what it then gives. */
  private readonly usual = new Map<Value, Value>();
  private readonly found: Assumptions = {
    outcomes: new Map(),
    inequalities: [],
    products: [],
    invariants: [],
    idle: new Set(),
    choice: undefined,
  };

  /** Counters that step as `i = (i + 1) | 0`. They count as induction variables only if `wraps` allows. */
  private readonly wrapped: Value[] = [];

  /** With `wraps`, the steps hold only under its `assumptions`. */
  constructor(
    private readonly loop: Loop,
    wraps = false,
  ) {
    loop.params.forEach((param, index) => {
      if (param.type !== 'int' || loop.next === undefined) return;
      const next = loop.next[index];
      const isCounter =
        wraps &&
        wordRangeOf(next) &&
        next.args[0].op === 'add' &&
        next.args[0].args[0] === param &&
        Math.abs(known(next.args[0].args[1]) ?? Infinity) <= LARGEST_WRAPPED_STEP;
      if (isCounter) this.wrapped.push(next);
      const step = combine(affineOf(isCounter ? next.args[0] : next), affineOf(param), -1);
      const fixed = [...step.terms.keys()].every(this.isInvariant);
      if (fixed && Math.abs(Number(step.constant)) <= MOST_COEFFICIENT) this.steps.set(param, step);
    });
  }

  readonly isInvariant = (value: Value): boolean => value.depth < this.loop.depth;

  /** For a term that is a moving integer times a fixed one: the two, in that order. */
  factorsOf({ op, args }: Value): [Affine, Value] | undefined {
    const fixed = op === 'mul' ? args.findIndex(this.isInvariant) : -1;
    if (fixed < 0) return undefined;
    const moving = affineOf(args[1 - fixed], 0, this.usual);
    return this.slopeOf(moving) === undefined ? undefined : [moving, args[fixed]];
  }

  /** The change in an iteration, if that is a small constant. */
  slopeOf({ terms }: Affine): number | undefined {
    let slope = 0;
    for (const [term, coefficient] of terms) {
      if (this.isInvariant(term)) continue;
      const step = this.steps.get(term);
      if (step === undefined || step.terms.size > 0) return undefined;
      slope += coefficient * Number(step.constant);
    }
    return Math.abs(slope) <= MOST_COEFFICIENT ? slope : undefined;
  }

  /** The value as a sum, if it changes by the same amount in every iteration. */
  private affine(value: Value): Affine | undefined {
    const sum = affineOf(value, 0, this.usual);
    for (const term of sum.terms.keys()) {
      if (!this.isInvariant(term) && !this.steps.has(term) && !this.factorsOf(term))
        return undefined;
    }
    return sum;
  }

  /** Asking for more slack than is needed is safe: the iterations that lack it run the checked copy. */
  private static atMost(left: Affine, right: Affine, margin: number): Inequality {
    const { terms, constant } = combine(right, left, -1);
    return {
      left,
      right,
      slack: { terms, constant: min(constant + BigInt(margin), LARGEST_CONSTANT) },
    };
  }

  /** Inequalities that together give a comparison this outcome. */
  private implying({ op, args }: Value, truth: boolean): Inequality[] | undefined {
    if (op !== 'lt' && op !== (truth ? 'ltu' : 'eq')) return undefined;
    const [a, b] = args.map((arg) => this.affine(arg));
    if (a === undefined && b !== undefined && truth && this.slopeOf(b) === 0)
      return this.below(args[0], b);
    if (a === undefined || b === undefined) return undefined;
    const less = Induction.atMost(a, b, -1);
    let all = [truth ? less : Induction.atMost(b, a, 0)];
    if (op === 'ltu') all = [less, Induction.atMost(ZERO, a, 0)];
    // Two values that differ are taken to be on their way to meet.
    if (op === 'eq')
      all = [(this.slopeOf(less.slack) ?? -1) < 0 ? less : Induction.atMost(b, a, -1)];
    return all.every(({ slack }) => slack.constant >= -LARGEST_CONSTANT) ? all : undefined;
  }

  /** For `key[i & 3]` and `bitmap[start + (i >> 3)]`: inequalities that keep the index from 0 to below the length. */
  private below(index: Value, length: Affine): Inequality[] | undefined {
    const sum = affineOf(index, 0, this.usual);
    const moving = [...sum.terms].filter(([term]) => !this.isInvariant(term));
    if (moving.length !== 1 || moving[0][1] !== 1) return undefined;
    const [[term]] = moving;
    const { op, args } = term;
    const amount = op === 'and' || op === 'sar' || op === 'shr' ? known(args[1]) : undefined;
    const inner = amount === undefined || amount < 0 ? undefined : this.affine(args[0]);
    if (amount === undefined || inner === undefined || amount > (op === 'and' ? 255 : MOST_SHIFT))
      return undefined;
    const rest = combine(sum, { terms: new Map([[term, 1]]), constant: 0n }, -1);
    if ([...rest.terms.values(), ...length.terms.values()].some((factor) => Math.abs(factor) > 256))
      return undefined;
    if (op === 'and')
      return [
        Induction.atMost(ZERO, rest, 0),
        Induction.atMost(combine(rest, constant(BigInt(amount)), 1), length, -1),
      ];
    const scaled = combine(inner, rest, 2 ** amount);
    return [
      Induction.atMost(scaled, combine(ZERO, length, 2 ** amount), -1),
      Induction.atMost(ZERO, scaled, 0),
      Induction.atMost(ZERO, inner, 0),
    ];
  }

  /** Takes for granted that the conversions which `affine` has seen through on the way to this value do not wrap. */
  private keepWords(value: Value, seen = new Set<Value>()): void {
    const { idle, inequalities } = this.found;
    if (seen.has(value) || idle.has(value) || this.isInvariant(value)) return;
    seen.add(value);
    const [usual, range] = [this.usual.get(value), wordRangeOf(value)];
    if (usual && range) {
      const sum = this.affine(usual) as Affine;
      idle.add(value);
      inequalities.push(
        Induction.atMost(constant(range.lo), sum, 0),
        Induction.atMost(sum, constant(range.hi), 0),
      );
    }
    for (const source of usual ? [usual] : value.args) this.keepWords(source, seen);
  }

  private noteWord(value: Value): void {
    if (wordRangeOf(value) && this.affine(value.args[0])) this.usual.set(value, value.args[0]);
  }

  private add(condition: Value, truth: boolean, inequalities: readonly Inequality[]): void {
    if (this.found.inequalities.length > MOST_INEQUALITIES) return;
    this.found.outcomes.set(condition, truth);
    this.found.inequalities.push(...inequalities);
    this.keepWords(condition);
  }

  /** Takes for granted a condition that nearly always has this outcome, if it can be tested before the loop. */
  private predicate(condition: Value, truth: boolean): void {
    const { op, args } = condition;
    const { outcomes, products, invariants } = this.found;
    if (outcomes.has(condition) || op === 'const') return;
    if (op === 'not') {
      this.predicate(args[0], !truth);
    } else if (op === 'and' && truth && !this.isInvariant(condition) && args.every(isCondition)) {
      for (const arg of args) this.predicate(arg, true);
    } else if (this.isInvariant(condition)) {
      outcomes.set(condition, truth);
      invariants.push([condition, truth]);
    } else if (op === 'fits' && truth) {
      const [a, b] = args.map((arg) => this.affine(arg));
      const slopes = [a, b].map((factor) => factor && this.slopeOf(factor));
      if (!a || !b || !slopes.includes(0) || slopes.includes(undefined)) return;
      outcomes.set(condition, true);
      products.push([a, b]);
      this.keepWords(condition);
    } else {
      const inequalities = this.implying(condition, truth);
      if (inequalities) this.add(condition, truth, inequalities);
    }
  }

  private isAssumed(condition: Value, truth: boolean): boolean {
    const { op, args } = condition;
    if (this.found.outcomes.get(condition) === truth) return true;
    if (op === 'not') return this.isAssumed(args[0], !truth);
    return op === 'and' && truth && args.every((arg) => this.isAssumed(arg, true));
  }

  private noteSelect(select: Value, end: Affine): void {
    const [condition, usual] = select.args;
    if (select.n === 0) {
      this.splitOn(condition, end);
      return;
    }
    this.predicate(condition, true);
    if (this.isAssumed(condition, true)) this.usual.set(select, usual);
  }

  private noteJoin({ jumps, results }: Block, unreached: ReadonlySet<Statement>): void {
    const taken = jumps.filter((jump) => !unreached.has(jump));
    if (taken.length === 1) results.forEach((phi, at) => this.usual.set(phi, taken[0].args[at]));
  }

  /** A choice that changes only as the loop nears its end, as that of a tail's mask does. */
  private splitOn(given: Value, end: Affine): void {
    const condition = given.op === 'not' ? given.args[0] : given;
    if (condition.op !== 'lt' || this.found.outcomes.has(condition)) return;
    for (const truth of [true, false]) {
      const inequalities = this.implying(condition, truth) ?? [];
      if (!inequalities.some(({ slack }) => this.endsWith(slack, end))) continue;
      this.add(condition, truth, inequalities);
      this.found.choice ??= inequalities[0].slack;
    }
  }

  private endsWith(slack: Affine, end: Affine): boolean {
    const slope = this.slopeOf(slack) ?? 0;
    if (slope >= 0) return false;
    const bounds = [...end.terms.keys()].filter(this.isInvariant);
    if (bounds.length > 0) return bounds.some((bound) => slack.terms.has(bound));
    return (
      2 * (Number(slack.constant) / -slope) >= Number(end.constant) / -(this.slopeOf(end) ?? -1)
    );
  }

  /** A test that every iteration makes, and that ends the loop once enough iterations have run. */
  private noteEnd(statement: Statement, inner: ReadonlySet<Block>): void {
    if (statement.kind !== 'when') return;
    const last = statement.body.at(-1);
    if (last?.kind !== 'exit' && (last?.kind !== 'jump' || inner.has(last.target))) return;
    const negated = statement.condition.op === 'not';
    const condition = negated ? statement.condition.args[0] : statement.condition;
    const inequalities = this.implying(condition, negated);
    // An equality that leaves a loop with a known end is a search, and may be met at any time.
    if (!inequalities || (condition.op === 'eq' && this.found.inequalities.length > 0)) return;
    if ((this.slopeOf(inequalities[0].slack) ?? -1) < 0) this.add(condition, negated, inequalities);
  }

  /** Undefined if the loop has no trip count. */
  assumptions(): Assumptions | undefined {
    const { body } = this.loop;
    const inner = new Set<Block>();
    walk(body, (statement) => statement.kind === 'block' && inner.add(statement));
    for (const statement of body) {
      if (statement.kind === 'value') this.noteWord(statement);
      else this.noteEnd(statement, inner);
    }
    const end = this.found.inequalities.at(0)?.slack;
    if (end === undefined) return undefined;
    const unreached = new Set<Statement>();
    const visit = (statement: Statement): void => {
      if (statement.kind === 'guard') this.predicate(statement.condition, true);
      else if (statement.kind === 'value') {
        if (statement.op === 'select') this.noteSelect(statement, end);
        else this.noteWord(statement);
      } else if (statement.kind === 'when' && statement.cold) {
        this.predicate(statement.condition, false);
        if (this.isAssumed(statement.condition, false))
          walk(statement.body, (one) => unreached.add(one));
      } else if ('body' in statement) {
        if (statement.kind === 'when') this.splitOn(statement.condition, end);
        statement.body.forEach(visit);
        if (statement.kind === 'block') this.noteJoin(statement, unreached);
      }
    };
    body.forEach(visit);
    for (const next of this.wrapped) this.keepWords(next);
    return this.wrapped.every((next) => this.found.idle.has(next)) ? this.found : undefined;
  }

  /** The most that a parameter can grow in an iteration, if it never shrinks. Otherwise Infinity. */
  growthOf(param: Value, next: Value, budget = 8): number {
    const { op, args, incoming } = next;
    if (next === param) return 0;
    if (budget === 0) return Infinity;
    if (
      op === 'phi' &&
      incoming &&
      next.depth === param.depth &&
      !this.loop.params.includes(next)
    ) {
      if (incoming.length > 3) return Infinity;
      return Math.max(...incoming.map((value) => this.growthOf(param, value, budget - 1)));
    }
    if (op !== 'add') return Infinity;
    const amounts = args.map(largestOf);
    const rest = amounts[1] <= amounts[0] ? 0 : 1;
    return amounts[1 - rest] + this.growthOf(param, args[rest], budget - 1);
  }
}

/** The most that a value which is never negative can be, whatever the code around it. */
function largestOf(value: Value): number {
  const { op, args, n, intrinsic } = value;
  if (op === 'const') return value.lo >= 0 ? value.n : Infinity;
  if (op === 'load' && n === 1) return 255;
  if (op === 'and' && known(args[1]) !== undefined) return largestOf(args[1]);
  return intrinsic?.largest ?? Infinity;
}
