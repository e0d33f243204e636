// What the methods of typed arrays and lists are built from, and the making of arrays from others.
import { known } from '../../../ir/nodes';
import type { Value } from '../../../ir/nodes';
import { addressIn, inMemory, newArray, rawElement, reserve } from './arrays';
import { arrayClassName } from './identity';
import type { Compilation } from '../compilation';
import { check, integerWithin } from '../outside/exits';
import { allocateScratch, typeNamed } from '../outside/heap';
import type { ArrayType } from '../outside/heap';
import { inline } from '../syntax/inlining';
import { isFixed, itemsOf, lengthOfList, newList } from './lists';
import { readMember, requireOwnIterator, writeMember } from '../syntax/members';
import { parse } from '../syntax/parse';
import type { Source } from '../syntax/parse';
import { HELPERS } from './prelude';
import { UNDEFINED, elementBytes, isCallable, isList, isUndefined } from '../terms';
import type { ArrayTerm, Term } from '../terms';
import { integerTerm, narrowed, numberTerm, numeric, primitiveOf } from '../terms/values';
import { clampedInteger, partBetween, relativeIndex, subarray } from './views';

const LONGEST_SCRATCH = 2 ** 20;

export function runPrelude(c: Compilation, f: object, self: Term, args: readonly Term[]): Term {
  const source = parse(f) as Source;
  const unit = { f, source, uses: [], isBuiltin: true };
  return c.flow.reached(inline(c, { node: source.node, unit, parent: undefined }, self, args));
}

export const helper = (c: Compilation, name: keyof typeof HELPERS, ...args: Term[]): Term =>
  runPrelude(c, Reflect.get(HELPERS, name), UNDEFINED, args);

const isTyped = (term: Term): term is ArrayTerm =>
  term.kind === 'array' && term.name.endsWith('Array');

/** Of an array or a list, as an `int`. */
export function countOf(c: Compilation, term: Term): Value {
  return c.b.js('number.toInteger', [
    numeric(c, isList(term) ? lengthOfList(c, term) : readMember(c, term, 'length')),
  ]);
}

/** An array of zeros, from a `number`. */
export function arrayOfLength(c: Compilation, type: ArrayType, length: Term): ArrayTerm {
  const count = primitiveOf(c, length);
  const isSmall =
    typeof count === 'number' && Number.isInteger(count) && count >= 0 && count <= LONGEST_SCRATCH;
  return isSmall ? newArray(c, type, count + 0) : allocateScratch(c, type, numeric(c, length));
}

/** With any contents. */
export function spareArray(c: Compilation, type: ArrayType, length: Value): ArrayTerm {
  const count = known(c.b.resolve(length));
  return count !== undefined && count <= LONGEST_SCRATCH
    ? reserve(c, type, count)
    : allocateScratch(c, type, integerTerm(c.b, length).value, false);
}

/** The parts have been checked to lie within their arrays. */
function copyItems(
  c: Compilation,
  to: ArrayTerm,
  at: Value,
  from: Term,
  start: Value,
  count: Value,
): void {
  const { b } = c;
  if (from.kind !== 'array' || from.name !== to.name) {
    helper(c, 'copy', to, integerTerm(b, at), from, integerTerm(b, start), integerTerm(b, count));
    return;
  }
  const [target, source] = [
    addressIn(c, inMemory(c, to, true), at),
    addressIn(c, inMemory(c, from), start),
  ];
  b.runtime('move', target, source, b.mul(count, elementBytes(to.name)));
}

/** As `new Kind(from)`, for an array or a list. */
export function arrayCopying(
  c: Compilation,
  type: ArrayType,
  from: Term,
  start?: Value,
  length?: Value,
): ArrayTerm {
  const { b } = c;
  const items = isFixed(c, from) && !start ? itemsOf(c, from)?.map((read) => read()) : undefined;
  const count = length ?? (items ? b.int(items.length) : countOf(c, from));
  const array = spareArray(c, type, count);
  items?.forEach((item, at) => {
    writeMember(c, array, numberTerm(c, at), item);
  });
  if (!items) copyItems(c, array, b.int(0), from, start ?? b.int(0), count);
  return array;
}

/** What a method that makes an array like this one makes. A subclass's constructor could do anything. */
export function speciesOf(c: Compilation, array: ArrayTerm, method: string): ArrayType {
  c.inputs.arrayMembers.add('constructor');
  if (arrayClassName(Reflect.get(array.prototype, 'constructor')) !== undefined) return array;
  return c.refuse(
    `${method} would call the constructor of a subclass of ${array.name}. Pass a plain ${array.name}`,
  );
}

