// The values of variables along each path, and their merging where paths meet.
import type { Builder } from '../../ir/builder';
import type { Block, Value } from '../../ir/nodes';
import { UNDEFINED, describeTerm, partsOf, unusable, withParts } from './terms';
import type { Cell, GroupTerm, Term, UnusableTerm } from './terms';

/** A stretch of code, and what each older cell that it has changed held before. */
export interface Stretch {
  readonly serial: number;
  readonly changed: Map<Cell, Term>;
  readonly isLoop: boolean;
}

interface Edge {
  readonly terms: Map<Cell, Term>;
  readonly value: Term;
}

export interface Label extends Stretch {
  readonly block: Block;
  readonly edges: Edge[];
}

/** Thrown out of an expression whose end cannot be reached, such as a call of a helper that throws. */
export const UNREACHABLE = new Error('unreachable');

const DEEPEST_GROUP = 16;

export function mismatch(terms: readonly Term[]): UnusableTerm {
  const kinds = [...new Set(terms.map(describeTerm))];
  return (
    terms.find((term) => term.kind === 'unusable') ??
    unusable(
      kinds.length === 1
        ? `this is ${kinds[0]} that depends on the path taken. Choose between the calls or values themselves`
        : `this is ${kinds[0]} on one path and ${kinds[1]} on another. Give it a value of one kind on every path, ` +
            'and before any loop that changes it',
    )
  );
}

export const AMBIGUOUS_GROUP =
  'a list or object that is both changed and chosen at run time cannot be followed. ' +
  'Assign its items one by one, or always make a new one';

export class Flow {
  /** Every cell so far, by its serial. Groups and closures take a number too. */
  readonly cells: (Cell | undefined)[] = [];
  private readonly stretches: Stretch[] = [];

  constructor(private readonly b: Builder) {}

  nextSerial(): number {
    return this.cells.push(undefined) - 1;
  }

  cell(name: string, term: Term, constant = false): Cell {
    const cell = { serial: this.cells.length, name, constant, term };
    this.cells.push(cell);
    return cell;
  }

  group(isList: boolean, items: readonly (readonly [string, Term])[], frozen = false): GroupTerm {
    const serial = this.nextSerial();
    return {
      kind: 'group',
      isList,
      serial,
      frozen,
      cells: items.map(([key, term]) => this.cell(key, term)),
    };
  }

  list(items: readonly Term[]): GroupTerm {
    return this.group(
      true,
      items.map((term, index) => [String(index), term]),
    );
  }

  set(cell: Cell, term: Term): void {
    for (let index = this.stretches.length - 1; index >= 0; index--) {
      const { serial, changed } = this.stretches[index];
      if (cell.serial >= serial || changed.has(cell)) break;
      changed.set(cell, cell.term);
    }
    cell.term = term;
  }

  /** Returns false if a loop that is still open has written to it already. */
  freeze(group: GroupTerm): boolean {
    group.frozen = true;
    const written = ({ isLoop, changed }: Stretch): boolean =>
      isLoop && group.cells.some((cell) => changed.has(cell));
    return !this.stretches.some(written);
  }

  begin(isLoop = false): Stretch {
    const stretch = { serial: this.cells.length, changed: new Map<Cell, Term>(), isLoop };
    this.stretches.push(stretch);
    return stretch;
  }

  /** Ends a stretch and any inside it, and gives its cells the values that they had before it. */
  revert(stretch: Stretch): void {
    this.stretches.length = this.stretches.lastIndexOf(stretch);
    for (const [cell, term] of stretch.changed) cell.term = term;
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
    const stretch = this.begin();
    this.b.when(
      condition,
      () => {
        this.attempt(build);
      },
      cold,
    );
    this.revert(stretch);
  }

  open(): Label {
    const { length: serial } = this.cells;
    const label = {
      serial,
      changed: new Map(),
      isLoop: false,
      block: this.b.openBlock(),
      edges: [],
    };
    this.stretches.push(label);
    return label;
  }

