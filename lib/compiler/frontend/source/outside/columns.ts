// Lists from outside that a run-time index reads. The runtime copies what is used of their items into
// columns before the call, and writes changed numbers back after it.
import { types } from 'node:util';
import { arrayKind } from '../../../../arrays';
import { handleClassOf } from '../../../../random-core/compilable';
import { MOST_BYTES, arrayAt } from '../../../ir/layout';
import { upTo } from '../../../ir/nodes';
import type { Type, Value } from '../../../ir/nodes';
import { descriptorOf } from '../builtins/identity';
import type { Compilation } from '../compilation';
import { externalsOf, nextArray, registerIn, termOf } from './externals';
import { HOLE, ROWS } from './inputs';
import type { Column, ColumnOrigin, Input } from './inputs';
import { MOST_OPTIONS } from '../terms/merge';
import { learn } from '../hints';
import { fromUser } from '../refusals';
import { UNDEFINED, booleanOf, elementBytes } from '../terms';
import type { ItemTerm, Term } from '../terms';
import { doubleTerm, errorHere, leaveBy, narrowed, numeric, toDouble } from '../terms/values';

/** Some items of a column, which are those of one list. */
export interface Span {
  readonly column: Column;
  readonly start: Value;
  readonly length: Value;
}

const COPIED = 'the runtime has copied every item';
export const ITEMS = Symbol('items');

export const ONE_KIND =
  'For an index that is known only at run time, its items must all be numbers, arrays of one kind, lists, or objects of one class';

function kindOfItem(item: unknown): Column['kind'] {
  if (typeof item === 'number' || typeof item === 'boolean') return typeof item as 'number';
  if (typeof item !== 'object' || item === null || types.isProxy(item)) return 'value';
  if (arrayKind(item) !== undefined) return 'array';
  if (Array.isArray(item)) return 'list';
  return handleClassOf(item) || registerIn(item) || ArrayBuffer.isView(item) ? 'value' : 'object';
}

/** Undefined if they have no one kind. */
export function kindOfAll(c: Compilation, samples: readonly unknown[]): Column['kind'] | undefined {
  if (samples.length === 0) return c.hints.emptyLists ? 'empty' : 'number';
  if (samples.every((item) => typeof item === 'number' || item === undefined)) return 'number';
  const [first] = samples;
  // A few generators are chosen between by branches, so that each has its own values made ahead.
  const handles = handleClassOf(first);
  const isMany = samples.length > MOST_OPTIONS || (c.hints.listsGenerators && handles?.isGenerator);
  const kind = handles && isMany ? 'object' : kindOfItem(first);
  const isLike = (item: unknown): boolean => {
    if (kind === 'value') return item === first;
    if (kind === 'boolean') return typeof item === 'boolean';
    return (
      Object(item) === item &&
      kindOfItem(item) === kindOfItem(first) &&
      Object.getPrototypeOf(item) === Object.getPrototypeOf(first)
    );
  };
  return samples.every(isLike) ? kind : undefined;
}

/** With undefined for each hole, and with no call of its iterator. */
export const itemsIn = (list: unknown): unknown[] =>
  fromUser(() =>
    Array.from({ length: (list as unknown[]).length }, (_, at) => (list as unknown[])[at]),
  );

function addColumn(
  c: Compilation,
  origin: ColumnOrigin,
  name: string,
  samples: readonly unknown[],
): Column {
  const kind = kindOfAll(c, samples);
  if (kind === undefined) {
    const list = listBehind({ origin }).sample as unknown[];
    if (list.length <= MOST_OPTIONS) learn(c.hints.mixed, [list]);
    c.refuse(`${name} is not of one kind. ${ONE_KIND}`);
  }
  const { columns } = c.inputs;
  const hasMemory = kind === 'number' || kind === 'boolean' || kind === 'array' || kind === 'list';
  const column: Column = {
    id: columns.length,
    origin,
    name,
    samples,
    kind,
    index: hasMemory ? nextArray(c) : -1,
    holey: kind === 'number' && samples.includes(undefined),
    children: new Map(),
    written: false,
    compared: false,
  };
  columns.push(column);
  return column;
}

