// Lists. One that the function makes is fixed, with each item a variable, until it needs an index or a
// length that is known only at run time. It then grows in memory, if its items are numbers.
import type * as ast from 'acorn';
import type { Value } from '../../../ir/nodes';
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
import type { ArrayTerm, Cell, GroupTerm, InputTerm, NumberTerm, Term } from '../terms';
import {
  asDouble,
  cases,
  doubleTerm,
  errorHere,
  integerTerm,
  narrowed,
  numberTerm,
  numeric,
} from '../terms/values';

const DOUBLES = typeNamed('Float64Array');
const FIRST_CAPACITY = 16;
/** A longer list is in memory from the start, and so is read from a copy after this many constant indices. */
const LONGEST_FIXED = 256;
const LONGEST_LIST = 2 ** 31 - 1;
const HOLE_BITS = BigInt(HOLE) << 32n;
const IN_REGISTERS =
  'A list lives in registers unless its items are all numbers. For others use a typed array, with rows side by side, or one for each property';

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

function storeAt(c: Compilation, list: GroupTerm, at: Value, term: Term): void {
  const { b } = c;
  const one = narrowed(c, term);
  if (one.kind !== 'number' && one.kind !== 'union') {
    c.mistyped(
      one,
      'a number, since this list has an index or a length that is known only at run time',
      'Use a typed array, or one for each property',
    );
  }
  const double = storedNumber(c, one, list.form === 'holey');
  b.access('a list has room for its length', () =>
    b.store(addressIn(c, dataOf(c, list), at), double),
  );
}

/** `site` is where it is written. */
export function newList(
  c: Compilation,
  items: readonly Term[],
  site: ast.Node = c.site,
): GroupTerm {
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
export function listOfLength(c: Compilation, length: Value, filler?: Term): GroupTerm {
  const { b, hints, site } = c;
  const count = integerWithin(
    c,
    length,
    [0, LONGEST_LIST],
    () => new RangeError('Invalid array length'),
  );
  const isShort = count.op === 'const' && count.n >= 0 && count.n <= LONGEST_FIXED;
  if (isShort && !hints.growing.has(site))
    return newList(c, Array<Term>(count.n).fill(filler ?? ABSENT));
  if (filler && filler.kind !== 'number')
    c.mistyped(filler, 'a number, to fill a list of this length', 'Use a typed array');
  const data = isShort
    ? reserve(c, DOUBLES, Math.max(count.n, 1))
    : allocate(c, DOUBLES, asDouble(b, count));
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
      asDouble(b, b.add(b.mul(b.min(length, LONGEST_LIST), 2), FIRST_CAPACITY)),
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
  const isNumber = (item: Term): boolean =>
    c.flow.types
      .optionsOf(item)
      .every(
        (option) =>
          option.term.kind === 'number' || option.term === ABSENT || isUndefined(option.term),
      );
  const items = [...list.cells.values()].map((cell) => cell.term);
  const canGrow = list.sites.length > 0 && [...items, added ?? ABSENT].every(isNumber);
  const grow = (): void => {
    learn(c.hints.growing, list.sites);
  };
  return constantNumber(c, term, what, IN_REGISTERS, canGrow ? grow : undefined);
}

const fixedLength = (c: Compilation, list: GroupTerm, added?: Term): number =>
  constantFor(c, list, cellIn(list, 'length').term, 'the length of a list', added);

export function push(c: Compilation, list: GroupTerm, term: Term): void {
  if (isGrowing(list)) {
    const count = countOf(c, list);
    extend(c, list, c.b.add(count, 1));
    storeAt(c, list, count, term);
    return;
  }
  const length = fixedLength(c, list, term);
  setCell(c, list, String(length), term);
  setCell(c, list, 'length', numberTerm(c, length + 1));
}

export function pop(c: Compilation, list: GroupTerm): Term {
  const { b, flow } = c;
  if (!isGrowing(list)) {
    const last = fixedLength(c, list) - 1;
    if (last < 0) return UNDEFINED;
    const item = readItem(c, list, numberTerm(c, last));
    setCell(c, list, String(last), ABSENT);
    setCell(c, list, 'length', numberTerm(c, last));
    return item;
  }
  const count = countOf(c, list);
  const take = (): Term => {
    const last = integerTerm(b, b.zext(b.sub(count, 1), 32));
    const item = readItem(c, list, last);
    setCell(c, list, 'length', last);
    return item;
  };
  return flow.choose(b.eq(count, 0), () => UNDEFINED, take, true);
}

/** `list.length = length`, which can only shorten it. */
export function truncate(c: Compilation, list: GroupTerm, length: Term): void {
  if (!isGrowing(list)) {
    const wanted = constantFor(c, list, length, 'the length of a list');
    for (let at = fixedLength(c, list); at > wanted; at--) pop(c, list);
    if (fixedLength(c, list) !== wanted)
      c.refuse('a list cannot be lengthened so. Use new Array(n), or push');
    return;
  }
  const { position } = c;
  const error = (): Error =>
    new RangeError(`the length of a list can only be made smaller\n${position.describe()}`);
  setCell(
    c,
    list,
    'length',
    integerTerm(
      c.b,
      c.b.zext(integerWithin(c, numeric(c, length), [0, countOf(c, list)], error), 32),
    ),
  );
}

/** Whether a loop over it has to be unrolled. */
export function isFixed(c: Compilation, list: Term): boolean {
  if (list.kind === 'input')
    return (
      isList(list) &&
      c.state(OuterLists).isFixed(list.input) &&
      !c.state(OuterLists).isCopied(list.input)
    );
  return list.kind === 'group' && list.form === 'fixed';
}

export function lengthOfList(c: Compilation, list: Term): Term {
  if (list.kind === 'group') return cellIn(list, 'length').term;
  if (list.kind === 'item') return integerTerm(c.b, spanOfRow(c, list).length);
  const { input } = list as InputTerm;
  return c.state(OuterLists).isFixed(input)
    ? numberTerm(c, pinnedLength(c, input))
    : lengthTerm(c, input);
}

export function readItem(c: Compilation, list: Term, index: Term): Term {
  const { b } = c;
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

export function writeItem(c: Compilation, list: Term, index: Term, term: Term): void {
  if (isGrowing(list)) {
    writeGrowing(c, list, index, term);
    return;
  }
  if (list.kind === 'group') {
    const at = constantFor(c, list, numberOf(numeric(c, index)), INDEX, term);
    if (!Number.isInteger(at) || at < 0)
      c.refuse(`${INDEX} must be an integer, 0 or more; got ${at}`, RangeError);
    if (at >= fixedLength(c, list, term)) setCell(c, list, 'length', numberTerm(c, at + 1));
    setCell(c, list, String(at), term);
    return;
  }
  const place =
    list.kind === 'item' ? spanOfRow(c, list) : placeIn(c, (list as InputTerm).input, index, true);
  if (place === undefined)
    c.refuse(
      `only a list of numbers can be written by an index that is known at run time. Use a typed array`,
    );
  if (typeof place !== 'string') {
    writeColumn(c, place.column, indexIn(c, place, index), term);
    return;
  }
  const { input } = list as InputTerm;
  if (!(place in (input.sample as object)))
    c.refuse(`${input.name} cannot grow. Make a new list, and return it`);
  externalsOf(c).set(input, place, term);
}

/** The items of something whose length is known now or can be pinned, each read when it is asked for. */
export function itemsOf(c: Compilation, given: Term): (() => Term)[] | undefined {
  const term = narrowed(c, given);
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
