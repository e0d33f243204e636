// From a method's arguments to a checked fill.
import { arrayKind } from '../arrays';
import type { TypedArray } from '../arrays';
import { outOfRange, refusal, wrongType } from '../errors';
import { isNumeric } from '../random-core/arguments';
import { Law, isWide } from '../random-core/kinds';
import type { EngineName, More, Parameter } from '../random-core/kinds';
import {
  bitsOutput,
  bytesOutput,
  integerOutput,
  isList,
  realOutput,
  refuseAfterOutput,
} from './outputs';
import { RECIPES, isUnbounded } from './recipes';
import type { Recipe, RecipeName } from './recipes';
import { ROW_RECIPES, planRows } from './rows';
import type { RowName } from './rows';
import { isBound, isReal } from './rules';

export type Method = RecipeName | RowName | 'bits' | 'bytes' | 'random' | 'integers';

export const METHODS: readonly string[] = [
  ...['bits', 'bytes', 'random', 'integers'],
  ...Object.keys(RECIPES),
  ...Object.keys(ROW_RECIPES),
];

export const hasRows = (method: string): method is RowName => Object.hasOwn(ROW_RECIPES, method);

/** Whether its single values are sure to be integers within 2^53. */
export function givesIntegers(method: Method): boolean {
  if (!Object.hasOwn(RECIPES, method)) return method === 'bits' || method === 'integers';
  const { most, law }: Recipe = RECIPES[method as RecipeName];
  return most !== undefined && !isUnbounded(law);
}

export type Plan = readonly [out: TypedArray, law: Law, a: Parameter, b: Parameter, more: More];

function isObject(value: unknown): boolean {
  return typeof value === 'object' && value !== null;
}

/** The least float that is not below x. */
function floatAtLeast(x: number): number {
  const float = Float32Array.of(x);
  if (float[0] < x) new Int32Array(float.buffer)[0] += x > 0 ? 1 : -1;
  return float[0];
}

/** The parameters, of which the first `count` are given. */
export function parametersOf(
  caller: string,
  { parameters, conflict }: Recipe,
  args: readonly unknown[],
  count: number,
): number[] {
  const values = parameters.map(([name, [test, expected], fallback], i) => {
    const value = i >= count || args[i] === undefined ? (fallback ?? args[i]) : args[i];
    if (!test(value)) throw refusal(caller, name, expected, value);
    return value;
  });
  const problem = conflict?.(...values);
  if (problem) throw outOfRange(caller, ...problem);
  return values;
}

/** What the recipe's law takes for them. */
export function lawParameters(
  { convert }: Recipe,
  values: number[],
): [a: number, b: number, more: More] {
  const [a, b = 0, c, d = 0] = (convert?.(...values) ?? values) as [
    number,
    number?,
    number?,
    number?,
  ];
  return [a, b, c === undefined ? undefined : Float64Array.of(c, d)];
}

function planRecipe(caller: string, recipe: Recipe, args: readonly unknown[]): Plan {
  const { law, parameters, most } = recipe;
  // The output may stand in place of parameters that have defaults.
  const last = args.findLastIndex((value) => value !== undefined);
  const count = isObject(args[last]) ? Math.min(last, parameters.length) : parameters.length;
  const values = parametersOf(caller, recipe, args, count);
  const kind = arrayKind(args[count]);

  const single = law <= Law.Normal && kind === 'Float32Array';
  const wide = single ? values.findIndex((value) => !isReal(Math.fround(value))) : -1;
  if (wide >= 0)
    throw outOfRange(
      caller,
      parameters[wide][0],
      'within the range of a Float32Array',
      values[wide],
    );

  const rounds = isUnbounded(law) && kind === 'Float64Array';
  const out =
    most && !rounds
      ? integerOutput(caller, args[count], 0, most(...values))
      : realOutput(caller, args[count]);
  const [a, b, more] = lawParameters(recipe, values);
  return [out, law, single && law === Law.Uniform ? Math.min(floatAtLeast(a), b) : a, b, more];
}

/** The first and the last integer of a half-open range. With no `high`, it runs from 0 to `low`. */
export function integerRange(caller: string, low: unknown, high: unknown): [bigint, bigint] {
  const bound = (name: string, value: unknown): bigint => {
    if (isBound(value)) return BigInt(value);
    if (typeof value === 'bigint' && value >= -(2n ** 63n) && value <= 2n ** 64n) return value;
    const expected = 'an integer within 2^53 of 0, or a bigint from -2^63 to 2^64';
    throw refusal(caller, name, expected, value, isNumeric(value));
  };
  const first = high === undefined ? 0n : bound('low', low);
  const given = high === undefined ? low : high;
  const end = bound('high', given);
  if (end <= first) throw outOfRange(caller, 'high', `above low, ${first}`, given);
  if (end - first > 2n ** 64n) throw outOfRange(caller, 'high', 'at most low + 2^64', given);
  return [first, end - 1n];
}

function planIntegers(caller: string, [low, high, out]: unknown[]): Plan {
  if (out === undefined && isObject(high)) return planIntegers(caller, [low, undefined, high]);
  const [first, last] = integerRange(caller, low, high);
  return [integerOutput(caller, out, first, last), Law.Integers, first, last, undefined];
}

/** Throws for any bad argument, the want of an output included, except for a row. */
export function plan(engine: EngineName, method: Method, args: unknown[]): Plan {
  if (!METHODS.includes(method)) {
    throw wrongType('Random.fillAsync', 'method', `one of ${METHODS.join(', ')}`, method);
  }
  const caller = `Random.${method}`;
  const output = hasRows(method) ? ROW_RECIPES[method].parameters : args.findIndex(isList);
  if (output >= 0) refuseAfterOutput(caller, args, output);
  if (hasRows(method)) return planRows(caller, ROW_RECIPES[method], args);
  switch (method) {
    case 'bits':
      return [bitsOutput(caller, args[0], isWide(engine)), Law.Bits, 0, 0, undefined];
    case 'bytes':
      return [bytesOutput(caller, args[0]), Law.Bytes, 0, 0, undefined];
    case 'random':
      return [realOutput(caller, args[0]), Law.Uniform, 0, 1, undefined];
    case 'integers':
      return planIntegers(caller, args);
    default:
      return planRecipe(caller, RECIPES[method], args);
  }
}
