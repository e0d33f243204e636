// Terms in the arena's memory. The layout of a block follows from the kinds that its shape's slots may hold.
import { MOST_BYTES } from '../../../ir/layout';
import { upTo } from '../../../ir/nodes';
import type { Value } from '../../../ir/nodes';
import { inMemory } from '../builtins/arrays';
import { textOf } from '../builtins/strings';
import type { Compilation } from '../compilation';
import { learn } from '../hints';
import { columnAgain, inputAgain } from '../outside/again';
import { GivenHandle } from '../outside/exits';
import { ABSENT, constantOf, isText, partsOf, unusable, withParts } from '../terms';
import type { ArrayTerm, Option, Term } from '../terms';
import { ITEM, isSameKind } from '../terms/shapes';
import type { Kind, Shape } from '../terms/shapes';
import { doubleTerm, errorHere, leaveBy, narrowed, toDouble } from '../terms/values';
import { arenaIn } from './allocation';
import { LIST_BYTES } from './layout';
import type { BlockLayout, SlotLayout, Variant } from './layout';

const WORD = 8;
const LAST_CODE_POINT = 0x10ffff;
const UNSTORABLE =
  'a number, a boolean, an array, a list or an object, since it is kept in a list or an object that is chosen at run time';

/** An instance is boxed when its constructor ends. */
export const MOVED = unusable(
  'an instance that is kept in a list cannot give out `this` in its constructor. Do that afterwards',
);

/** With a term of each variant's type, and the tag that it has in a union. */
export interface Slot extends SlotLayout {
  readonly options: readonly Option[];
}

export interface Layout extends BlockLayout {
  readonly number: number;
  readonly slots: readonly Slot[];
}

/** A term whose parts have the right types. */
function exampleOf(c: Compilation, kind: Kind): Term {
  const value = c.b.int(0);
  switch (kind.kind) {
    case 'constant':
      return kind.value === ABSENT.value ? ABSENT : kind;
    case 'array': {
      const scratch = { sites: [], depth: 0, level: 0 };
      return { ...kind, address: value, length: value, root: value, offset: value, scratch };
    }
    case 'reference':
      return { kind: 'reference', shape: kind.shape.root, value };
    case 'input':
      return { kind: 'input', input: inputAgain(c, kind.input) };
    case 'item':
      return { kind: 'item', column: columnAgain(c, kind.column), value };
    default:
      return { kind: kind.kind, value };
  }
}

/** It keeps nothing of the translation alive. */
function variantOf(term: Term, tag: number, at: number): Variant {
  const { kind } = term;
  if (kind === 'constant') return { kind, tag, at, value: term.value };
  if (kind === 'array') return { kind, tag, at, name: term.name, prototype: term.prototype };
  if (kind === 'input') return { kind, tag, at, id: term.input.id };
  return kind === 'item'
    ? { kind, tag, at, id: term.column.id }
    : { kind: kind as 'number', tag, at };
}

function slotOf(c: Compilation, name: string, kinds: readonly Kind[], at: number): Slot {
  const { types } = c.flow;
  const terms = kinds.map((kind) => exampleOf(c, kind));
  const options = [...new Map(terms.map((term) => [types.tagOf(term), term]))].map(
    ([tag, term]) => ({ tag, term }),
  );
  let bytes = options.length > 1 ? WORD : 0;
  // Memory that is all zeros reads as absent.
  const variants = options.map(({ tag, term }) => {
    const variant = variantOf(term, tag - types.tagOf(ABSENT), bytes);
    bytes += WORD * partsOf(term).length;
    return variant;
  });
  if (variants.some(({ kind }) => kind === 'input')) c.inputs.keepsValues = true;
  return { name, at, bytes, variants, options };
}

class Layouts {
  readonly byShape = new Map<Shape, Layout>();
}

/** Undefined for a name that the shape has no slot for. */
export const slotIn = ({ form, slots }: Layout, name: string): Slot | undefined =>
  form === 'list' ? slots[0] : slots.find((slot) => slot.name === name);

/** From here on, a change to the shape means another attempt. */
export function layoutOf(c: Compilation, { root: shape }: Shape): Layout {
  const { shapes } = c.hints;
  const { byShape } = c.state(Layouts);
  const known = byShape.get(shape);
  if (known && !shapes.areStale) return known;
  shapes.relied.add(shape);
  const { form, prototype, keys } = shape;
  let bytes = 0;
  const names = form === 'list' ? [ITEM] : [...new Set([...keys, ...shape.slots.keys()])];
  const slots = names.map((name) => {
    const slot = slotOf(c, name, shape.slots.get(name) ?? [], bytes);
    bytes += slot.bytes;
    return slot;
  });
  if (form === 'list') bytes = LIST_BYTES;
  const plain = slots.map(({ name, at, bytes, variants }) => ({ name, at, bytes, variants }));
  const number = arenaIn(c).layouts.push({ form, prototype, slots: plain, bytes });
  const layout = { number, form, prototype, slots, bytes };
  byShape.set(shape, layout);
  return layout;
}