export function fillArray(
  c: Compilation,
  array: ArrayTerm,
  [item = UNDEFINED, from, to]: readonly Term[],
): Term {
  const { b } = c;
  const raw = rawElement(c, array.name, item);
  const size = elementBytes(array.name);
  const [start, count] = partBetween(c, array.length, from, to);
  const bits = b.zext(raw.type === 'int' ? raw : b.transfer('int', raw), 8 * size);
  const pattern = b.mul(bits, (2n ** 64n - 1n) / (2n ** BigInt(8 * size) - 1n));
  b.runtime('fill', addressIn(c, inMemory(c, array, true), start), pattern, b.mul(count, size));
  return array;
}

export function setArray(
  c: Compilation,
  array: ArrayTerm,
  [given = UNDEFINED, offset = UNDEFINED]: readonly Term[],
): Term {
  const { b } = c;
  let from = narrowed(c, given);
  if (!isTyped(from) && !isList(from)) c.mistyped(from, 'a typed array or a list');
  const count = from.kind === 'array' ? from.length : countOf(c, from);
  const at = clampedInteger(c, offset, b.int(0), b.add(array.length, 1));
  const error = (): Error => new RangeError('offset is out of bounds');
  check(c, b.le(0, at), [], error);
  check(c, b.le(b.add(at, count), array.length), [], error);
  if (from.kind === 'array' && from.name !== array.name) {
    // Elements of another size could be overwritten before they are read.
    const source = inMemory(c, from);
    const end = (one: ArrayTerm): Value => addressIn(c, one, one.length);
    const overlaps = b.and(b.ltu(source.address, end(array)), b.ltu(array.address, end(source)));
    from = c.flow.choose(
      overlaps,
      () => arrayCopying(c, source, source),
      () => source,
      true,
    );
  }
  copyItems(c, array, at, from, b.int(0), count);
  return UNDEFINED;
}

export function copyWithin(
  c: Compilation,
  array: ArrayTerm,
  [target = UNDEFINED, from, to]: readonly Term[],
): Term {
  const { b } = c;
  const at = relativeIndex(c, target, b.int(0), array.length);
  const [start, count] = partBetween(c, array.length, from, to);
  copyItems(c, array, at, array, start, b.min(count, b.sub(array.length, at)));
  return array;
}

export function callback(c: Compilation, term: Term = UNDEFINED): Term {
  const isOne = c.flow.types.optionsOf(term).every((option) => isCallable(option.term));
  return isOne ? term : c.mistyped(term, 'a function');
}

/** Those that `Buffer` has of its own. */
export function callBufferMethod(
  c: Compilation,
  name: string,
  buffer: ArrayTerm,
  args: readonly Term[],
): Term | undefined {
  const { b, position } = c;
  if (name === 'subarray' || name === 'slice') return subarray(c, buffer, args.at(0), args.at(1));
  if (name !== 'fill' || args.at(0)?.kind !== 'number') return undefined;
  const error = (value: number): Error =>
    new RangeError(`fill takes integers within the buffer; got ${value}\n${position.describe()}`);
  const ends = args
    .slice(1, isUndefined(args.at(1) ?? UNDEFINED) ? 1 : 3)
    .map((end) =>
      isUndefined(end)
        ? end
        : integerTerm(b, b.zext(integerWithin(c, numeric(c, end), [0, buffer.length], error), 48)),
    );
  return fillArray(c, buffer, [args[0], ...ends]);
}

/** `Array.from`, or that of a class of typed arrays. */
export function arrayFromItems(
  c: Compilation,
  type: ArrayType | undefined,
  [given = UNDEFINED, f = UNDEFINED, self = UNDEFINED]: readonly Term[],
): Term {
  const { b } = c;
  const source = narrowed(c, given);
  const hasItems = isTyped(source) || isList(source);
  if (hasItems) requireOwnIterator(c, source);
  else if (source.kind !== 'group' || [...source.cells.keys()].join() !== 'length')
    c.mistyped(source, 'a list, a typed array or { length }', 'Fill the new array in a loop');
  if (!isUndefined(f)) callback(c, f);
  const length = hasItems
    ? countOf(c, source)
    : b.max(clampedInteger(c, readMember(c, source, 'length'), b.int(0), b.int(2 ** 53 - 1)), 0);
  // A typed array's `from` reads all its items before it maps any.
  const from =
    type && hasItems && !isUndefined(f) && source.kind === 'array'
      ? arrayCopying(c, typeNamed(source.name), source)
      : source;
  const target = type ? spareArray(c, type, length) : newList(c, []);
  return helper(c, 'from', target, hasItems ? from : UNDEFINED, integerTerm(b, length), f, self);
}
