// Lists. One that the function makes is fixed, with each item a variable, until it needs an index or a
// length that is known only at run time. It then grows in memory if its items are numbers, and is otherwise boxed.
import type * as ast from 'acorn';
import type { Value } from '../../../ir/nodes';
import { adopt, copyOf } from '../arena/adopted';
import { LENGTH } from '../arena/layout';
import { BoxedList, LONGEST_LIST, boxedList, filledList, isTuple } from '../arena/lists';
import { isStorable } from '../arena/slots';
import {
  FIXED_SIZE,
  addressIn,
  checkedIndex,
  inMemory,
  knownLength,
  readElement,
  reserve,
} from './arrays';
import { numberOrHole, readColumn, spanOfRow, storedNumber, writeColumn } from '../outside/columns';
import type { Compilation } from '../compilation';
import { constantNumber } from '../terms/constants';
import { integerWithin } from '../outside/exits';
import { externalsOf, lengthTerm } from '../outside/externals';
import { allocate, typeNamed } from '../outside/heap';
import { learn } from '../hints';
import { HOLE } from '../outside/inputs';
import { AMBIGUOUS_GROUP } from '../terms/merge';
import {
  INDEX,
  OuterLists,
  dispatch,
  indexIn,
  pinnedLength,
  placeIn,
} from '../outside/outer-lists';
import { ABSENT, UNDEFINED, isList, isUndefined, numberOf } from '../terms';
import type { ArrayTerm, Cell, GroupTerm, InputTerm, Made, NumberTerm, Term } from '../terms';
import {
  cases,
  doubleTerm,
  errorHere,
  integerTerm,
  narrowed,
  numberTerm,
  numeric,
} from '../terms/values';
import { viewOf } from './views';

const DOUBLES = typeNamed('Float64Array');
const FIRST_CAPACITY = 16;
/** A longer list is in memory from the start, and so is read from a copy after this many constant indices. */
const LONGEST_FIXED = 256;
const MOST_FIXED_OBJECTS = 32;
const HOLE_BITS = BigInt(HOLE) << 32n;
const IN_REGISTERS =
  'A list of registers, bigints or functions cannot be in memory. Use a typed array, or a `switch`';

const cellIn = ({ cells }: GroupTerm, name: string): Cell => cells.get(name) as Cell;
const dataOf = (c: Compilation, list: GroupTerm): ArrayTerm =>
  inMemory(c, cellIn(list, 'data').term as ArrayTerm);
const countOf = ({ b }: Compilation, list: GroupTerm): Value =>
  b.js('number.toInteger', [(cellIn(list, 'length').term as NumberTerm).value]);

export const isGrowing = (term: Term): term is GroupTerm & { form: 'growing' | 'holey' } =>
  term.kind === 'group' && (term.form === 'growing' || term.form === 'holey');

export function setCell(c: Compilation, group: GroupTerm, name: string, term: Term): void {
  if (group.frozen) c.refuse(AMBIGUOUS_GROUP.problem);
  c.flow.set(c.flow.cellOf(group, name), term);
}

/** A cell's term, or what `otherwise` gives where it is absent. */
export function present(c: Compilation, term: Term, otherwise: () => Term = () => UNDEFINED): Term {
  const isAbsent = c.flow.types.optionsOf(term).some((option) => option.term === ABSENT);
  return isAbsent ? cases(c, term, (one) => (one === ABSENT ? otherwise() : one)) : term;
}

function growingList(
  c: Compilation,
  data: ArrayTerm,
  length: Term,
  holey: boolean,
  site = c.site,
): GroupTerm {
  const like = {
    form: holey ? 'holey' : 'growing',
    prototype: Array.prototype,
    sites: [site],
  } as const;
  return c.flow.group(like, [
    ['length', length],
    ['data', data],
  ]);
}

/** It may also be missing. */
const isNumber = (c: Compilation, item: Term): boolean =>
  c.flow.types
    .optionsOf(item)
    .every(({ term }) => term.kind === 'number' || term === ABSENT || isUndefined(term));

function storeAt(c: Compilation, list: GroupTerm, at: Value, term: Term): void {
  const { b } = c;
  const one = narrowed(c, term);
  if (!isNumber(c, one) || (one.kind !== 'number' && one.kind !== 'union')) {
    if (isStorable(c, one)) learn(c.hints.boxed, list.sites);
    c.mistyped(one, 'a number, as the other items are', IN_REGISTERS);
  }
  const double = storedNumber(c, one, list.form === 'holey');
  b.access('a list has room for its length', () =>
    b.store(addressIn(c, dataOf(c, list), at), double),
  );
}

