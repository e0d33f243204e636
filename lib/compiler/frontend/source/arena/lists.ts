// Lists in the arena, whose items may be anything that a slot can hold.
import type * as ast from 'acorn';
import type { Value } from '../../../ir/nodes';
import { checkedIndex } from '../builtins/arrays';
import type { Compilation } from '../compilation';
import { RESTART } from '../hints';
import { ABSENT, UNDEFINED } from '../terms';
import type { ReferenceTerm, Term } from '../terms';
import { constantNumber } from '../terms/constants';
import { ITEM } from '../terms/shapes';
import type { Shape } from '../terms/shapes';
import { errorHere, integerTerm } from '../terms/values';
import { arenaIn } from './allocation';
import { BLOCK, CAPACITY, ITEMS, LENGTH, LIST_BYTES, PLAIN } from './layout';
import { newRecord, readField, shapeAt, writeField } from './objects';
import { admitted, layoutOf, loadSlot, storeSlot } from './slots';
import type { Slot } from './slots';

export const LONGEST_LIST = 2 ** 31 - 1;
const LONGEST_TUPLE = 16;
const FIRST_CAPACITY = 3;

export const isTuple = (term: Term): boolean =>
  term.kind === 'reference' && term.shape.root.form === 'tuple';

/** For what a tuple cannot do. */
export function requireList(c: Compilation, list: ReferenceTerm): void {
  if (!isTuple(list)) return;
  c.hints.shapes.makeList(list.shape);
  throw RESTART;
}

export class BoxedList {
  constructor(
    private readonly c: Compilation,
    private readonly list: ReferenceTerm,
  ) {}

  private get slot(): Slot {
    requireList(this.c, this.list);
    return layoutOf(this.c, this.list.shape).slots[0];
  }

  private get(field: number): Value {
    return arenaIn(this.c).load('int', this.list.value, field, 4);
  }

  set(field: number, value: Value): void {
    requireList(this.c, this.list);
    arenaIn(this.c).requireOneThread();
    arenaIn(this.c).store(this.list.value, field, value, 4);
  }

  get length(): Value {
    const { c, list } = this;
    return isTuple(list) ? c.b.int(list.shape.root.keys.length) : this.get(LENGTH);
  }

  /** A term for each type that its items may have. */
  get examples(): Term[] {
    const { slots } = layoutOf(this.c, this.list.shape);
    return slots.flatMap(({ options }) => options.map(({ term }) => term));
  }

  get mayHaveHoles(): boolean {
    return this.examples.includes(ABSENT);
  }

  private placeOf(at: Value): Value {
    const { b } = this.c;
    return b.add(this.get(ITEMS), b.mul(at, this.slot.bytes));
  }

  /** The name of a tuple's slot. */
  private nameOf(index: Term): string {
    const { c, list } = this;
    const otherwise = (): void => {
      requireList(c, list);
    };
    return String(constantNumber(c, index, 'the index of a list', '', otherwise));
  }

  /** It may be absent. */
  read(index: Term): Term {
    const { c, list, length } = this;
    if (isTuple(list) && index.kind === 'number') return readField(c, list, this.nameOf(index));
    const [at] = checkedIndex(c, integerTerm(c.b, length), length, index);
    return loadSlot(c, this.slot, this.placeOf(at));
  }

  /** `term` has been admitted. */
  storeAt(at: Value, term: Term): void {
    storeSlot(this.c, this.slot, this.placeOf(at), term);
  }

  /** Makes holes of the items from `start` up to `end`. */
  clear(start: Value, end: Value): void {
    const { b } = this.c;
    const address = arenaIn(this.c).addressOf(this.placeOf(start));
    b.runtime('fill', address, b.int(0), b.mul(b.sub(end, start), this.slot.bytes));
  }

  /** Makes room for so many items. */
  private reserve(wanted: Value): void {
    const { c, length } = this;
    const { b } = c;
    const arena = arenaIn(c);
    const { bytes } = this.slot;
    const grow = (): void => {
      b.guard(b.le(wanted, LONGEST_LIST), () => errorHere(c, RangeError, 'Invalid array length'));
      const capacity = b.min(b.add(b.mul(wanted, 2), 3), LONGEST_LIST);
      const block = arena.allocate(b.mul(capacity, bytes), PLAIN);
      const [to, from] = [block, this.get(ITEMS)].map((place) => arena.addressOf(place));
      b.only(b.ne(length, 0), () => b.runtime('move', to, from, b.mul(length, bytes)));
      for (const field of [ITEMS, BLOCK]) this.set(field, block);
      this.set(CAPACITY, capacity);
    };
    b.only(b.lt(this.get(CAPACITY), wanted), grow, true);
  }

