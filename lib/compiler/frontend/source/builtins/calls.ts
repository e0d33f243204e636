// The methods of typed arrays, lists and strings, by name.
import { adopt, copyOf } from '../arena/adopted';
import { BoxedList } from '../arena/lists';
import type { Compilation } from '../compilation';
import { itemsIn } from '../outside/columns';
import { ABSENT, UNDEFINED, describeTerm, isList, isMade, isText, isUndefined } from '../terms';
import type { ArrayTerm, BooleanTerm, Made, Term } from '../terms';
import { cases, errorHere, integerTerm, numberTerm, primitiveOf, testOf } from '../terms/values';
import { isGrowing, lengthOfList, newList, push, take } from './lists';
import { arrayCopying, callback, copyWithin, countOf, fillArray, helper } from './methods';
import { runPrelude, setArray, spareArray, speciesOf } from './methods';
import { METHODS, STRING_METHODS } from './prelude';
import { sort } from './sorting';
import { charCodeAt, codePointAt, placesIn } from './strings';
import { typeNamed } from '../outside/heap';
import { clampedInteger, partBetween, relativeIndex, subarray } from './views';

/** These skip a list's holes. */
const SKIPS_HOLES =
  /^(forEach|reduce|reduceRight|some|every|map|filter|indexOf|lastIndexOf|reverse|slice|concat|sort|splice|unshift|flat|flatMap|toSorted)$/;

function callCommon(
  c: Compilation,
  name: string,
  self: Term,
  args: readonly Term[],
): Term | undefined {
  const { b } = c;
  if (name === 'sort') return sort(c, self, args.at(0) ?? UNDEFINED);
  if (name === 'toSorted' || name === 'toReversed') {
    const copy =
      self.kind === 'array'
        ? arrayCopying(c, typeNamed(self.name), self)
        : helper(c, 'append', newList(c, []), self, numberTerm(c, 0), lengthOfList(c, self));
    return callCommon(c, name === 'toSorted' ? 'sort' : 'reverse', copy, args);
  }
  if (name === 'indexOf' || name === 'includes') {
    const start = relativeIndex(c, args.at(1) ?? UNDEFINED, b.int(0), countOf(c, self));
    return helper(c, name, self, args.at(0) ?? UNDEFINED, integerTerm(b, start));
  }
  if (!Object.hasOwn(METHODS, name)) return undefined;
  if (!/^(at|reverse|lastIndexOf)$/.test(name)) callback(c, args.at(0));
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

function concat(c: Compilation, parts: readonly Term[]): Term {
  const list = newList(c, []);
  for (const part of parts) {
    cases(c, part, (one) => {
      if (isList(one)) helper(c, 'append', list, one, numberTerm(c, 0), lengthOfList(c, one));
      else push(c, list, one);
      return UNDEFINED;
    });
  }
  return list;
}

/** The methods that skip holes are compiled only for lists that have none. */
function requireNoHoles(c: Compilation, list: Term, method: string): void {
  const problem = `${method} cannot be compiled for a list with holes. Fill it first, or write a loop`;
  if (list.kind === 'input') {
    if (itemsIn(list.input.sample).includes(undefined)) c.refuse(problem);
  } else if (isGrowing(list) || list.kind === 'reference') {
    if (list.kind === 'group' ? list.form !== 'holey' : !new BoxedList(c, list).mayHaveHoles)
      return;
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
  given: Term,
  args: readonly Term[],
): Term | undefined {
  const { b } = c;
  const list = copyOf(c, given);
  const [first, second = UNDEFINED] = args;
  const part = (from?: Term, to?: Term): Term[] =>
    partBetween(c, countOf(c, list), from, to).map((value) => integerTerm(b, value));
  if (SKIPS_HOLES.test(name)) requireNoHoles(c, list, name);
  if (/^(push|pop|shift|unshift|splice)$/.test(name) && !isMade(list)) {
    adopt(c, list);
    c.refuse(
      `${describeTerm(list)} that is frozen, has holes, holds several kinds or is a row from outside cannot change its length. Make a new list, and return it`,
    );
  }
  switch (name) {
    case 'push':
      for (const item of args) push(c, list as Made, item);
      return lengthOfList(c, list);
    case 'pop':
    case 'shift':
      return take(c, list as Made, name === 'shift');
    case 'fill':
      return helper(c, name, given, args.at(0) ?? UNDEFINED, ...part(second, args.at(2)));
    case 'unshift':
      helper(c, 'splice', UNDEFINED, list, numberTerm(c, 0), numberTerm(c, 0), c.flow.list(args));
      return lengthOfList(c, list);
    case 'splice': {
      const length = countOf(c, list);
      const start = relativeIndex(c, args.at(0) ?? UNDEFINED, b.int(0), length);
      const rest = b.sub(length, start);
      const count = args.length === 1 ? rest : b.max(clampedInteger(c, second, b.int(0), rest), 0);
      const bounds = [start, count].map((value) => integerTerm(b, value));
      return helper(c, name, newList(c, []), list, ...bounds, c.flow.list(args.slice(2)));
    }
    case 'flat':
      return args.length > 0 ? undefined : helper(c, 'flatMap', newList(c, []), list);
    case 'flatMap':
      return helper(c, name, newList(c, []), given, callback(c, first), second);
    case 'slice':
      return helper(c, 'append', newList(c, []), list, ...part(first, second));
    case 'concat':
      return concat(c, [list, ...args]);
    case 'map':
    case 'filter':
      return helper(c, name, newList(c, []), given, callback(c, first), second);
    default:
      return callCommon(c, name, given, args);
  }
}

/** Undefined for a method that cannot be compiled. */
export function callStringMethod(
  c: Compilation,
  name: string,
  text: Term,
  args: readonly Term[],
): Term | undefined {
  const [first = UNDEFINED, second = UNDEFINED] = args;
  if (name === 'codePointAt') return integerTerm(c.b, codePointAt(c, text, first));
  if (name === 'charCodeAt') return charCodeAt(c, text, first);
  if (!Object.hasOwn(STRING_METHODS, name)) return undefined;
  const run = (one: Term): Term =>
    runPrelude(c, Reflect.get(STRING_METHODS, name) as object, text, [one, second]);
  if (name === 'at' || name === 'charAt') return run(first);
  return cases(c, first, (one) => {
    if (!isText(one)) c.mistyped(one, 'a string');
    const table =
      name === 'indexOf' && one.kind === 'character' && isUndefined(second) && placesIn(c, text);
    return table ? helper(c, 'placeOf', table, one) : run(one);
  });
}