/** `site` is where it is written. */
export function newList(c: Compilation, items: readonly Term[], site: ast.Node = c.site): Made {
  if (c.hints.boxed.has(site)) return boxedList(c, site, items);
  if (!c.hints.growing.has(site)) return c.flow.list(items, site);
  const data = reserve(c, DOUBLES, Math.max(items.length, FIRST_CAPACITY));
  const holey = items.some((item) => item.kind !== 'number');
  const list = growingList(c, data, numberTerm(c, items.length), holey, site);
  items.forEach((item, at) => {
    if (item !== ABSENT) storeAt(c, list, c.b.int(at), item);
    else
      c.b.access(FIXED_SIZE, () => c.b.store(addressIn(c, data, c.b.int(at)), c.b.int(HOLE_BITS)));
  });
  return list;
}

/** `new Array(length)`, with `filler` in each place if there is one. */
export function listOfLength(c: Compilation, length: Value, filler?: Term): Made {
  const { b, hints, site } = c;
  const count = integerWithin(
    c,
    length,
    [0, LONGEST_LIST],
    () => new RangeError('Invalid array length'),
  );
  if (hints.boxed.has(site)) return filledList(c, count, filler ?? ABSENT);
  const isShort = count.op === 'const' && count.n >= 0 && count.n <= LONGEST_FIXED;
  if (isShort && !hints.growing.has(site))
    return newList(c, Array<Term>(count.n).fill(filler ?? ABSENT));
  if (filler && filler.kind !== 'number') {
    if (isStorable(c, filler)) learn(hints.boxed, [site]);
    c.mistyped(filler, 'a number, to fill a list of this length', IN_REGISTERS);
  }
  const data = isShort
    ? reserve(c, DOUBLES, Math.max(count.n, 1))
    : allocate(c, DOUBLES, integerTerm(b, count).value, false);
  const bits = filler ? b.transfer('int', storedNumber(c, filler, false)) : b.int(HOLE_BITS);
  b.runtime('fill', data.address, bits, b.mul(count, 8));
  return growingList(c, data, integerTerm(b, count), filler === undefined);
}

/** Gives a growing list a new length, which is not less than it has. */
function extend(c: Compilation, list: GroupTerm, length: Value): void {
  const { b, flow } = c;
  const [data, count] = [dataOf(c, list), countOf(c, list)];
  const grow = (): Term => {
    b.guard(b.le(length, LONGEST_LIST), () => errorHere(c, RangeError, 'Invalid array length'));
    const larger = allocate(
      c,
      DOUBLES,
      integerTerm(b, b.add(b.mul(b.min(length, LONGEST_LIST), 2), FIRST_CAPACITY)).value,
      false,
    );
    b.runtime('move', larger.address, data.address, b.mul(count, 8));
    setCell(c, list, 'data', larger);
    return UNDEFINED;
  };
  flow.choose(b.lt(data.length, length), grow, () => UNDEFINED, true);
  setCell(c, list, 'length', integerTerm(b, b.zext(length, 32)));
}

/** A constant for a fixed list. If there can be none, the list goes into memory. */
function constantFor(
  c: Compilation,
  list: GroupTerm,
  term: Term,
  what: string,
  added?: Term,
): number {
  const items = [...[...list.cells.values()].map((cell) => cell.term), added ?? ABSENT];
  const canGrow = list.sites.length > 0 && items.every((item) => isStorable(c, item));
  const grow = (): void => {
    learn(items.every((item) => isNumber(c, item)) ? c.hints.growing : c.hints.boxed, list.sites);
  };
  return constantNumber(c, term, what, IN_REGISTERS, canGrow ? grow : undefined);
}

const fixedLength = (c: Compilation, list: GroupTerm, added?: Term): number =>
  constantFor(c, list, cellIn(list, 'length').term, 'the length of a list', added);

/** A long list of objects or rows is better in memory than built by unrolled code. */
function setItem(c: Compilation, list: GroupTerm, at: number, term: Term): void {
  if (at >= MOST_FIXED_OBJECTS && !isNumber(c, term) && isStorable(c, term))
    learn(c.hints.boxed, list.sites);
  setCell(c, list, String(at), term);
}

