// The values of variables along each path, and their merging where paths meet.
import type * as ast from 'acorn';
import type { Builder } from '../../../ir/builder';
import type { Value } from '../../../ir/nodes';
import { RESTART, learn } from '../hints';
import type { Hints } from '../hints';
import { Merger } from './merge';
import { ABSENT, UNDEFINED, numberOf, partsOf } from '.';
import type { Cell, GroupTerm, Label, Term, UndoLog } from '.';
import { canMerge } from './shapes';
import { Types } from './types';

/** Thrown out of an expression whose end cannot be reached, such as a call of a helper that throws. */
export const UNREACHABLE = new Error('unreachable');

export class Flow {
  readonly types = new Types();
  /** By its serial: each variable and group so far. A closure takes a number too. */
  readonly made: (Cell | GroupTerm | undefined)[] = [];
  /** Properties of objects from outside, which are older than everything. Their serials are negative. */
  private readonly fields: Cell[] = [];
  private readonly logs: UndoLog[] = [];
  /** The sites of the groups that are chosen between at run time. */
  readonly chosen = new Set<ast.Node>();
  /** What may point into the arena in the function that is being built, and whether each is an array's root. */
  pointers = new Map<Value, boolean>();

  constructor(
    private readonly b: Builder,
    private readonly hints: Hints,
  ) {}

  get serial(): number {
    return this.made.length;
  }

  nextSerial(): number {
    return this.made.push(undefined) - 1;
  }

  cell(name: string, term: Term, constant = false): Cell {
    const cell = { serial: this.serial, name, constant, term };
    this.made.push(cell);
    return cell;
  }

  field(name: string, term: Term): Cell {
    const cell = { serial: -1 - this.fields.length, name, constant: false, term };
    this.fields.push(cell);
    return cell;
  }

  /** The cell that now has the place which another had, before some code was built again. */
  find(serial: number, name: string): Cell | undefined {
    const found = serial < 0 ? this.fields.at(-1 - serial) : this.made.at(serial);
    if (found && 'cells' in found) return found.cells.get(name);
    return found?.name === name ? found : undefined;
  }

  group(
    { form, prototype, sites }: Pick<GroupTerm, 'form' | 'prototype' | 'sites'>,
    items: Iterable<readonly [string, Term]>,
    frozen = false,
  ): GroupTerm {
    const { serial } = this;
    const cells = new Map<string, Cell>();
    for (const [name, term] of items) cells.set(name, { serial, name, constant: false, term });
    const group: GroupTerm = { kind: 'group', form, prototype, sites, serial, frozen, cells };
    this.made.push(group);
    return group;
  }

  /** A property that is new starts as absent, on every path that has not added it. */
  cellOf({ cells, serial }: GroupTerm, name: string): Cell {
    const cell = cells.get(name) ?? { serial, name, constant: false, term: ABSENT };
    cells.set(name, cell);
    return cell;
  }

  list(items: readonly Term[], site?: ast.Node): GroupTerm {
    const length = ['length', numberOf(this.b.number(items.length))] as const;
    const like = { form: 'fixed', prototype: Array.prototype, sites: site ? [site] : [] } as const;
    return this.group(like, [
      length,
      ...items.map((term, index) => [String(index), term] as const),
    ]);
  }

  set(cell: Cell, term: Term): void {
    for (let index = this.logs.length - 1; index >= 0; index--) {
      const { serial, changed } = this.logs[index];
      if (cell.serial >= serial || changed.has(cell)) break;
      changed.set(cell, cell.term);
    }
    cell.term = term;
  }

  /** Returns false if a loop that is still open has written to it already. */
  freeze(group: GroupTerm): boolean {
    group.frozen = true;
    for (const site of group.sites) this.chosen.add(site);
    const cells = [...group.cells.values()];
    const isWritten = this.logs.some(
      ({ isLoop, changed }) => isLoop && cells.some((cell) => changed.has(cell)),
    );
    if (isWritten && group.cells.has('data') && group.form !== 'object')
      learn(this.hints.fixedLength, group.sites);
    return !isWritten;
  }

  /** Every term that has new parts must pass through here, or its block could be collected. */
  track<T extends Term>(term: T): T {
    if (term.kind === 'reference') this.pointers.set(term.value, false);
    else if (term.kind === 'array' && term.scratch) this.pointers.set(term.root, true);
    return term;
  }

