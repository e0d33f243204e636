// JavaScript's operators, on terms of any kind.
import type { BigIntArithmetic, NumberArithmetic } from '../../../ir/javascript';
import type { Value } from '../../../ir/nodes';
import { equals, instanceOf, relate, truthOf, typeOf } from './comparisons';
import type { Compilation } from '../compilation';
import { builtinName } from '../builtins/identity';
import { textAsNumber } from '../builtins/strings';
import { readMember } from './members';
import { check } from '../outside/exits';
import {
  bigIntOf,
  booleanOf,
  constantOf,
  isCallable,
  isList,
  isMade,
  isText,
  isUndefined,
  numberOf,
  sampleOf,
} from '../terms';
import type { BigIntTerm, Term } from '../terms';
import { allCases, cases, integerTerm, narrowed, numberTerm, numeric } from '../terms/values';

const NAMES: Readonly<Record<string, string | undefined>> = {
  '+': 'add',
  '-': 'sub',
  '*': 'mul',
  '/': 'div',
  '%': 'rem',
  '**': 'pow',
  '&': 'and',
  '|': 'or',
  '^': 'xor',
  '<<': 'shl',
  '>>': 'shr',
};

const BITWISE = new Set(['&', '|', '^', '<<', '>>', '>>>']);

export const toWord = ({ b }: Compilation, number: Value): Value => b.js('number.toWord', [number]);

function bitwise(c: Compilation, operator: string, left: Value, right: Value): Value {
  const { b } = c;
  const [x, y] = [toWord(c, left), toWord(c, right)];
  switch (operator) {
    case '<<':
      return b.sext(b.binary('shl', x, b.and(y, 31)), 32);
    case '>>':
      return b.binary('sar', b.sext(x, 32), b.and(y, 31));
    case '>>>':
      return b.binary('shr', b.zext(x, 32), b.and(y, 31));
    default:
      return b.sext(b.binary(NAMES[operator] as 'and', x, y), 32);
  }
}

function onBigInts(c: Compilation, operator: string, x: BigIntTerm, y: BigIntTerm): Term {
  const { b } = c;
  const name = NAMES[operator] ?? c.refuse('bigints have no `>>>`. Use BigInt.asUintN(64, x) >> n');
  const isBelow = (p: Value, q: bigint): Value => b.js('compare.lt', [p, b.bigint(q)]);
  if (name === 'div' || name === 'rem') {
    check(
      c,
      b.not(b.js('compare.eq', [y.value, b.bigint(0n)])),
      [],
      () => new RangeError('Division by zero'),
    );
  }
  // The engine's own error has the engine's own words.
  if (name === 'pow')
    check(c, b.not(isBelow(y.value, 0n)), [y], (exponent: bigint) => 1n ** exponent);
  return bigIntOf(b.js(`bigint.${name}` as BigIntArithmetic, [x.value, y.value]));
}

/** Whether the operator's meaning depends on which of its types it has. */
const isMixed = (term: Term): boolean =>
  term.kind === 'union' &&
  term.options.some((option) => option.term.kind === 'bigint' || isText(option.term));

function arithmetic(c: Compilation, operator: string, x: Term, y: Term): Term {
  const { b } = c;
  if (isMixed(x) || isMixed(y))
    return allCases(c, [x, y], ([p, q]) => arithmetic(c, operator, p, q));
  if (operator === '+' && (isText(x) || isText(y))) return { kind: 'message', parts: [x, y] };
  if (x.kind === 'bigint' && y.kind === 'bigint') return onBigInts(c, operator, x, y);
  if (x.kind === 'array' && operator === '+') {
    c.mistyped(
      x,
      'a number',
      'An array is no pointer: give an intrinsic the offset as its last argument, or read an element, as in a[i]',
    );
  }
  const [p, q] = [x, y].map((term) => numeric(c, isText(term) ? textAsNumber(c, term) : term));
  if (BITWISE.has(operator)) return integerTerm(b, bitwise(c, operator, p, q));
  return numberOf(b.js(`number.${NAMES[operator] as string}` as NumberArithmetic, [p, q]));
}

const isObject = (term: Term): boolean =>
  (isMade(term) || term.kind === 'input' || term.kind === 'item') &&
  !isList(term) &&
  !isText(term) &&
  !isCallable(term);

/** What an object's own `valueOf` gives. Anything else is left as it is. */
function primitive(c: Compilation, given: Term): Term {
  const term = narrowed(c, given);
  if (term.kind !== 'union' ? !isObject(term) : !term.options.some((one) => isObject(one.term)))
    return term;
  return cases(c, term, (one) => {
    if (!isObject(one) || !isUndefined(readMember(c, one, Symbol.toPrimitive))) return one;
    const method = readMember(c, one, 'valueOf');
    return isCallable(method) && builtinName(sampleOf(method)) === undefined
      ? c.walk.call(method, one, [])
      : one;
  });
}

export function binary(c: Compilation, operator: string, left: Term, right: Term): Term {
  const { b } = c;
  const convert = /^([=!]==?|instanceof)$/.test(operator) ? narrowed : primitive;
  const [x, y] = [convert(c, left), convert(c, right)];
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
    case 'instanceof':
      return booleanOf(instanceOf(c, x, y));
    default:
      return arithmetic(c, operator, x, y);
  }
}

export function unary(c: Compilation, operator: string, given: Term): Term {
  const { b } = c;
  if (operator === '!') return booleanOf(b.not(truthOf(c, given)));
  if (operator === 'typeof') return cases(c, given, (one) => constantOf(typeOf(c, one)));
  const x = primitive(c, given);
  if (isMixed(x)) return cases(c, x, (one) => unary(c, operator, one));
  const isBig = x.kind === 'bigint';
  if (operator === '~')
    return binary(c, '^', x, isBig ? bigIntOf(b.bigint(-1n)) : numberTerm(c, -1));
  if (operator === '-' && isBig) return binary(c, '-', bigIntOf(b.bigint(0n)), x);
  const value = numeric(c, isText(x) ? textAsNumber(c, x) : x);
  return numberOf(operator === '+' ? value : b.js('number.neg', [value]));
}

/** What `++` or `--` takes the value for, and what it makes of it. */
export function stepped(
  c: Compilation,
  operator: string,
  given: Term,
): [before: Term, after: Term] {
  const convert = (one: Term): Term => (one.kind === 'bigint' ? one : numberOf(numeric(c, one)));
  const before = isMixed(given) ? cases(c, given, convert) : convert(given);
  const step = (one: Term): Term =>
    binary(
      c,
      operator[0],
      one,
      one.kind === 'bigint' ? bigIntOf(c.b.bigint(1n)) : numberTerm(c, 1),
    );
  return [before, cases(c, before, step)];
}