export const isStorable = (c: Compilation, given: Term): boolean =>
  c.flow.types.optionsOf(given).every(({ term }) => {
    if (term.kind === 'group')
      return (
        term.sites.length > 0 &&
        [...term.cells.values()].every(
          ({ term: item }) => item.kind === 'group' || isStorable(c, item),
        )
      );
    if (term.kind === 'constant') return !(term.value instanceof GivenHandle);
    if (term.kind === 'input') return typeof term.input.sample !== 'function';
    return /^(number|boolean|character|array|reference|item)$/.test(term.kind);
  });

/** JavaScript's arrays are collected apart, so those up to the last that a slot has held are spared. */
function keptArray(c: Compilation, given: ArrayTerm): Term {
  const array = inMemory(c, given, true);
  c.keep(array);
  if (array.root.op !== 'const') c.workspace.spare(array.root);
  return array;
}

function storableOption(c: Compilation, term: Term): Term {
  if (term.kind === 'unusable') c.refuse(term.problem);
  if (term.kind === 'group') {
    learn(c.hints.boxed, term.sites);
    c.refuse(MOVED.problem);
  }
  if (!isStorable(c, term)) c.mistyped(term, UNSTORABLE, 'Keep its numbers in a typed array');
  if (term.kind === 'array') return keptArray(c, term);
  return term.kind === 'input' && isText(term) ? constantOf(textOf(term)) : term;
}

function kindOf(term: Term): Kind {
  if (term.kind === 'array') return { kind: 'array', name: term.name, prototype: term.prototype };
  return term as Kind;
}

/** The term as a slot can hold it. The shape learns that it may. */
export function admitted(c: Compilation, shape: Shape, name: string, given: Term): Term {
  const { types } = c.flow;
  const whole = narrowed(c, given);
  const options = types
    .optionsOf(whole)
    .map(({ tag, term }) => ({ tag, term: storableOption(c, term) }));
  for (const { term } of options) c.hints.shapes.add(shape, name, kindOf(term));
  return whole.kind === 'union' ? { ...whole, options } : options[0].term;
}

/** `term` has been admitted. */
export function storeSlot(c: Compilation, slot: Slot, place: Value, term: Term): void {
  const { b, flow } = c;
  const arena = arenaIn(c);
  const given = flow.types.optionsOf(term);
  // Threads that race for a single word leave one of their values, and never a mixture.
  if (
    slot.variants.some(({ kind }) => kind !== 'number' && kind !== 'boolean') ||
    slot.bytes > WORD
  )
    arena.requireOneThread();
  let tag = b.int(0);
  slot.variants.forEach((variant, index) => {
    const like = slot.options[index].term;
    const found = given.filter((option) => isSameKind(kindOf(option.term), kindOf(like)));
    for (const option of found) {
      const isIt = term.kind === 'union' ? b.eq(term.tag, option.tag) : b.int(1);
      tag = b.select(isIt, variant.tag, tag);
    }
    const own = found.at(0)?.term;
    partsOf(own ?? like).forEach((part, at) => {
      const word = own?.kind === 'number' ? toDouble(b, part) : part;
      arena.store(place, slot.at + variant.at + WORD * at, word, WORD);
    });
  });
  if (slot.variants.length > 1) arena.store(place, slot.at, tag, WORD);
}

function loadOption(c: Compilation, like: Term, place: Value, offset: number): Term {
  const { b } = c;
  const arena = arenaIn(c);
  const word = (at: number, bytes?: number): Value =>
    arena.load('int', place, offset + WORD * at, bytes);
  if (like.kind === 'number') return doubleTerm(b, arena.load('f64', place, offset));
  if (like.kind === 'array') {
    const length = b.declare(word(1), upTo(MOST_BYTES - 1));
    return c.flow.track(withParts(like, [word(0), length, word(2), word(3)]));
  }
  if (partsOf(like).length === 0) return like;
  const value = word(0, 4);
  if (like.kind === 'boolean' || like.kind === 'character')
    b.declare(value, upTo(like.kind === 'boolean' ? 1 : LAST_CODE_POINT));
  return c.flow.track(withParts(like, [value]));
}

/** It may be absent. */
export function loadSlot(c: Compilation, slot: Slot, place: Value): Term {
  const { b, flow } = c;
  if (slot.options.length === 0) leaveBy(c, errorHere(c, RangeError, 'the list is empty'));
  const options = slot.options.map(({ tag, term }, index) => ({
    tag,
    term: loadOption(c, term, place, slot.at + slot.variants[index].at),
  }));
  if (options.length === 1) return options[0].term;
  const tags = options.map(({ tag }) => tag);
  const tag = b.add(arenaIn(c).load('int', place, slot.at), flow.types.tagOf(ABSENT));
  b.declare(tag, { lo: BigInt(Math.min(...tags)), hi: BigInt(Math.max(...tags)) });
  return { kind: 'union', tag, options };
}
