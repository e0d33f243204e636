// What a loop carries from round to round. That is known only once its body has been built, so it is
// guessed first. If the body proves a guess wrong, the guess is widened and the loop is built again.
import { MOST_BYTES } from '../../ir/layout';
import { upTo } from '../../ir/nodes';
import type { Loop, Value } from '../../ir/nodes';
import { ANY, BOOLEAN, SAFE, contains, hull } from '../../ir/ranges';
import type { Range } from '../../ir/ranges';
import type { Compilation } from './compilation';
import { AMBIGUOUS_GROUP, mismatch } from './flow';
import { toFloat } from './numbers';
import { describeTerm, numberOf, partsOf, unusable, withParts } from './terms';
import type { Cell, GroupTerm, Term, UnusableTerm } from './terms';

/** Undefined stands for a term that does not change. */
export type Guess =
  | undefined
  | UnusableTerm
  | { readonly kind: 'items'; readonly items: readonly Guess[] }
  /** For each part: 0 if it does not change, or else which of its ladder's ranges it keeps to, from 1. */
  | {
      readonly kind: 'parts';
      readonly float: boolean;
      readonly rungs: readonly number[];
      readonly madeAt: number;
    };

/** By the serial of each cell. */
export type Guesses = Map<number, { readonly name: string; readonly guess: Guess }>;

const LIMIT = SAFE + 1n;
const BIT: Range[] = [BOOLEAN];
/** Each range is joined with that of the first value, so a number's first says that it never falls. */
const LADDERS: Partial<Record<Term['kind'], readonly (readonly Range[])[]>> = {
  number: [[{ lo: LIMIT, hi: LIMIT }, upTo(LIMIT), { lo: -LIMIT, hi: LIMIT }]],
  boolean: [BIT],
  register: [[ANY]],
  bigint: [[ANY], [{ lo: -1n, hi: 0n }, ANY], BIT],
  array: [[ANY], [upTo(MOST_BYTES - 1)], [ANY]],
};

function ladderOf(term: Term, part: number): readonly Range[] {
  return term.kind === 'array' && term.held ? [ANY] : (LADDERS[term.kind]?.[part] ?? []);
}

const DEEPEST_GROUP = 16;

const madeAtOf = (term: Term): number => (term.kind === 'array' ? term.madeAt : -1);

/** For a variable that the loop's text assigns. */
export function firstGuess(term: Term): Guess {
  const rungs = term.kind === 'bigint' ? [1, 0, 0] : partsOf(term).map(() => 1);
  return rungs.length > 0 ? { kind: 'parts', float: false, rungs, madeAt: -1 } : undefined;
}

/** One term's way round the loop. */
interface Course {
  readonly guess: Guess;
  readonly init: Term;
  head: Term;
  readonly items: Course[];
}

export class Carried {
  private readonly courses = new Map<Cell, Course>();
  /** The next value of each of the loop's parameters. */
  private readonly next = new Map<Value, Value>();
  private readonly firstRanges = new Map<Value, Range>();
  private wrong = false;

  /** Before the loop is opened. */
  constructor(
    private readonly c: Compilation,
    private readonly guesses: Guesses,
  ) {
    for (const [serial, { name, guess }] of guesses) {
      const cell = c.flow.cells.at(serial);
      if (cell?.name === name) this.courses.set(cell, this.prepare(cell.term, guess));
    }
  }

  private prepare(term: Term, guess: Guess): Course {
    const course = (kept: Guess, init: Term, items: Course[] = []): Course => ({
      guess: kept,
      init,
      head: init,
      items,
    });
    if (guess?.kind === 'items') {
      if (term.kind !== 'group' || term.cells.length !== guess.items.length)
        return course(undefined, term);
      if (!this.c.flow.freeze(term)) return course(unusable(AMBIGUOUS_GROUP), term);
      return course(
        guess,
        term,
        term.cells.map((cell, index) => this.prepare(cell.term, guess.items[index])),
      );
    }
    if (guess?.kind !== 'parts') return course(guess, term);
    if (guess.rungs.length !== partsOf(term).length) return course(undefined, term);
    return course(
      guess,
      guess.float && term.kind === 'number' ? numberOf(toFloat(this.c, term.value)) : term,
    );
  }