export function push(c: Compilation, list: Made, term: Term): void {
  if (list.kind === 'reference') {
    new BoxedList(c, list).push(term);
    return;
  }
  if (isGrowing(list)) {
    const count = countOf(c, list);
    extend(c, list, c.b.add(count, 1));
    storeAt(c, list, count, term);
    return;
  }
  const length = fixedLength(c, list, term);
  setItem(c, list, length, term);
  setCell(c, list, 'length', numberTerm(c, length + 1));
}

function takeFixed(c: Compilation, list: GroupTerm, isFirst: boolean): Term {
  const last = fixedLength(c, list) - 1;
  if (last < 0) return UNDEFINED;
  const item = readItem(c, list, numberTerm(c, isFirst ? 0 : last));
  for (let at = 0; isFirst && at < last; at++)
    setCell(c, list, String(at), list.cells.get(String(at + 1))?.term ?? ABSENT);
  setCell(c, list, String(last), ABSENT);
  setCell(c, list, 'length', numberTerm(c, last));
  return item;
}

/** `shift` or `pop`. */
export function take(c: Compilation, list: Made, isFirst: boolean): Term {
  const { b, flow } = c;
  if (list.kind === 'reference') return present(c, new BoxedList(c, list).take(isFirst));
  if (!isGrowing(list)) return takeFixed(c, list, isFirst);
  const count = countOf(c, list);
  const remove = (): Term => {
    const last = integerTerm(b, b.zext(b.sub(count, 1), 32));
    const item = readItem(c, list, isFirst ? numberTerm(c, 0) : last);
    const data = dataOf(c, list);
    const rest = (): Value => b.zext(b.sub(data.length, 1), 39);
    if (isFirst) setCell(c, list, 'data', viewOf(c, data, DOUBLES, b.int(8), rest()));
    setCell(c, list, 'length', last);
    return item;
  };
  return flow.choose(b.eq(count, 0), () => UNDEFINED, remove, true);
}

/** `list.length = length`, which can only shorten it. */
export function truncate(c: Compilation, list: Made, length: Term): void {
  const { b, position } = c;
  if (list.kind === 'group' && !isGrowing(list)) {
    const wanted = constantFor(c, list, length, 'the length of a list');
    for (let at = fixedLength(c, list); at > wanted; at--) takeFixed(c, list, false);
    if (fixedLength(c, list) !== wanted)
      c.refuse('a list cannot be lengthened so. Use new Array(n), or push');
    return;
  }
  const error = (): Error =>
    new RangeError(`the length of a list can only be made smaller\n${position.describe()}`);
  const most = b.js('number.toInteger', [numeric(c, lengthOfList(c, list))]);
  const count = b.zext(integerWithin(c, numeric(c, length), [0, most], error), 32);
  if (list.kind === 'reference') new BoxedList(c, list).set(LENGTH, count);
  else setCell(c, list, 'length', integerTerm(b, count));
}

/** Whether a loop over it has to be unrolled. */
export function isFixed(c: Compilation, given: Term): boolean {
  const list = copyOf(c, given);
  if (list.kind === 'input')
    return (
      isList(list) &&
      c.state(OuterLists).isFixed(list.input) &&
      !c.state(OuterLists).isCopied(list.input)
    );
  return isTuple(list) || (list.kind === 'group' && list.form === 'fixed');
}

export function lengthOfList(c: Compilation, given: Term): Term {
  const list = copyOf(c, given);
  if (list.kind === 'group') return cellIn(list, 'length').term;
  if (list.kind === 'reference') return integerTerm(c.b, new BoxedList(c, list).length);
  if (list.kind === 'item') return integerTerm(c.b, spanOfRow(c, list).length);
  const { input } = list as InputTerm;
  return c.state(OuterLists).isFixed(input)
    ? numberTerm(c, pinnedLength(c, input))
    : lengthTerm(c, input);
}

