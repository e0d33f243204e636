// The rule that each of JavaScript's operations is represented by.
import { OFFSET } from '../../analysis/demands';
import type { JavaScriptOp, Relation } from '../../ir/javascript';
import type { Value } from '../../ir/nodes';
import { SAFE_INTEGERS } from '../../ir/ranges';
import * as arithmetic from './arithmetic';
import * as bigints from './bigints';
import type { Big } from './bigints';
import type { Context } from './context';
import type { Form } from './merge';
import * as numeric from './numeric';
import type { Numeric } from './numeric';

export interface Representer extends Context {
  readonly formOf: (old: Value) => Form;
}

/** An operand of an index is given every chance to be an integer. */
function operandsOf(c: Representer, old: Value): Numeric[] {
  const { b, demands } = c;
  const operands = old.args.map(c.formOf) as Numeric[];
  const isIndex = old.type === 'int' || demands.has(old, OFFSET);
  if (!isIndex || !b.facts.learns) return operands;
  const guessed = operands.map((operand) => numeric.speculated(c, operand));
  return old.type === 'int' ? guessed : guessed.map((one) => numeric.withIntegerForm(b, one));
}

function compare(c: Representer, relation: Relation, old: Value): Value {
  const [x, y] = old.args.map(c.formOf);
  const kinds = old.args.map(({ type }) => type);
  if (!kinds.includes('bigint'))
    return arithmetic.compare(c.b, relation, x as Numeric, y as Numeric);
  if (!kinds.includes('number')) return bigints.compare(c, relation, x as Big, y as Big);
  const isFirst = kinds[0] === 'bigint';
  return bigints.compareMixed(
    c,
    relation,
    (isFirst ? x : y) as Big,
    (isFirst ? y : x) as Numeric,
    isFirst,
  );
}

function onNumbers(c: Representer, op: JavaScriptOp, old: Value): Form {
  const { b } = c;
  const { args, n } = old;
  const isTerm = op === 'number.add' || op === 'number.sub' || op === 'number.mul';
  const isIndex = op === 'number.isInteger' || op === 'number.toInteger';
  // What follows from the inputs alone is guessed at as a whole, since its terms may be fractions.
  const varies = isIndex || (isTerm && old.depth > 0);
  const [x, y] = varies ? operandsOf(c, old) : (args.map(c.formOf) as Numeric[]);
  switch (op) {
    case 'number.add':
      return arithmetic.sum(b, 'add', x, y);
    case 'number.sub':
      return arithmetic.sum(b, 'sub', x, y);
    case 'number.mul':
      return arithmetic.product(b, x, args[0] === args[1] ? x : y);
    case 'number.div':
      return arithmetic.quotient(b, x, y);
    case 'number.rem':
      return arithmetic.remainder(c, x, y);
    case 'number.pow':
      return arithmetic.power(b, x, y);
    case 'number.min':
      return arithmetic.extreme(b, 'min', x, y);
    case 'number.max':
      return arithmetic.extreme(b, 'max', x, y);
    case 'number.neg':
      return arithmetic.negation(b, x);
    case 'number.abs':
      return arithmetic.magnitudeOf(b, x);
    case 'number.sign':
      return arithmetic.sign(b, x);
    case 'number.round':
      return arithmetic.rounded(c, x, n);
    case 'number.toDouble':
      return x.double();
    case 'number.toWord':
      return numeric.toWord(c, x);
    case 'number.toByte':
      return numeric.toByte(b, x);
    case 'number.isInteger':
      return numeric.isInteger(b, x);
    case 'number.toInteger':
      return numeric.toInteger(c, x);
    default:
      return arithmetic.isTruthy(b, x);
  }
}

export function represent(c: Representer, op: JavaScriptOp, old: Value): Form {
  const { b } = c;
  const { args } = old;
  if (op === 'number.fromInteger') {
    const value = c.formOf(args[0]) as Value;
    b.facts.narrow(value, SAFE_INTEGERS);
    return numeric.ofInteger(b, value);
  }
  if (op === 'number.fromDouble') return numeric.ofDouble(c.formOf(args[0]) as Value);
  if (op.startsWith('number.')) return onNumbers(c, op, old);
  if (op.startsWith('compare.')) return compare(c, op.slice(-2) as Relation, old);
  const [x, y] = args.map(c.formOf);
  switch (op) {
    case 'bigint.fromSigned':
      return bigints.signed(b, x as Value);
    case 'bigint.fromWords':
      return { lo: x as Value, hi: y as Value, exact: b.int(1) };
    case 'bigint.low':
      return (x as Big).lo;
    case 'bigint.high':
      return bigints.wordsOf(c, x as Big)[1];
    case 'bigint.fromNumber':
      return bigints.fromNumber(c, x as Numeric);
    case 'bigint.toNumber':
      return bigints.toNumber(c, x as Big);
    default:
      return bigints.arithmetic(c, op.slice('bigint.'.length), x as Big, y as Big);
  }
}