  private start(loop: Loop, course: Course): Term {
    const { b, flow } = this.c;
    const { guess, init, items } = course;
    if (guess?.kind === 'unusable') course.head = guess;
    if (guess?.kind === 'items' && init.kind === 'group') {
      const heads = items.map(
        (item, index) => [init.cells[index].name, this.start(loop, item)] as const,
      );
      course.head = flow.group(init.isList, heads, true);
    }
    if (guess?.kind === 'parts') {
      const parts = partsOf(init).map((part, index) => {
        const rung = guess.rungs[index];
        const range = rung === 0 ? undefined : ladderOf(init, index).at(rung - 1);
        if (range === undefined) return part;
        const param = b.param(loop, part, hull(range, part));
        this.firstRanges.set(param, hull(part, part));
        return param;
      });
      const head = withParts(init, parts);
      course.head =
        head.kind === 'array' ? { ...head, madeAt: Math.max(head.madeAt, guess.madeAt) } : head;
    }
    return course.head;
  }

  /** Gives the cells their values at the head of the loop. */
  enter(loop: Loop): void {
    for (const [cell, course] of this.courses) {
      if (course.guess) this.c.flow.set(cell, this.start(loop, course));
    }
  }

  private revise(guess: Guess): Guess {
    this.wrong = true;
    return guess;
  }

  private checkGroup(course: Course, head: GroupTerm, end: GroupTerm, depth: number): Guess {
    if (depth > DEEPEST_GROUP || !this.c.flow.freeze(end))
      return this.revise(unusable(AMBIGUOUS_GROUP));
    if (course.guess === undefined) this.wrong = true;
    const items = end.cells.map(({ term }, index) => {
      const init = head.cells[index].term;
      return this.check(
        course.items.at(index) ?? { guess: undefined, init, head: init, items: [] },
        term,
        depth + 1,
      );
    });
    return { kind: 'items', items };
  }

  private checkParts({ guess, init, head }: Course, end: Term): Guess {
    const { c } = this;
    if (madeAtOf(end) >= c.b.depth) {
      return this.revise(
        unusable(
          'scratch that is made in a loop lasts only for that round. Make it before the loop',
        ),
      );
    }
    const heads = partsOf(head);
    const old =
      guess?.kind === 'parts' ? guess : { float: false, rungs: heads.map(() => 0), madeAt: -1 };
    const ends = partsOf(end).map((part, index) =>
      heads[index].type === 'f64' ? toFloat(c, part) : part,
    );
    const float = old.float || ends[0].type !== heads[0].type;
    const rungs = ends.map((part, index) => {
      const ladder = ladderOf(head, index);
      let rung = old.rungs[index];
      if (rung === 0 && c.b.resolve(part) === c.b.resolve(heads[index])) return 0;
      const holds = (): boolean => {
        const range =
          rung === old.rungs[index]
            ? (heads[index].bounds ?? ANY)
            : hull(ladder[rung - 1], partsOf(init)[index]);
        return part.type !== 'int' || contains(range, part);
      };
      for (rung ||= 1; rung < ladder.length && !holds();) rung++;
      this.next.set(heads[index], part);
      return rung;
    });
    const madeAt = Math.max(old.madeAt, madeAtOf(end));
    const same =
      float === old.float &&
      madeAt <= madeAtOf(head) &&
      rungs.every((rung, at) => rung === old.rungs[at]);
    const made: Guess = { kind: 'parts', float, rungs, madeAt };
    return same ? made : this.revise(made);
  }

  /** A guess that fits what the body has made of the term. */
  private check(course: Course, end: Term, depth = 0): Guess {
    const { guess, head } = course;
    if (guess?.kind === 'unusable' || (guess === undefined && end === head)) return guess;
    if (head.kind === 'outer' && end.kind === 'outer' && head.value === end.value) return guess;
    if (
      head.kind !== end.kind ||
      describeTerm(head) !== describeTerm(end) ||
      !(head.kind === 'group' || head.kind in LADDERS)
    ) {
      return this.revise(mismatch([head, end]));
    }
    if (head.kind === 'group') return this.checkGroup(course, head, end as GroupTerm, depth);
    return this.checkParts(course, end);
  }

  /**
   * At the end of the body, where `changed` has what each cell held before the loop. Gives the next
   * values of the parameters, or undefined if a guess has had to be widened.
   */
  finish(loop: Loop, changed: ReadonlyMap<Cell, Term>): Value[] | undefined {
    for (const [cell, init] of changed) {
      const course = this.courses.get(cell) ?? { guess: undefined, init, head: init, items: [] };
      const guess = this.check(course, cell.term);
      if (guess) this.guesses.set(cell.serial, { name: cell.name, guess });
    }
    if (this.wrong) return undefined;
    return loop.params.map((param) => {
      const next = this.next.get(param) as Value;
      // The bounds that the body gave it are tighter than those guessed, and as true.
      if (param.type === 'int') param.bounds = hull(this.firstRanges.get(param) ?? ANY, next);
      return next;
    });
  }
}
