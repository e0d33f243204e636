// The methods of typed arrays and lists, and the making of arrays from others.
import { lengthOf, partOf } from '../../../../arrays';
import type { TypedArray } from '../../../../arrays';
import { known } from '../../../ir/nodes';
import type { Value } from '../../../ir/nodes';
import { addressIn, inMemory, newArray, rawElement, reserve } from './arrays';
import { arrayClassName } from './identity';
import { itemsIn } from '../outside/columns';
import type { Compilation } from '../compilation';
import { check, integerWithin, send } from '../outside/exits';
import { allocateScratch, typeNamed } from '../outside/heap';
import { onlyEngine } from '../outside/workspace';
import type { ArrayType } from '../outside/heap';
import { inline } from '../syntax/inlining';
import { isFixed, isGrowing, itemsOf, lengthOfList, newList, pop, push } from './lists';
import { readMember, requireOwnIterator, writeMember } from '../syntax/members';
import { parse } from '../syntax/parse';
import type { Source } from '../syntax/parse';
import { HELPERS, METHODS } from './prelude';
import {
  ABSENT,
  UNDEFINED,
  describeTerm,
  elementBytes,
  isCallable,
  isList,
  isUndefined,
} from '../terms';
import type { ArrayTerm, BooleanTerm, GroupTerm, Term } from '../terms';
import {
  asDouble,
  errorHere,
  integerTerm,
  narrowed,
  numberTerm,
  numeric,
  primitiveOf,
  testOf,
  toDouble,
} from '../terms/values';
import { clampedInteger, partBetween, relativeIndex, subarray } from './views';

const LONGEST_SCRATCH = 2 ** 20;

function runPrelude(c: Compilation, f: object, self: Term, args: readonly Term[]): Term {
  const source = parse(f) as Source;
  const unit = { f, source, uses: [], isBuiltin: true };
  return c.flow.reached(inline(c, { node: source.node, unit, parent: undefined }, self, args));
}

export const helper = (c: Compilation, name: keyof typeof HELPERS, ...args: Term[]): Term =>
  runPrelude(c, Reflect.get(HELPERS, name), UNDEFINED, args);

const isTyped = (term: Term): term is ArrayTerm =>
  term.kind === 'array' && term.name.endsWith('Array');

/** Of an array or a list, as an `int`. */
function countOf(c: Compilation, term: Term): Value {
  return c.b.js('number.toInteger', [
    numeric(c, isList(term) ? lengthOfList(c, term) : readMember(c, term, 'length')),
  ]);
}

/** An array of zeros, from a `number`. */
export function arrayOfLength(c: Compilation, type: ArrayType, length: Term): ArrayTerm {
  const count = primitiveOf(c, length);
  const isSmall =
    typeof count === 'number' && Number.isInteger(count) && count >= 0 && count <= LONGEST_SCRATCH;
  return isSmall
    ? newArray(c, type, count + 0)
    : allocateScratch(c, type, toDouble(c.b, numeric(c, length)));
}

