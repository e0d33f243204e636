// JavaScript's operators, on terms of any kind.
import type { Value } from '../../ir/nodes';
import { bigArithmetic, compareBigs, fromWholeFloat, signed, toNumber } from './bigints';
import type { Compilation } from './compilation';
import { bigIntTerm, isInteger, numberTerm, primitiveOf, termOf } from './constants';
import { absolute, negated } from './floats';
import { arithmetic, compareNumbers, numeric } from './numbers';
import type { Relation } from './numbers';
import { givenIn, handlesOf } from './random/generators';
import { booleanOf, numberOf } from './terms';
import type { BigIntTerm, Term } from './terms';

/** They are typed for numbers, and work on two bigints as well. */
const CONSTANT: Readonly<Record<string, ((a: number, b: number) => unknown) | undefined>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '**': (a, b) => a ** b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
  '>>>': (a, b) => a >>> b,
};

/** A constant bigint may have this many bits. */
const MOST_BITS = 4096n;

/** Whether it is truthy, as 0 or 1. */
export function truthOf(c: Compilation, term: Term): Value {
  const { b } = c;
  if (term.kind === 'boolean') return b.resolve(term.value);
  if (term.kind === 'unusable') c.refuse(term.problem);
  const constant = primitiveOf(c, term);
  if (constant !== undefined) return b.int(constant ? 1 : 0);
  if (term.kind === 'bigint') return b.not(compareBigs(c, 'eq', term, bigIntTerm(c, 0n)));
  if (term.kind !== 'number') return b.int(term.kind !== 'outer' || term.value ? 1 : 0);
  const { value } = term;
  return value.type === 'int' ? b.ne(value, 0) : b.binary('flt', b.float(0), absolute(b, value));
}

function compareMixed(c: Compilation, relation: Relation, x: Term, y: Term): Value {
  const { b } = c;
  const [whole, other] = (x.kind === 'bigint' ? [x, y] : [y, x]) as [BigIntTerm, Term];
  const number = numeric(c, other);
  const inOrder = <T>(ours: T, theirs: T): [T, T] =>
    whole === x ? [ours, theirs] : [theirs, ours];
  if (number.type === 'int') return compareBigs(c, relation, ...inOrder(whole, signed(b, number)));
  // Rounding keeps their order, unless it makes them equal.
  const near = toNumber(c, whole);
  return b.choose(
    compareNumbers(c, 'eq', near, number),
    () => compareBigs(c, relation, ...inOrder(whole, fromWholeFloat(b, number))),
    () => compareNumbers(c, relation, ...inOrder(near, number)),
  );
}

function relate(c: Compilation, relation: Relation, x: Term, y: Term): Value {
  const [p, q] = [x, y].map((term) => primitiveOf(c, term));
  if (p !== undefined && q !== undefined) {
    return c.b.int(+(relation === 'lt' ? p < q : relation === 'le' ? p <= q : p <= q && p >= q));
  }
  if (x.kind === 'bigint' && y.kind === 'bigint') return compareBigs(c, relation, x, y);
  if (x.kind === 'bigint' || y.kind === 'bigint') return compareMixed(c, relation, x, y);
  return compareNumbers(c, relation, numeric(c, x), numeric(c, y));
}

export const isNullish = (term: Term): boolean =>
  term.kind === 'outer' && (term.value === undefined || term.value === null);

const isPrimitive = ({ kind }: Term): boolean =>
  kind === 'number' || kind === 'boolean' || kind === 'bigint';

export function equals(c: Compilation, x: Term, y: Term, strict: boolean): Value {
  const { b } = c;
  for (const term of [x, y]) if (term.kind === 'unusable') c.refuse(term.problem);
  const inDoubt = (givenIn(x) ?? givenIn(y)) && handlesOf(x) === handlesOf(y);
  if (inDoubt && givenIn(x) !== givenIn(y))
    c.refuse(
      'generators cannot be compared here. Compare them before the call, and pass a boolean',
    );
  if (x.kind === 'outer' && y.kind === 'outer' && (strict || typeof x.value === typeof y.value)) {
    return b.int(+(x.value === y.value));
  }
  if (isNullish(x) || isNullish(y)) return b.int(+(!strict && isNullish(x) && isNullish(y)));
  if (strict && x.kind !== y.kind && [x, y].some(isPrimitive)) return b.int(0);
  const other = [x, y].find((term) => !isPrimitive(term));
  if (other)
    c.mistyped(other, 'a number', 'Compare lanes with an intrinsic, and arrays by their elements');
  return relate(c, 'eq', x, y);
}

/** Undefined if it should be left to run time, as a division by zero is. */
function foldConstants(c: Compilation, operator: string, x: Term, y: Term): Term | undefined {
  const [p, q] = [x, y].map((term) => primitiveOf(c, term));
  if (p === undefined || q === undefined || (typeof p === 'bigint') !== (typeof q === 'bigint'))
    return undefined;
  if (typeof p === 'bigint' && typeof q === 'bigint') {
    const grows = operator === '**' || operator === '<<' || operator === '>>';
    const tooLarge =
      BigInt.asIntN(Number(MOST_BITS), p) !== p || (grows && (q > MOST_BITS || q < -MOST_BITS));
    const throws =
      operator === '>>>' || (operator === '**' ? q < 0n : '/%'.includes(operator) && q === 0n);
    if (tooLarge || throws) return undefined;
  }
  const result = CONSTANT[operator]?.(p as number, q as number);
  const inIntegers = isInteger(p) && isInteger(q) && operator !== '/' && operator !== '**';
  return termOf(c, inIntegers && result === 0 ? 0 : result);
}

export function binary(c: Compilation, operator: string, x: Term, y: Term): Term {
  const { b } = c;
  switch (operator) {
    case '===':
    case '==':
      return booleanOf(equals(c, x, y, operator.length === 3));
    case '!==':
    case '!=':
      return booleanOf(b.not(equals(c, x, y, operator.length === 3)));
    case '<':
    case '<=':
      return booleanOf(relate(c, operator === '<' ? 'lt' : 'le', x, y));
    case '>':
    case '>=':
      return booleanOf(relate(c, operator === '>' ? 'lt' : 'le', y, x));
    default:
  }
  const folded = foldConstants(c, operator, x, y);
  if (folded) return folded;
  if (x.kind === 'bigint' && y.kind === 'bigint') return bigArithmetic(c, operator, x, y);
  return numberOf(arithmetic(c, operator, numeric(c, x), numeric(c, y)));
}

export function unary(c: Compilation, operator: string, x: Term): Term {
  const { b } = c;
  if (operator === '!') return booleanOf(b.not(truthOf(c, x)));
  const isBig = x.kind === 'bigint';
  if (operator === '~') return binary(c, '^', x, termOf(c, isBig ? -1n : -1));
  if (operator === '-' && isBig) return binary(c, '-', bigIntTerm(c, 0n), x);
  const value = numeric(c, x);
  if (operator === '+') return numberOf(value);
  // `-0` has to be what it says: it is the usual way to write a sign bit.
  if (value.op === 'const') return numberTerm(c, -Number(primitiveOf(c, x)));
  return numberOf(value.type === 'int' ? b.sub(0, value) : negated(b, value));
}