  pointersInScope(): [Value, boolean][] {
    for (const value of this.pointers.keys())
      if (!value.region.open || value.op === 'const') this.pointers.delete(value);
    return [...this.pointers];
  }

  /** For the types of one variable. Those that can share a shape in the arena do, from the next attempt on. */
  unify(terms: readonly Term[]): void {
    const { shapes, boxed } = this.hints;
    for (const one of terms) {
      if (one.kind !== 'reference') continue;
      for (const other of terms) {
        if (other.kind === 'group') {
          const form = other.form === 'object' ? 'object' : 'list';
          const like = { form, prototype: other.prototype, keys: [...other.cells.keys()] } as const;
          if (canMerge(like, one.shape)) learn(boxed, other.sites);
        } else if (other.kind === 'reference' && other.shape !== one.shape) {
          if (!canMerge(other.shape, one.shape)) continue;
          shapes.merge(one.shape, other.shape);
          throw RESTART;
        }
      }
    }
  }

  begin(isLoop = false): UndoLog {
    const log = { serial: this.serial, changed: new Map<Cell, Term>(), isLoop };
    this.logs.push(log);
    return log;
  }

  /** Ends a log and any inside it, and gives its cells the values that they had before it. */
  revert(log: UndoLog): void {
    this.logs.length = this.logs.lastIndexOf(log);
    for (const [cell, term] of log.changed) cell.term = term;
  }

  /** Runs code that may turn out never to reach its end. The builder is then left dead. */
  attempt(build: () => void): void {
    if (this.b.dead) return;
    try {
      build();
    } catch (error) {
      if (error !== UNREACHABLE) throw error;
    }
  }

  /** `build` must leave by a jump or an exit. */
  when(condition: Value, build: () => void, cold = false): void {
    if (this.b.dead) return;
    if (condition.lo === 1n) {
      this.attempt(build);
      return;
    }
    const log = this.begin();
    this.b.when(
      condition,
      () => {
        this.attempt(build);
      },
      cold,
    );
    this.revert(log);
  }

  open(): Label {
    const { serial } = this;
    const label = {
      serial,
      changed: new Map(),
      isLoop: false,
      block: this.b.openBlock(),
      edges: [],
    };
    this.logs.push(label);
    return label;
  }

  jump(label: Label, value: Term = UNDEFINED): void {
    if (this.b.dead) return;
    const terms = new Map<Cell, Term>();
    const groups = new Set<GroupTerm>();
    const parts: Value[] = [];
    const note = (term: Term): void => {
      if (term.kind === 'union') {
        parts.push(term.tag);
        for (const option of term.options) note(option.term);
      } else if (term.kind !== 'group') {
        parts.push(...partsOf(term));
      } else if (term.serial >= label.serial && !groups.has(term)) {
        groups.add(term);
        term.cells.forEach(keep);
      }
    };
    const keep = (cell: Cell): void => {
      terms.set(cell, cell.term);
      note(cell.term);
    };
    for (const cell of label.changed.keys()) keep(cell);
    note(value);
    // A loop that is built again takes its jumps back.
    label.edges[label.block.jumps.length] = { terms, groups, value };
    this.b.jump(label.block, parts);
  }

  /** Goes on after the label, with `value` if control falls into it. Gives what the jumps brought. */
  close(label: Label, value: Term = UNDEFINED): Term {
    const { b } = this;
    if (label.block.jumps.length > 0) this.jump(label, value);
    this.logs.pop();
    const edges = label.edges.slice(0, label.block.jumps.length);
    if (!b.closeBlock()) return edges.at(0)?.value ?? value;
    const merger = new Merger(b, this, label, edges);
    const merged = [...label.changed.keys()].map((cell) => [cell, merger.cell(cell)] as const);
    const result = merger.terms(edges.map((edge) => edge.value));
    for (const [cell, term] of merged) cell.term = term;
    return result;
  }

  /** The term, unless control cannot get here. */
  reached(term: Term): Term {
    if (this.b.dead) throw UNREACHABLE;
    return term;
  }

  /** What `first` or `second` gives, as the condition says. */
  choose(condition: Value, first: () => Term, second: () => Term, cold = false): Term {
    const end = this.open();
    const arm = (run: () => Term) => (): void => {
      this.jump(end, run());
    };
    this.when(condition, arm(first), cold);
    this.attempt(arm(second));
    return this.reached(this.close(end));
  }
}