  jump(label: Label, value: Term = UNDEFINED): void {
    if (this.b.dead) return;
    const terms = new Map<Cell, Term>();
    const parts: Value[] = [];
    // The items of a group that was made inside the label leave with it.
    const note = (term: Term): void => {
      parts.push(...partsOf(term));
      if (term.kind === 'group' && term.serial >= label.serial) term.cells.forEach(keep);
    };
    const keep = (cell: Cell): void => {
      if (terms.has(cell)) return;
      terms.set(cell, cell.term);
      note(cell.term);
    };
    for (const cell of label.changed.keys()) keep(cell);
    note(value);
    // A loop that is built again takes its jumps back.
    label.edges[label.block.jumps.length] = { terms, value };
    this.b.jump(label.block, parts);
  }

  /** Goes on after the label, with `value` if control falls into it. Gives what the jumps brought. */
  close(label: Label, value: Term = UNDEFINED): Term {
    const { b } = this;
    if (label.block.jumps.length > 0) this.jump(label, value);
    this.stretches.pop();
    const edges = label.edges.slice(0, label.block.jumps.length);
    if (!b.closeBlock()) return edges.at(0)?.value ?? value;
    const merger = new Merger(b, this, label, edges);
    const merged = [...label.changed.keys()].map((cell) => [cell, merger.cell(cell)] as const);
    const result = merger.terms(edges.map((edge) => edge.value));
    for (const [cell, term] of merged) cell.term = term;
    return result;
  }
}

class Merger {
  private readonly done = new Set<GroupTerm>();

  constructor(
    private readonly b: Builder,
    private readonly flow: Flow,
    private readonly label: Label,
    private readonly edges: readonly Edge[],
  ) {}

  private read(cell: Cell, edge: number): Term {
    return this.edges[edge].terms.get(cell) ?? this.label.changed.get(cell) ?? cell.term;
  }

  cell(cell: Cell, depth = 0): Term {
    return this.terms(
      this.edges.map((_, edge) => this.read(cell, edge)),
      depth,
    );
  }

  private groups(groups: readonly GroupTerm[], depth: number): Term {
    const [first] = groups;
    if (groups.every((group) => group === first)) {
      if (first.serial < this.label.serial || this.done.has(first)) return first;
      this.done.add(first);
      for (const cell of first.cells) cell.term = this.cell(cell, depth + 1);
      return first;
    }
    if (depth > DEEPEST_GROUP || !groups.every((group) => this.flow.freeze(group))) {
      return unusable(AMBIGUOUS_GROUP);
    }
    const items = first.cells.map(({ name }, index) => {
      const column = groups.map(({ cells }, edge) => this.read(cells[index], edge));
      return [name, this.terms(column, depth + 1)] as const;
    });
    return this.flow.group(first.isList, items, true);
  }

  terms(terms: readonly Term[], depth = 0): Term {
    const { b, label } = this;
    const [first] = terms;
    if (first.kind === 'outer' || first.kind === 'closure' || first.kind === 'unusable') {
      const isSame = (term: Term): boolean =>
        term === first ||
        (term.kind === 'outer' && first.kind === 'outer' && term.value === first.value);
      const escapes = first.kind === 'closure' && first.serial >= label.serial;
      return terms.every(isSame) && !escapes ? first : mismatch(terms);
    }
    const kind = describeTerm(first);
    if (terms.some((term) => term.kind !== first.kind || describeTerm(term) !== kind))
      return mismatch(terms);
    if (first.kind === 'group') return this.groups(terms as GroupTerm[], depth);

    const rows = terms.map(partsOf);
    const float = first.kind === 'number' && rows.some(([{ type }]) => type === 'f64');
    const parts = rows[0].map((_, part) => {
      const column = rows.map((row, edge) => {
        const value = row[part];
        if (!float || value.type === 'f64') return value;
        if (value.op === 'const') return b.float(Number(value.integer));
        return b.beforeJump(label.block.jumps[edge], 'tofloat', 'f64', value);
      });
      return b.merge(label.block, column);
    });
    if (
      parts.every((part, index) => part === rows[0][index]) &&
      terms.every((term) => term === first)
    )
      return first;
    const merged = withParts(first, parts);
    if (merged.kind !== 'array') return merged;
    return { ...merged, madeAt: Math.max(...terms.map((term) => (term as typeof merged).madeAt)) };
  }
}
