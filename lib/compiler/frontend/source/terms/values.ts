// Between terms and the IR's values: numbers, constants, checks, and taking a union apart.
import type { Builder } from '../../../ir/builder';
import type { Exit, Value } from '../../../ir/nodes';
import { isFalse, isTrue } from '../../../ir/nodes';
import type { Compilation } from '../compilation';
import { UNREACHABLE } from './flow';
import { bigIntOf, isNullish, isUndefined, numberOf } from '.';
import type { BigIntTerm, NumberTerm, Option, Term, UnionTerm } from '.';

export const numberTerm = ({ b }: Compilation, value: number): NumberTerm =>
  numberOf(b.number(value));

/** Of a safe integer. */
export const integerTerm = (b: Builder, value: Value): NumberTerm =>
  numberOf(b.js('number.fromInteger', [value]));
export const doubleTerm = (b: Builder, value: Value): NumberTerm =>
  numberOf(b.js('number.fromDouble', [value]));

export const signed = (b: Builder, value: Value): BigIntTerm =>
  bigIntOf(b.js('bigint.fromSigned', [value]));
export const unsigned = (b: Builder, value: Value): BigIntTerm =>
  bigIntOf(b.js('bigint.fromWords', [value, b.int(0)]));

export const toDouble = (b: Builder, number: Value): Value => b.js('number.toDouble', [number]);
/** Of an `int` that is a safe integer. */
export const asDouble = (b: Builder, integer: Value): Value =>
  toDouble(b, integerTerm(b, integer).value);

/** Whether the union is this option. */
export const isOption = (b: Builder, union: UnionTerm, { tag }: Option): Value =>
  b.eq(union.tag, tag);

/** Less the options that it is known by now not to be. */
export function narrowed({ b }: Compilation, term: Term): Term {
  if (term.kind !== 'union') return term;
  const options = term.options.filter((option) => !isFalse(isOption(b, term, option)));
  if (options.length <= 1) return (options.at(0) ?? term.options[0]).term;
  return options.length === term.options.length ? term : { ...term, options };
}

/** Does `use` for each type that the term may have, and merges the results. */
export function cases(c: Compilation, given: Term, use: (term: Term) => Term): Term {
  const { b, flow, node, scope } = c;
  const term = narrowed(c, given);
  if (term.kind !== 'union') return use(term);
  const end = flow.open();
  const arm = (option: Option) => (): void => {
    c.at(node, scope);
    flow.jump(end, use(option.term));
  };
  const options = term.options.toSorted((x, y) => +isNullish(y.term) - +isNullish(x.term));
  for (const option of options.slice(0, -1)) {
    if (!b.dead) flow.when(isOption(b, term, option), arm(option), isNullish(option.term));
  }
  flow.attempt(arm(options[options.length - 1]));
  return flow.reached(flow.close(end));
}

/** As `cases`, for a list of terms. */
export function allCases(
  c: Compilation,
  terms: readonly Term[],
  use: (terms: readonly Term[]) => Term,
): Term {
  const at = terms.findIndex(({ kind }) => kind === 'union');
  return at < 0
    ? use(terms)
    : cases(c, terms[at], (term) => allCases(c, terms.with(at, term), use));
}

/** Whether a test of a plain term holds. It must not throw, since it is made of every option. */
export function testOf(c: Compilation, given: Term, test: (term: Term) => Value): Value {
  const { b } = c;
  const term = narrowed(c, given);
  if (term.kind !== 'union') return test(term);
  const outcomes = term.options.map((option) => test(option.term));
  const anyOf = (make: (outcome: Value) => Value): Value =>
    term.options.reduce(
      (any, option, at) => b.or(any, b.and(isOption(b, term, option), make(outcomes[at]))),
      b.int(0),
    );
  // What a branch on it then knows of the tag is simplest for the rarer outcome.
  const trues = outcomes.filter(isTrue).length;
  const isNegated = trues > 0 && outcomes.filter(isFalse).length < trues;
  return isNegated ? b.not(anyOf((outcome) => b.not(outcome))) : anyOf((outcome) => outcome);
}

/** Leaves for good, so that what follows is not built. */
export function leaveBy({ b }: Compilation, exit: Exit): never {
  b.exit(exit);
  throw UNREACHABLE;
}

/** An error at run time, with the current line. */
export function errorHere(c: Compilation, kind: ErrorConstructor, problem: string): Exit {
  const { position } = c;
  return c.exits.throwing(() => new kind(`${problem}\n${position.describe()}`));
}

/** An outer variable keeps its first value, so a call that comes before it is set must not compile. */
export function refuseUnset(c: Compilation, term: Term): void {
  if (term.kind !== 'constant' || term.variable === undefined) return;
  c.refuse(
    `${term.variable} has no value yet. Set it before the first call, or pass it as an argument`,
  );
}

const NUMERIC_ADVICE: Partial<Record<Term['kind'], string>> = {
  register: 'Operators do not work on registers: call an intrinsic, or read a lane as in v.f32[0]',
  bigint: 'Convert one side with Number() or BigInt()',
};

/** A `number`, as arithmetic converts it. */
export function numeric(c: Compilation, term: Term): Value {
  const { b } = c;
  if (term.kind === 'number') return b.resolve(term.value);
  if (term.kind === 'boolean') return integerTerm(b, term.value).value;
  refuseUnset(c, term);
  if (isNullish(term)) return b.number(isUndefined(term) ? NaN : 0);
  if (term.kind !== 'union') return c.mistyped(term, 'a number', NUMERIC_ADVICE[term.kind]);
  return term.asNumber ?? (cases(c, term, (one) => numberOf(numeric(c, one))) as NumberTerm).value;
}

/** The value of a number, a bigint or a boolean, if it is known now. */
export function primitiveOf({ b }: Compilation, term: Term): number | bigint | boolean | undefined {
  if (term.kind !== 'number' && term.kind !== 'bigint' && term.kind !== 'boolean') return undefined;
  const { value } = term;
  const { op, n, integer } = b.resolve(value.op === 'number.fromInteger' ? value.args[0] : value);
  if (op !== 'const') return undefined;
  if (term.kind === 'bigint') return integer;
  return term.kind === 'boolean' ? integer === 1n : n;
}