export function readItem(c: Compilation, given: Term, index: Term): Term {
  const list = copyOf(c, given);
  const { b } = c;
  if (list.kind === 'reference') return present(c, new BoxedList(c, list).read(index));
  if (isGrowing(list)) {
    const [at, safety] = checkedIndex(c, cellIn(list, 'length').term, countOf(c, list), index);
    const double = b.access(safety, () => b.load('f64', addressIn(c, dataOf(c, list), at)));
    return list.form === 'holey' ? numberOrHole(c, double) : doubleTerm(b, double);
  }
  if (list.kind === 'group')
    return present(
      c,
      list.cells.get(String(constantFor(c, list, numberOf(numeric(c, index)), INDEX)))?.term ??
        ABSENT,
    );
  const place =
    list.kind === 'item' ? spanOfRow(c, list) : placeIn(c, (list as InputTerm).input, index, false);
  if (place === undefined) return dispatch(c, list as InputTerm, index);
  if (typeof place === 'string') return externalsOf(c).get((list as InputTerm).input, place, list);
  return readColumn(c, place.column, indexIn(c, place, index));
}

function writeGrowing(c: Compilation, list: GroupTerm, index: Term, term: Term): void {
  const { b, flow } = c;
  const count = countOf(c, list);
  // A list that other names may stand for cannot grow, and one without holes only at its end.
  const canGrow = !list.frozen && !list.sites.some((site) => c.hints.fixedLength.has(site));
  const limit = !canGrow ? count : list.form === 'holey' ? b.int(LONGEST_LIST) : b.add(count, 1);
  const [at] = checkedIndex(c, cellIn(list, 'length').term, limit, index);
  const grow = (): Term => {
    extend(c, list, b.add(at, 1));
    if (list.form === 'holey')
      b.runtime(
        'fill',
        addressIn(c, dataOf(c, list), count),
        b.int(HOLE_BITS),
        b.mul(b.sub(at, count), 8),
      );
    return UNDEFINED;
  };
  if (canGrow) flow.choose(b.le(count, at), grow, () => UNDEFINED, true);
  storeAt(c, list, at, term);
}

export function writeItem(c: Compilation, given: Term, index: Term, term: Term): void {
  const list = copyOf(c, given);
  if (list.kind === 'reference') {
    new BoxedList(c, list).write(index, term);
    return;
  }
  if (isGrowing(list)) {
    writeGrowing(c, list, index, term);
    return;
  }
  if (list.kind === 'group') {
    const at = constantFor(c, list, numberOf(numeric(c, index)), INDEX, term);
    if (!Number.isInteger(at) || at < 0)
      c.refuse(`${INDEX} must be an integer, 0 or more; got ${at}`, RangeError);
    if (at >= fixedLength(c, list, term)) setCell(c, list, 'length', numberTerm(c, at + 1));
    setItem(c, list, at, term);
    return;
  }
  const place =
    list.kind === 'item' ? spanOfRow(c, list) : placeIn(c, (list as InputTerm).input, index, true);
  if (place === undefined)
    c.refuse(
      `only a list of numbers can be written by an index that is known at run time. Use a typed array`,
    );
  if (typeof place !== 'string') {
    const { kind, samples } = place.column;
    const isOther =
      kind === 'boolean' ? term.kind !== kind : kind !== 'number' || !isNumber(c, term);
    if (isOther || samples.length === 0) adopt(c, list);
    writeColumn(c, place.column, indexIn(c, place, index), term);
    return;
  }
  const { input } = list as InputTerm;
  if (!(place in (input.sample as object))) {
    adopt(c, list);
    c.refuse(`${input.name} cannot grow. Make a new list, and return it`);
  }
  externalsOf(c).set(input, place, term);
}

/** The items of something whose length is known now or can be pinned, each read when it is asked for. */
export function itemsOf(c: Compilation, given: Term): (() => Term)[] | undefined {
  const term = copyOf(c, narrowed(c, given));
  let length: number | undefined;
  if (term.kind === 'array')
    length = term.name.endsWith('Array') ? knownLength(c, term) : undefined;
  else if (term.kind === 'input' && isList(term)) length = pinnedLength(c, term.input);
  else if (term.kind === 'group' && term.form === 'fixed')
    length = constantNumber(c, cellIn(term, 'length').term, 'the length of a list', IN_REGISTERS);
  else if (isList(term))
    length = constantNumber(
      c,
      lengthOfList(c, term),
      'the length of a list',
      'Read its items by index',
    );
  if (length === undefined) return undefined;
  c.count(length);
  const read = (index: Term): Term =>
    term.kind === 'array' ? readElement(c, term, index) : readItem(c, term, index);
  return Array.from({ length }, (_, index) => () => read(numberTerm(c, index)));
}
