// Truth, equality and order, and the operators that ask what a value is.
import type { Relation } from '../../../ir/javascript';
import { known } from '../../../ir/nodes';
import type { Value } from '../../../ir/nodes';
import { MOVED } from '../arena/slots';
import { descriptorOf } from '../builtins/identity';
import type { Compilation } from '../compilation';
import { send } from '../outside/exits';
import { externalsOf } from '../outside/externals';
import { PROTOTYPE } from '../outside/inputs';
import type { Input } from '../outside/inputs';
import { AMBIGUOUS_GROUP } from '../terms/merge';
import { givenIn, handlesOf } from '../random/generators';
import { onlyCodePoint, textLength, textOf } from '../builtins/strings';
import { STRINGS } from './check';
import {
  booleanOf,
  isCallable,
  isMade,
  isNullish,
  isText,
  prototypeOfMade,
  sampleOf,
} from '../terms';
import type { ArrayTerm, BooleanTerm, Term } from '../terms';
import { allCases, narrowed, numeric, testOf } from '../terms/values';

const FIRST_SURROGATE = 0xd800;

const isPrimitive = ({ kind }: Term): boolean =>
  kind === 'number' || kind === 'boolean' || kind === 'bigint';

function usable(c: Compilation, term: Term): Term {
  if (term.kind === 'message') c.refuse(STRINGS);
  return term.kind === 'unusable' ? c.refuse(term.problem) : term;
}

/** Whether it is truthy, as 0 or 1. */
export function truthOf(c: Compilation, given: Term): Value {
  const { b } = c;
  return testOf(c, given, (one) => {
    const term = usable(c, one);
    if (term.kind === 'boolean') return b.resolve(term.value);
    if (term.kind === 'number') return b.js('number.truthy', [term.value]);
    if (term.kind === 'bigint') return b.not(b.js('compare.eq', [term.value, b.bigint(0n)]));
    if (term.kind === 'constant') return b.int(term.value ? 1 : 0);
    return isText(term) ? b.ne(textLength(c, term), 0) : b.int(1);
  });
}

export const isMissing = (c: Compilation, term: Term): Value =>
  testOf(c, term, (one) => c.b.int(+isNullish(usable(c, one))));

function relateText(c: Compilation, relation: 'lt' | 'le', x: Term, y: Term): Value {
  const { b } = c;
  const texts = [x, y].map((term) => (term.kind === 'character' ? undefined : textOf(term)));
  const [p, q] = texts;
  if (p !== undefined && q !== undefined) return b.int(+(relation === 'lt' ? p < q : p <= q));
  // Code points are in the order of their code units, when one of them is below the surrogates.
  const [first, second] = [x, y].map((term) => onlyCodePoint(c, term));
  if (
    first &&
    second &&
    [first, second].some((point) => (known(point) ?? Infinity) < FIRST_SURROGATE)
  ) {
    return b[relation](first, second);
  }
  return c.refuse('strings cannot be ordered here. Compare their codes, from charCodeAt');
}

export function relate(c: Compilation, relation: Relation, x: Term, y: Term): Value {
  const needsCases = (term: Term): boolean =>
    term.kind === 'union' &&
    term.options.some((option) => option.term.kind === 'bigint' || isText(option.term));
  if (needsCases(x) || needsCases(y)) {
    return (allCases(c, [x, y], ([p, q]) => booleanOf(relate(c, relation, p, q))) as BooleanTerm)
      .value;
  }
  if (relation !== 'eq' && isText(x) && isText(y)) return relateText(c, relation, x, y);
  const operands = [x, y].map((term) => (term.kind === 'bigint' ? term.value : numeric(c, term)));
  return c.b.js(`compare.${relation}`, operands);
}

function equalTexts(c: Compilation, x: Term, y: Term): Value {
  const { b } = c;
  if (x.kind === 'input' && y.kind === 'input') return sameInputs(c, x.input, y.input);
  if (x.kind === 'character' || y.kind === 'character') {
    const [p, q] = [x, y].map((term) => onlyCodePoint(c, term));
    return p && q ? b.eq(p, q) : b.int(0);
  }
  // A test for the empty string leaves the other as data.
  const isEmpty = (term: Term): boolean => term.kind === 'constant' && term.value === '';
  if (isEmpty(x) || isEmpty(y)) return b.eq(textLength(c, x), textLength(c, y));
  return b.int(+(textOf(x) === textOf(y)));
}

function sameInputs(c: Compilation, x: Input, y: Input): Value {
  return x === y ? c.b.int(1) : (externalsOf(c).areEqual(x, y) as BooleanTerm).value;
}

function sameArrays(c: Compilation, x: ArrayTerm, y: ArrayTerm): Value {
  const { b, workspace } = c;
  if (x === y || x.name !== y.name) return b.int(+(x === y));
  if (x.input && y.input) return sameInputs(c, x.input, y.input);
  if ([x, y].some(({ offset, held }) => known(offset) !== -1 || held)) {
    c.refuse('views cannot be compared here. Keep a flag that says which one it is');
  }
  const [first, second] = [x, y].map((term) => send(c, term));
  const answer = workspace.run('host', (call) => +(first(call) === second(call)));
  return b.or(b.eq(x.root, y.root), b.binary('feq', answer, b.float(1)));
}

