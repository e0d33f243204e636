// Strings. One that is only measured and indexed is data, and the runtime copies its code units. Any
// other use makes it a constant, which selects a variant.
import { TOWARD_ZERO } from '../../../ir/javascript';
import { arrayAt } from '../../../ir/layout';
import type { Value } from '../../../ir/nodes';
import { checkedIndex } from './arrays';
import type { Compilation } from '../compilation';
import { externalsOf, nextArray } from '../outside/externals';
import type { Input } from '../outside/inputs';
import { STRINGS } from '../syntax/check';
import { UNDEFINED, constantOf, isUndefined, numberOf } from '../terms';
import type { CharacterTerm, Term } from '../terms';
import { integerTerm, numberTerm, numeric, primitiveOf } from '../terms/values';

const LAST_UNIT = 0xffff;
/** ECMAScript's white space and line terminators, as ranges. */
// prettier-ignore
const SPACES = [
  [9, 13], [0x20], [0xa0], [0x1680], [0x2000, 0x200a], [0x2028, 0x2029], [0x202f], [0x205f], [0x3000], [0xfeff],
];

/** The string that the term is, if it is one or can be pinned to one. */
export function textOf(term: Term): string | undefined {
  if (term.kind === 'constant') return typeof term.value === 'string' ? term.value : undefined;
  if (term.kind !== 'input' || typeof term.input.sample !== 'string') return undefined;
  term.input.pinned = true;
  return term.input.sample;
}

function inputOf(c: Compilation, term: Term): Input {
  if (term.kind === 'input') return term.input;
  const value = textOf(term) ?? c.refuse(STRINGS);
  return (
    externalsOf(c).once(`string ${value}`, { from: 'constant', value }, 'a string', value) as {
      input: Input;
    }
  ).input;
}

/** In code units, as an `int`. */
export function textLength(c: Compilation, term: Term): Value {
  const { b } = c;
  if (term.kind === 'character') return b.add(b.lt(LAST_UNIT, term.value), 1);
  if (term.kind === 'constant') return b.int((term.value as string).length);
  return externalsOf(c).lengthOf(inputOf(c, term))[1];
}

function unitAt(c: Compilation, term: Term, index: Term): Value {
  const { b } = c;
  const length = textLength(c, term);
  const [at, safety] = checkedIndex(
    c,
    integerTerm(b, length),
    length,
    isUndefined(index) ? numberTerm(c, 0) : index,
  );
  if (term.kind === 'character') {
    const rest = b.sub(term.value, LAST_UNIT + 1);
    const lead = b.add(b.binary('shr', rest, 10), 0xd800);
    const trail = b.add(b.and(rest, 0x3ff), 0xdc00);
    return b.zext(b.select(b.lt(rest, 0), term.value, b.select(b.eq(at, 0), lead, trail)), 16);
  }
  if (term.kind === 'constant' && at.op === 'const')
    return b.int((term.value as string).charCodeAt(at.n) || 0);
  const input = inputOf(c, term);
  const units = b.input('int', arrayAt((input.units ??= nextArray(c))));
  return b.access(safety, () => b.load('int', b.element(units, at, 2), 2));
}

/** NaN outside the string. */
export function charCodeAt(c: Compilation, term: Term, given: Term): Term {
  const { b, flow } = c;
  const whole = b.js('number.round', [numeric(c, given)], TOWARD_ZERO);
  const outside = (): Term => numberTerm(c, NaN);
  const read = (index: Term) => (): Term => integerTerm(b, unitAt(c, term, index));
  const at = (index: Value) => (): Term =>
    flow.choose(
      b.not(b.ltu(b.js('number.toInteger', [index]), textLength(c, term))),
      outside,
      read(numberOf(index)),
      true,
    );
  // An index that is NaN counts as 0.
  const unusual = (): Term =>
    flow.choose(b.js('compare.eq', [whole, whole]), outside, at(b.number(0)));
  return flow.choose(b.not(b.js('number.isInteger', [whole])), unusual, at(whole), true);
}

/** As `codePointAt`, which joins a pair of surrogates. */
export function codePointAt(c: Compilation, term: Term, index: Term): Value {
  const { b, flow } = c;
  const at = isUndefined(index) ? numberTerm(c, 0) : index;
  const first = unitAt(c, term, at);
  const isKind = (unit: Value, base: number): Value => b.eq(b.and(unit, 0xfc00), base);
  const next = b.add(checkedIndex(c, UNDEFINED, textLength(c, term), at)[0], 1);
  const pair = (): Term => {
    const second = unitAt(c, term, integerTerm(b, next));
    const joined = b.add(
      b.add(b.mul(b.and(first, 0x3ff), 0x400), b.and(second, 0x3ff)),
      LAST_UNIT + 1,
    );
    return { kind: 'character', value: b.select(isKind(second, 0xdc00), joined, first) };
  };
  const isLead = b.and(isKind(first, 0xd800), b.lt(next, textLength(c, term)));
  return (
    flow.choose(isLead, pair, () => ({ kind: 'character', value: first }), true) as CharacterTerm
  ).value;
}

/** `text[index]`. */
export function characterAt(c: Compilation, term: Term, index: Term): Term {
  const at = primitiveOf(c, index);
  if (term.kind === 'constant' && typeof at === 'number')
    return constantOf((term.value as string)[at]);
  return { kind: 'character', value: unitAt(c, term, index) };
}

class Alphabets {
  readonly tables = new Map<string, Int32Array>();
}

/** For a constant string of Latin-1, such as a code's alphabet: a table of where each character first is. */
export function placesIn(c: Compilation, term: Term): Term | undefined {
  const text = term.kind === 'constant' ? textOf(term) : undefined;
  if (text === undefined || /[^\0-\xff]/.test(text)) return undefined;
  const { tables } = c.state(Alphabets);
  const table =
    tables.get(text) ??
    Int32Array.from({ length: 256 }, (_, code) => text.indexOf(String.fromCharCode(code)));
  tables.set(text, table);
  return externalsOf(c).constant(table);
}

/** As `Number(text)`. */
export function textAsNumber(c: Compilation, term: Term): Term {
  const { b, flow } = c;
  if (term.kind !== 'character') return numberTerm(c, Number(textOf(term) ?? c.refuse(STRINGS)));
  const digit = b.sub(term.value, '0'.charCodeAt(0));
  const other = (): Term => {
    const tests = SPACES.map(([first, last = first]) => b.between(term.value, first, last));
    const isSpace = tests.reduce((p, q) => b.or(p, q));
    return flow.choose(
      isSpace,
      () => numberTerm(c, 0),
      () => numberTerm(c, NaN),
    );
  };
  return flow.choose(b.not(b.ltu(digit, 10)), other, () => integerTerm(b, digit), true);
}

/** The code point of a string that has just one, and otherwise undefined. */
export function onlyCodePoint(c: Compilation, term: Term): Value | undefined {
  if (term.kind === 'character') return term.value;
  const text = textOf(term) ?? '';
  const point = text.codePointAt(0);
  return point !== undefined && String.fromCodePoint(point) === text ? c.b.int(point) : undefined;
}
