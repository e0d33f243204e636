// The merging of terms at a label. Those of one type share phis, and different types make a union.
import type { Builder } from '../../../ir/builder';
import { BYTES } from '../../../ir/nodes';
import type { Type, Value } from '../../../ir/nodes';
import { holds } from '../syntax/check';
import { ABSENT, describeTerm, partsOf, unusable, withParts } from '.';
import type {
  ArrayTerm,
  Cell,
  ClosureTerm,
  Edge,
  GroupTerm,
  Label,
  Scratch,
  Term,
  UnusableTerm,
} from '.';
import type { Types } from './types';

/** What merging needs of the flow of a function. */
export interface Groups {
  readonly types: Types;
  freeze(group: GroupTerm): boolean;
  track(term: Term): Term;
  unify(terms: readonly Term[]): void;
  group(like: GroupTerm, items: Iterable<readonly [string, Term]>, frozen: boolean): GroupTerm;
}

/** A term for each edge, or undefined where the edge brings another type. */
type Column = readonly (Term | undefined)[];

export const DEEPEST_GROUP = 16;
export const MOST_OPTIONS = 64;

export const AMBIGUOUS_GROUP = unusable(
  'a list or object that is both changed and chosen at run time cannot be followed. ' +
    'Assign its items one by one, or always make a new one',
);

export const LINKED_GROUPS = unusable(
  'a linked structure from outside cannot be followed. Keep the nodes in typed arrays, and link them by index',
);

export function pathDependent(term: Term): UnusableTerm {
  const advice = 'Choose between the calls or values themselves';
  return unusable(`this is ${describeTerm(term)} that depends on the path taken. ${advice}`);
}

/** What stands in a phi where its term is not the one that counts. */
export function placeholder(b: Builder, type: Type): Value {
  if (type === 'number') return b.number(0);
  return type === 'bigint' ? b.bigint(0n) : b.constant(type, new Uint8Array(BYTES[type]));
}

/** Whether it names a variable that was made at or after this serial, whose value would not outlast its branch. */
function capturesSince(closure: ClosureTerm, serial: number, seen = new Set<Term>()): boolean {
  if (closure.serial < serial || seen.has(closure)) return false;
  seen.add(closure);
  const { node, scope } = closure;
  return holds(node, (one) => {
    if (one.type === 'ThisExpression') return (scope.activation.returns?.serial ?? -1) >= serial;
    const cell = one.type === 'Identifier' ? scope.find(one.name) : undefined;
    if (cell === undefined || cell.serial < serial) return false;
    return cell.term.kind !== 'closure' || capturesSince(cell.term, serial, seen);
  });
}

export function joinScratch(a: Scratch | undefined, b: Scratch | undefined): Scratch | undefined {
  if (a === undefined || b === undefined) return a ?? b;
  const sites = [...new Set([...a.sites, ...b.sites])];
  return { sites, depth: Math.max(a.depth, b.depth), level: Math.min(a.level, b.level) };
}

export class Merger {
  private readonly done = new Set<GroupTerm>();

  constructor(
    private readonly b: Builder,
    private readonly flow: Groups,
    private readonly label: Label,
    private readonly edges: readonly Edge[],
  ) {}

  private read(cell: Cell | undefined, edge: number): Term {
    if (cell === undefined) return ABSENT;
    const found = this.edges[edge].terms.get(cell) ?? this.label.changed.get(cell);
    return found ?? (cell.serial >= this.label.serial ? ABSENT : cell.term);
  }

  cell(cell: Cell): Term {
    return this.terms(this.edges.map((_, edge) => this.read(cell, edge)));
  }

  /** One group on every edge stays itself. Several become a copy, and none of them may change after that. */
  private groups(column: readonly (GroupTerm | undefined)[], depth: number): Term {
    const groups = [...new Set(column.filter((group) => group !== undefined))];
    const [first] = groups;
    if (groups.length === 1) {
      if (first.serial < this.label.serial || this.done.has(first)) return first;
      this.done.add(first);
      for (const cell of first.cells.values()) {
        const items = this.edges.map((edge, at) =>
          edge.groups.has(first) ? this.read(cell, at) : undefined,
        );
        cell.term = this.terms(items, depth + 1);
      }
      return first;
    }
    if (depth > DEEPEST_GROUP) return LINKED_GROUPS;
    if (!groups.every((group) => this.flow.freeze(group))) return AMBIGUOUS_GROUP;
    const items = [...new Set(groups.flatMap(({ cells }) => [...cells.keys()]))].map((name) => {
      const terms = column.map((group, edge) => group && this.read(group.cells.get(name), edge));
      return [name, this.terms(terms, depth + 1)] as const;
    });
    return this.flow.group({ ...first, sites: groups.flatMap(({ sites }) => sites) }, items, true);
  }

  private ofOneType(column: Column, depth: number): Term {
    const { b, label } = this;
    const terms = column.filter((term) => term !== undefined);
    const [first] = terms;
    if (first.kind === 'group') return this.groups(column as (GroupTerm | undefined)[], depth);
    if (
      first.kind === 'message' ||
      (first.kind === 'closure' && capturesSince(first, label.serial))
    ) {
      return pathDependent(first);
    }
    const rows = column.map((term) => term && partsOf(term));
    const own = partsOf(first);
    const parts = own.map((part, at) => {
      const isShared = part.region.open && rows.every((row) => !row || row[at] === part);
      if (isShared && terms.length < column.length) return part;
      const values = rows.map((row) => row?.[at] ?? placeholder(b, part.type));
      return b.merge(label.block, values);
    });
    if (terms.every((term) => term === first) && parts.every((part, at) => part === own[at]))
      return first;
    const merged = withParts(first, parts);
    if (merged.kind !== 'array') return this.flow.track(merged);
    return this.flow.track({
      ...merged,
      scratch: (terms as ArrayTerm[]).map(({ scratch }) => scratch).reduce(joinScratch),
    });
  }

  terms(column: Column, depth = 0): Term {
    const { b, flow, label } = this;
    const first = column.find((term) => term !== undefined) as Term;
    const isPlain = first.kind === 'number' || first.kind === 'boolean';
    if (isPlain && column.every((term) => term?.kind === first.kind))
      return this.ofOneType(column, depth);
    const byTag = new Map<number, (Term | undefined)[]>();
    column.forEach((term, edge) => {
      for (const { tag, term: option } of term ? flow.types.optionsOf(term) : []) {
        const terms = byTag.get(tag) ?? column.map(() => undefined);
        terms[edge] = option;
        byTag.set(tag, terms);
      }
    });
    const options = [...byTag].map(([tag, terms]) => ({ tag, term: this.ofOneType(terms, depth) }));
    const spoilt = options.find(({ term }) => term.kind === 'unusable');
    if (spoilt || options.length === 1) return (spoilt ?? options[0]).term;
    flow.unify(options.map(({ term }) => term));
    if (options.length > MOST_OPTIONS) return pathDependent(options[0].term);
    const tags = column.map((term) => {
      if (term?.kind === 'union') return term.tag;
      return b.int(term ? flow.types.tagOf(term) : options[0].tag);
    });
    return { kind: 'union', tag: b.merge(label.block, tags), options };
  }
}