export function childOf(c: Compilation, parent: Column, key: PropertyKey): Column {
  let child = parent.children.get(key);
  if (child) return child;
  if (key === ITEMS) {
    child = addColumn(
      c,
      { from: 'rows', parent },
      `${parent.name}[j]`,
      parent.samples.flatMap(itemsIn),
    );
  } else {
    const samples = fromUser(() =>
      parent.samples.map((item): unknown => Reflect.get(item as object, key)),
    );
    child = addColumn(
      c,
      { from: 'property', parent, key },
      `${parent.name}.${String(key)}`,
      samples,
    );
  }
  parent.children.set(key, child);
  return child;
}

export function spanOfList(c: Compilation, list: Input): Span {
  const [input, length] = externalsOf(c).lengthOf(list);
  const found = c.inputs.columns.find(
    ({ origin }) => origin.from === 'list' && origin.list === list,
  );
  const column =
    found ??
    addColumn(c, { from: 'list', list, length: input }, `${list.name}[i]`, itemsIn(list.sample));
  return { column, start: c.b.int(0), length };
}

function listBehind({ origin }: Pick<Column, 'origin'>): Input {
  return origin.from === 'list' ? origin.list : listBehind(origin.parent);
}

const addressOf = ({ b }: Compilation, { index }: Column, at: Value, bytes: number): Value =>
  b.element(b.input('int', arrayAt(index)), at, bytes);

function load(c: Compilation, column: Column, type: Type, address: Value, bytes?: number): Value {
  const value = c.b.access(COPIED, () => c.b.load(type, address, bytes));
  c.listOf.set(value, listBehind(column));
  return value;
}

/** Of where a row is, which no code can change. */
function loadPlace(c: Compilation, column: Column, address: Value, bytes?: number): Value {
  c.b.immutable = true;
  const value = load(c, column, 'int', address, bytes);
  c.b.immutable = false;
  return value;
}

export function spanOfRow(c: Compilation, { column, value }: ItemTerm): Span {
  const { b } = c;
  const address = addressOf(c, column, value, 4);
  const [start, end] = [0, 4].map((offset) => loadPlace(c, column, b.add(address, offset), 4));
  return { column: childOf(c, column, ITEMS), start, length: b.zext(b.sub(end, start), 32) };
}

/** A number from memory, or undefined if it has the bits of a hole. */
export function numberOrHole(c: Compilation, double: Value): Term {
  const { b, flow } = c;
  const options = [UNDEFINED, doubleTerm(b, double)].flatMap((term) => flow.types.optionsOf(term));
  const isHole = b.eq(b.binary('shr', b.transfer('int', double), 32), HOLE);
  // Arithmetic turns a hole into an ordinary NaN.
  const asNumber = doubleTerm(b, b.binary('fadd', double, b.float(-0))).value;
  return {
    kind: 'union',
    tag: b.select(isHole, options[0].tag, options[1].tag),
    options,
    asNumber,
  };
}

/** The index has been checked. */
export function readColumn(c: Compilation, column: Column, at: Value): Term {
  const { b } = c;
  const [sample] = column.samples;
  switch (column.kind) {
    case 'number':
    case 'boolean': {
      const double = load(c, column, 'f64', addressOf(c, column, at, 8));
      if (column.kind === 'boolean') return booleanOf(b.ne(b.transfer('int', double), 0));
      return column.holey ? numberOrHole(c, double) : doubleTerm(b, double);
    }
    case 'array': {
      const name = arrayKind(sample) as string;
      const entry = addressOf(c, column, at, 16);
      const bytes = b.declare(loadPlace(c, column, b.add(entry, 8)), upTo(MOST_BYTES - 1));
      return {
        kind: 'array',
        name,
        prototype: Object.getPrototypeOf(sample) as object,
        address: loadPlace(c, column, entry),
        length: b.binary('shr', bytes, Math.log2(elementBytes(name))),
        root: b.add(at, (column.id + 1) * ROWS),
        offset: b.int(-1),
      };
    }
    case 'value':
      return termOf(c, sample, column.name);
    case 'empty':
      return leaveBy(c, errorHere(c, RangeError, 'the list is empty'));
    default:
      return { kind: 'item', column, value: at };
  }
}

