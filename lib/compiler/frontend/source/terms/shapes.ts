// The types of what is in the arena. Each place that makes an object or a list has a shape, and shapes
// that meet in a variable or in a slot become one, as in Steensgaard's analysis. A slot has every type
// that any code stores in it. All this outlasts a restart, so that reads come to know of later writes.
import type * as ast from 'acorn';
import type { Column, Input } from '../outside/inputs';

/** A `tuple` is a list whose length and indices are all constants, so that each item has a slot of its own. */
export type Form = 'object' | 'tuple' | 'list';

/** An input or a column may be of an earlier attempt. */
export type Kind =
  | { readonly kind: 'number' | 'boolean' | 'character' }
  | { readonly kind: 'constant'; readonly value: unknown }
  | { readonly kind: 'array'; readonly name: string; readonly prototype: object }
  | { readonly kind: 'reference'; readonly shape: Shape }
  | { readonly kind: 'input'; readonly input: Input }
  | { readonly kind: 'item'; readonly column: Column };

/** The name of a list's one slot. */
export const ITEM = '';

export class Shape {
  readonly slots = new Map<string, Kind[]>();
  /** The shape that it has become part of. */
  merged: Shape | undefined;

  /** `keys` are those that it is made with. */
  constructor(
    public form: Form,
    readonly prototype: object,
    readonly keys: readonly string[],
  ) {}

  get root(): Shape {
    return this.merged?.root ?? this;
  }
}

export const canMerge = (a: Omit<Shape, 'root' | 'slots' | 'merged'>, b: Shape): boolean =>
  a.form === 'object'
    ? b.form === 'object' &&
      a.prototype === b.prototype &&
      JSON.stringify(a.keys) === JSON.stringify(b.keys)
    : b.form !== 'object';

function pathOf({ origin }: Column): unknown[] {
  if (origin.from === 'list') return [origin.list.sample];
  return [...pathOf(origin.parent), origin.from === 'property' ? origin.key : undefined];
}

function identityOf(kind: Kind): readonly unknown[] {
  switch (kind.kind) {
    case 'constant':
      return [kind.value];
    case 'array':
      return [kind.name, kind.prototype];
    case 'reference':
      return [kind.shape.root];
    case 'input':
      return [kind.input.sample];
    case 'item':
      return pathOf(kind.column);
    default:
      return [];
  }
}

export function isSameKind(a: Kind, b: Kind): boolean {
  const [p, q] = [identityOf(a), identityOf(b)];
  return a.kind === b.kind && p.length === q.length && p.every((part, at) => part === q[at]);
}

export class Shapes {
  /** Code of this attempt relies on the layouts of these. */
  readonly relied = new Set<Shape>();
  /** One of them has changed since, so the attempt is good only for learning. */
  areStale = false;
  private readonly bySite = new Map<ast.Node, Map<string, Shape>>();

  startAttempt(): void {
    this.relied.clear();
    this.areStale = false;
  }

  /** `path` is the chain of calls that leads to the site. */
  at(site: ast.Node, path: string, form: Form, prototype: object, keys: readonly string[]): Shape {
    const shapes = this.bySite.get(site) ?? new Map<string, Shape>();
    let key = JSON.stringify([path, form, keys]);
    while ((shapes.get(key)?.prototype ?? prototype) !== prototype) key += '+';
    const shape = shapes.get(key) ?? new Shape(form, prototype, keys);
    this.bySite.set(site, shapes.set(key, shape));
    return shape.root;
  }

  private changed(shape: Shape): void {
    this.areStale ||= this.relied.has(shape);
  }

  /** Notes that the slot may hold this kind. */
  add(given: Shape, name: string, kind: Kind): void {
    const { root: shape } = given;
    const key = shape.form === 'list' ? ITEM : name;
    const kinds = shape.slots.get(key) ?? [];
    shape.slots.set(key, kinds);
    if (kinds.some((other) => isSameKind(other, kind))) return;
    for (const other of kinds) {
      if (kind.kind !== 'reference' || other.kind !== 'reference') continue;
      if (!canMerge(kind.shape, other.shape)) continue;
      this.merge(other.shape, kind.shape);
      return;
    }
    kinds.push(kind);
    this.changed(shape);
  }

  private addAll(shape: Shape, slots: readonly (readonly [string, readonly Kind[]])[]): void {
    for (const [name, kinds] of slots) for (const kind of kinds) this.add(shape, name, kind);
  }

  /** Gives all the items of a tuple one slot. */
  makeList({ root: shape }: Shape): void {
    if (shape.form === 'list') return;
    const slots = [...shape.slots];
    shape.slots.clear();
    shape.form = 'list';
    this.areStale = true;
    this.addAll(shape, slots);
  }

  merge({ root: shape }: Shape, { root: other }: Shape): void {
    if (shape === other) return;
    other.merged = shape;
    this.areStale = true;
    if (shape.form !== other.form || shape.keys.length !== other.keys.length) this.makeList(shape);
    this.addAll(shape, [...other.slots]);
  }
}