/** With any contents. */
function spareArray(c: Compilation, type: ArrayType, length: Value): ArrayTerm {
  const count = known(c.b.resolve(length));
  return count !== undefined && count <= LONGEST_SCRATCH
    ? reserve(c, type, count)
    : allocateScratch(c, type, asDouble(c.b, length));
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
function speciesOf(c: Compilation, array: ArrayTerm, method: string): ArrayType {
  c.inputs.arrayMembers.add('constructor');
  if (arrayClassName(Reflect.get(array.prototype, 'constructor')) !== undefined) return array;
  return c.refuse(
    `${method} would call the constructor of a subclass of ${array.name}. Pass a plain ${array.name}`,
  );
}

function fillArray(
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

function setArray(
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

function copyWithin(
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

function sort(c: Compilation, self: Term, [compare = UNDEFINED]: readonly Term[]): Term {
  if (isUndefined(compare)) {
    if (self.kind !== 'array')
      c.refuse('without a comparison, a list is sorted as strings. Pass (a, b) => a - b');
    const step = { what: 'sort without a comparison', advice: 'Pass (a, b) => a - b' };
    if (c.iteration) c.refuse(onlyEngine(step, 'in parallel'));
    c.workspace.engineStep ??= { ...step, position: c.position };
    inMemory(c, self, true);
    const read = send(c, { ...self, ...typeNamed(self.name) });
    c.workspace.run('host', (call) => {
      const array = read(call) as TypedArray;
      partOf(array, 0, lengthOf(array)).sort();
      return 0;
    });
    return self;
  }
  const type = typeNamed(self.kind === 'array' ? self.name : 'Float64Array');
  const copy = arrayCopying(c, type, self);
  return helper(c, 'sort', self, copy, spareArray(c, type, copy.length), compare);
}

function callback(c: Compilation, term: Term = UNDEFINED): Term {
  const isOne = c.flow.types.optionsOf(term).every((option) => isCallable(option.term));
  return isOne ? term : c.mistyped(term, 'a function');
}

/** These skip a list's holes. */
const SKIPS_HOLES =
  /^(forEach|reduce|reduceRight|some|every|map|filter|indexOf|reverse|slice|concat|sort)$/;

function callCommon(
  c: Compilation,
  name: string,
  self: Term,
  args: readonly Term[],
): Term | undefined {
  const { b } = c;
  if (name === 'sort') return sort(c, self, args);
  if (name === 'indexOf' || name === 'includes') {
    const start = relativeIndex(c, args.at(1) ?? UNDEFINED, b.int(0), countOf(c, self));
    return helper(c, name, self, args.at(0) ?? UNDEFINED, integerTerm(b, start));
  }
  if (!Object.hasOwn(METHODS, name)) return undefined;
  if (name !== 'at' && name !== 'reverse') callback(c, args.at(0));
  return runPrelude(c, Reflect.get(METHODS, name) as object, self, args.slice(0, 2));
}

/** Undefined for a method that cannot be compiled. */
export function callArrayMethod(
  c: Compilation,
  name: string,
  array: ArrayTerm,
  args: readonly Term[],
): Term | undefined {
  const [first, second = UNDEFINED] = args;
  switch (name) {
    case 'subarray':
      return subarray(c, { ...array, ...speciesOf(c, array, name) }, first, second);
    case 'slice':
      return arrayCopying(
        c,
        speciesOf(c, array, name),
        array,
        ...partBetween(c, array.length, first, second),
      );
    case 'filter': {
      const type = speciesOf(c, array, name);
      if (array.name.startsWith('Big')) return undefined;
      return arrayCopying(
        c,
        type,
        helper(c, name, newList(c, []), array, callback(c, first), second),
      );
    }
    case 'fill':
      return fillArray(c, array, args);
    case 'set':
      return setArray(c, array, args);
    case 'copyWithin':
      return copyWithin(c, array, args);
    case 'map':
      return helper(
        c,
        name,
        spareArray(c, speciesOf(c, array, name), array.length),
        array,
        callback(c, first),
        second,
      );
    default:
      return callCommon(c, name, array, args);
  }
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

function concat(c: Compilation, parts: readonly Term[]): Term {
  const list = newList(c, []);
  for (const part of parts) {
    if (isList(part)) helper(c, 'append', list, part, numberTerm(c, 0), lengthOfList(c, part));
    else push(c, list, part);
  }
  return list;
}

/** The methods that skip holes are compiled only for lists that have none. */
function requireNoHoles(c: Compilation, list: Term, method: string): void {
  const problem = `${method} cannot be compiled for a list with holes. Fill it first, or write a loop`;
  if (list.kind === 'input') {
    if (itemsIn(list.input.sample).includes(undefined)) c.refuse(problem);
  } else if (isGrowing(list)) {
    if (list.form !== 'holey') return;
    const hasHole = helper(c, 'includes', list, UNDEFINED, numberTerm(c, 0)) as BooleanTerm;
    c.b.guard(c.b.not(hasHole.value), () => errorHere(c, TypeError, problem));
  } else if (list.kind === 'group') {
    const { cells } = list;
    const length = primitiveOf(c, lengthOfList(c, list));
    for (let at = 0; at < Number(length); at++) {
      const item = cells.get(String(at))?.term ?? ABSENT;
      c.b.guard(c.b.not(testOf(c, item, (one) => c.b.int(+(one === ABSENT)))), () =>
        errorHere(c, TypeError, problem),
      );
    }
  }
}

export function callListMethod(
  c: Compilation,
  name: string,
  list: Term,
  args: readonly Term[],
): Term | undefined {
  const { b } = c;
  const [first, second = UNDEFINED] = args;
  const part = (from?: Term, to?: Term): Term[] =>
    partBetween(c, countOf(c, list), from, to).map((value) => integerTerm(b, value));
  if (SKIPS_HOLES.test(name)) requireNoHoles(c, list, name);
  if ((name === 'push' || name === 'pop') && list.kind !== 'group') {
    c.refuse(
      `${describeTerm(list)} from outside cannot change its length. Make a new list, and return it`,
    );
  }
  switch (name) {
    case 'push':
      for (const item of args) push(c, list as GroupTerm, item);
      return lengthOfList(c, list);
    case 'pop':
      return pop(c, list as GroupTerm);
    case 'fill':
      return helper(c, name, list, args.at(0) ?? UNDEFINED, ...part(second, args.at(2)));
    case 'slice':
      return helper(c, 'append', newList(c, []), list, ...part(first, second));
    case 'concat':
      return concat(c, [list, ...args]);
    case 'map':
    case 'filter':
      return helper(c, name, newList(c, []), list, callback(c, first), second);
    default:
      return callCommon(c, name, list, args);
  }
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