function sameObjects(c: Compilation, x: Term, y: Term): Value {
  const { b } = c;
  if (x.kind === 'array' && y.kind === 'array') return sameArrays(c, x, y);
  if (x.kind === 'group' && y.kind === 'group' && x !== y && x.frozen && y.frozen)
    c.refuse(AMBIGUOUS_GROUP.problem);
  if (x.kind === 'reference' && y.kind === 'reference') return b.eq(x.value, y.value);
  for (const term of [x, y])
    if (term.kind === 'group' && [...term.cells.values()].some((cell) => cell.term === MOVED))
      c.refuse(MOVED.problem);
  if (x.kind === 'item' && y.kind === 'item' && x.column === y.column) {
    x.column.compared = true;
    return b.eq(x.value, y.value);
  }
  if (x.kind === 'register' && y.kind === 'register')
    c.mistyped(x, 'a number', 'Compare lanes with an intrinsic');
  const isOuter = (term: Term): boolean =>
    term.kind === 'input' || term.kind === 'item' || term.kind === 'constant';
  if (!isOuter(x) || !isOuter(y)) return b.int(+(x === y));
  if (x.kind === 'item' || y.kind === 'item')
    c.refuse(
      'an item of a list can be compared only with another of that list. Compare their indices',
    );
  if (x.kind === 'constant' && y.kind === 'constant' && !givenIn(x) && !givenIn(y))
    return b.int(+(x.value === y.value));
  const inputOf = (term: Term): Input | undefined => {
    const value = sampleOf(term);
    if (term.kind === 'input') return term.input;
    return (
      givenIn(term)?.input ??
      (Object(value) === value
        ? c.inputs.add({ from: 'constant', value }, 'a value', value)
        : undefined)
    );
  };
  const [p, q] = handlesOf(x) === handlesOf(y) ? [inputOf(x), inputOf(y)] : [];
  return p && q ? sameInputs(c, p, q) : b.int(0);
}

function equalPlain(c: Compilation, x: Term, y: Term, strict: boolean): Value {
  const { b } = c;
  if (isNullish(x) || isNullish(y)) {
    return b.int(+(isNullish(x) && isNullish(y) && (!strict || sampleOf(x) === sampleOf(y))));
  }
  if (isPrimitive(x) && isPrimitive(y)) {
    if (x.kind === 'boolean' && y.kind === 'boolean') return b.eq(x.value, y.value);
    return strict && x.kind !== y.kind ? b.int(0) : relate(c, 'eq', x, y);
  }
  if (isText(x) && isText(y)) return equalTexts(c, x, y);
  if (![x, y].some((term) => isPrimitive(term) || isText(term))) return sameObjects(c, x, y);
  return strict
    ? b.int(0)
    : c.mistyped(isPrimitive(x) ? y : x, 'of the same type as the other side', 'Use ===');
}

export const equals = (c: Compilation, x: Term, y: Term, strict: boolean): Value =>
  testOf(c, x, (p) => testOf(c, y, (q) => equalPlain(c, usable(c, p), usable(c, q), strict)));

export function typeOf(c: Compilation, term: Term): string {
  if (term.kind === 'unusable') c.refuse(term.problem);
  if (term.kind === 'number' || term.kind === 'boolean' || term.kind === 'bigint') return term.kind;
  if (isText(term)) return 'string';
  if (isCallable(term)) return 'function';
  return term.kind === 'constant' ? typeof term.value : 'object';
}

function prototypeOf(c: Compilation, term: Term): object | null {
  if (term.kind === 'array') c.inputs.arrayMembers.add(PROTOTYPE);
  if (term.kind === 'array') return term.prototype;
  if (isMade(term)) return prototypeOfMade(term);
  if (term.kind === 'register') return term.wrapper?.make.prototype ?? Object.prototype;
  if (term.kind === 'closure') return Function.prototype;
  const value = sampleOf(usable(c, term));
  return (
    givenIn(term)?.prototype ??
    (Object(value) === value ? (Object.getPrototypeOf(value) as object | null) : null)
  );
}

export function instanceOf(c: Compilation, term: Term, given: Term): Value {
  const kind = narrowed(c, given);
  const f = kind.kind === 'constant' && kind.value;
  if (typeof f !== 'function') c.mistyped(kind, 'a class', 'Name one from outside the function');
  if (!String(descriptorOf(f, Symbol.hasInstance)?.value).includes('[native code]')) {
    c.refuse(
      'a class with a Symbol.hasInstance of its own cannot be tested here. Test it before the call',
    );
  }
  return testOf(c, term, (one) => c.b.int(+(Object.create(prototypeOf(c, one)) instanceof f)));
}