  push(given: Term): void {
    const { c, list } = this;
    requireList(c, list);
    const term = admitted(c, list.shape, ITEM, given);
    const { length } = this;
    this.reserve(c.b.add(length, 1));
    this.storeAt(length, term);
    this.set(LENGTH, c.b.add(length, 1));
  }

  /** One with holes may be assigned anywhere, and any other up to its end. */
  write(index: Term, given: Term): void {
    const { c, list } = this;
    const { b } = c;
    const name = isTuple(list) && index.kind === 'number' ? this.nameOf(index) : undefined;
    if (name !== undefined && list.shape.keys.includes(name)) {
      writeField(c, list, name, given);
      return;
    }
    requireList(c, list);
    const term = admitted(c, list.shape, ITEM, given);
    const { length, mayHaveHoles } = this;
    const limit = mayHaveHoles ? b.int(LONGEST_LIST) : b.add(length, 1);
    const [at] = checkedIndex(c, integerTerm(b, length), c.isShared ? length : limit, index);
    const extend = (): void => {
      this.reserve(b.add(at, 1));
      if (mayHaveHoles) this.clear(length, at);
      this.set(LENGTH, b.add(at, 1));
    };
    if (!c.isShared) b.only(b.le(length, at), extend, true);
    this.storeAt(at, term);
  }

  /** Takes the first item or the last, which may be absent. */
  take(isFirst: boolean): Term {
    const { c, length, slot } = this;
    const { b, flow } = c;
    const remove = (): Term => {
      const left = b.sub(length, 1);
      const item = loadSlot(c, slot, this.placeOf(isFirst ? b.int(0) : left));
      if (isFirst) {
        this.set(ITEMS, this.placeOf(b.int(1)));
        this.set(CAPACITY, b.sub(this.get(CAPACITY), 1));
      }
      this.set(LENGTH, left);
      return item;
    };
    return flow.choose(b.eq(length, 0), () => UNDEFINED, remove, true);
  }
}

/** With no items, and room for `capacity`. */
export function emptyList(c: Compilation, shape: Shape, capacity: Value): ReferenceTerm {
  const { b } = c;
  const { number, slots } = layoutOf(c, shape);
  const bytes = b.add(b.mul(capacity, slots[0].bytes), LIST_BYTES);
  const value = arenaIn(c).allocate(bytes, number);
  const fields = [b.add(value, LIST_BYTES), b.int(0), capacity, value];
  [ITEMS, LENGTH, CAPACITY, BLOCK].forEach((field, at) => {
    arenaIn(c).store(value, field, fields[at], 4);
  });
  return c.flow.track({ kind: 'reference', shape, value });
}

export const listShapeAt = (c: Compilation, site: ast.Node): Shape =>
  shapeAt(c, site, 'list', Array.prototype, []);

export function boxedList(c: Compilation, site: ast.Node, items: readonly Term[]): ReferenceTerm {
  const { b } = c;
  const isShort = items.length > 0 && items.length <= LONGEST_TUPLE;
  const shape = isShort
    ? shapeAt(c, site, 'tuple', Array.prototype, Object.keys(items))
    : listShapeAt(c, site);
  if (shape.form === 'tuple') return newRecord(c, shape, items);
  const terms = items.map((item) => admitted(c, shape, ITEM, item));
  const list = emptyList(c, shape, b.int(Math.max(items.length, FIRST_CAPACITY)));
  const boxed = new BoxedList(c, list);
  terms.forEach((term, at) => {
    boxed.storeAt(b.int(at), term);
  });
  boxed.set(LENGTH, b.int(items.length));
  return list;
}

/** `new Array(count)`, with `filler` in each place. */
export function filledList(c: Compilation, count: Value, filler: Term): ReferenceTerm {
  const { b } = c;
  const shape = listShapeAt(c, c.site);
  const term = admitted(c, shape, ITEM, filler);
  const list = emptyList(c, shape, count);
  const boxed = new BoxedList(c, list);
  if (filler === ABSENT) boxed.clear(b.int(0), count);
  else
    b.iterate(
      [b.int(0)],
      (at) => b.lt(at, count),
      (at) => (boxed.storeAt(at, term), [b.add(at, 1)]),
    );
  boxed.set(LENGTH, count);
  return list;
}
