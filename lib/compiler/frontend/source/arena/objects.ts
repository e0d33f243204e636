// Objects and tuples in the arena. One is *boxed* there, in place of being a variable for each property, if
// it is put in a list that changes at run time, or is both changed and chosen at run time.
import type * as ast from 'acorn';
import type { Compilation } from '../compilation';
import { ABSENT } from '../terms';
import type { GroupTerm, ReferenceTerm, Term } from '../terms';
import type { Form, Shape } from '../terms/shapes';
import { arenaIn } from './allocation';
import { MOVED, admitted, layoutOf, loadSlot, slotIn, storeSlot } from './slots';
import type { Slot } from './slots';

export const shapeAt = (
  c: Compilation,
  site: ast.Node,
  form: Form,
  prototype: object,
  keys: readonly string[],
): Shape => c.hints.shapes.at(site, c.scope.activation.path, form, prototype, keys);

export function newRecord(c: Compilation, shape: Shape, items: readonly Term[]): ReferenceTerm {
  const { keys } = shape;
  const terms = new Map(keys.map((key, at) => [key, admitted(c, shape, key, items[at])]));
  const layout = layoutOf(c, shape);
  const value = arenaIn(c).allocate(c.b.int(layout.bytes), layout.number);
  for (const slot of layout.slots) storeSlot(c, slot, value, terms.get(slot.name) ?? ABSENT);
  return c.flow.track({ kind: 'reference', shape, value });
}

/** For an object that has just been made. */
export function boxedIfNeeded(c: Compilation, group: GroupTerm): Term {
  const { sites, cells, prototype } = group;
  if (!c.hints.boxed.has(sites[0])) return group;
  const items = [...cells.values()].map(({ term }) => term);
  for (const cell of cells.values()) c.flow.set(cell, MOVED);
  group.frozen = true;
  return newRecord(c, shapeAt(c, sites[0], 'object', prototype, [...cells.keys()]), items);
}

/** It may be absent. */
export function readField(c: Compilation, { shape, value }: ReferenceTerm, name: string): Term {
  const slot = slotIn(layoutOf(c, shape), name);
  return slot ? loadSlot(c, slot, value) : ABSENT;
}

export function writeField(c: Compilation, object: ReferenceTerm, name: string, given: Term): void {
  const { shape, value } = object;
  if (!shape.keys.includes(name)) admitted(c, shape, name, ABSENT);
  const term = admitted(c, shape, name, given);
  storeSlot(c, slotIn(layoutOf(c, shape), name) as Slot, value, term);
}

export const keysOf = (c: Compilation, { shape }: ReferenceTerm): string[] =>
  layoutOf(c, shape).slots.map(({ name }) => name);