export function writeColumn(c: Compilation, column: Column, at: Value, given: Term): void {
  const { b } = c;
  const term = narrowed(c, given);
  const isNumber =
    term.kind === 'number' ||
    (term.kind === 'union' &&
      term.options.every((one) => one.term.kind === 'number' || one.term === UNDEFINED));
  if (column.kind === 'number' ? !isNumber : column.kind !== 'boolean' || term.kind !== 'boolean') {
    c.refuse(
      `only a number can be assigned to ${column.name}, and only where there is one. Keep an order or a choice as indices, in a typed array`,
    );
  }
  const list = listBehind(column);
  if (
    column.origin.from === 'list' &&
    (Object.isFrozen(list.sample) || c.hints.fixed.has(list.sample))
  ) {
    c.refuse(
      `${list.name} cannot be changed, since it is frozen or its items must be constants. Keep what changes in a typed array`,
    );
  }
  column.written = true;
  b.access(COPIED, () => b.store(addressOf(c, column, at, 8), storedNumber(c, term, column.holey)));
}

/** The double that a list keeps for a term. Only one with holes can keep undefined. */
export function storedNumber(c: Compilation, term: Term, holey: boolean): Value {
  const { b } = c;
  if (term.kind !== 'union') return toDouble(b, numeric(c, term));
  const missing = term.options.find((option) => option.term === UNDEFINED);
  const number = term.options.find((option) => option.term.kind === 'number')?.term;
  if (term.options.length > 2 || !missing || !number)
    return c.mistyped(term, 'a number, to be kept in this list');
  const isNumber = b.ne(term.tag, missing.tag);
  const double = (): Value => toDouble(b, numeric(c, number));
  if (holey)
    return b.choose(
      b.not(isNumber),
      () => b.transfer('f64', b.int(BigInt(HOLE) << 32n)),
      double,
      true,
    );
  b.guard(isNumber, () => errorHere(c, TypeError, 'a list of numbers cannot keep undefined'));
  return double();
}

export function readItemProperty(c: Compilation, item: ItemTerm, key: PropertyKey): Term {
  const { column, value } = item;
  const prototype = Object.getPrototypeOf(column.samples[0]) as object | null;
  const member = descriptorOf(column.samples[0] as object, key);
  if (
    prototype &&
    member &&
    !Object.hasOwn(column.samples[0] as object, key) &&
    (member.get ?? typeof member.value === 'function')
  ) {
    const owner = externalsOf(c).inputFor(prototype, column.name);
    if (column.samples.every((sample) => !Object.hasOwn(sample as object, key)))
      return externalsOf(c).get(owner, key, item);
  }
  if (member?.get)
    c.refuse(`${column.name}.${String(key)} is a getter of each item's own. Put it in their class`);
  return readColumn(c, childOf(c, column, key), value);
}

export function writeItemProperty(
  c: Compilation,
  item: ItemTerm,
  key: PropertyKey,
  term: Term,
): void {
  const { column, value } = item;
  const prototype = Object.getPrototypeOf(column.samples[0]) as object | null;
  const externals = externalsOf(c);
  if (
    prototype &&
    externals.callSetter(externals.inputFor(prototype, column.name), key, item, term)
  )
    return;
  writeColumn(c, childOf(c, column, key), value, term);
}
