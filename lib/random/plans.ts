// From a method's arguments to a checked fill. The single-value paths share the predicates.
import { arrayKind } from '../arrays';
import type { TypedArray } from '../arrays';
import { outOfRange, refusal, wrongType } from '../errors';
import { isNumeric } from '../rng/arguments';
import { Law, isWide } from '../rng/kinds';
import type { EngineName, Parameter } from '../rng/kinds';
import { bitsOutput, integerOutput, isList, realOutput, refuseAfterOutput } from './outputs';
import { isIndex } from './seeding';

export const isReal = Number.isFinite as (x: unknown) => x is number;
export const isScale = (x: unknown): x is number => isReal(x) && x >= 0;
export const isPositive = (x: unknown): x is number => isReal(x) && x > 0;
export const isChance = (x: unknown): x is number => isScale(x) && x <= 1;
export const isRate = (x: unknown): x is number => isScale(x) && x <= 2 ** 52;
export const isBound = (x: unknown): x is number =>
  Number.isInteger(x) && Math.abs(x as number) <= 2 ** 53;

type Rule = readonly [test: (x: unknown) => x is number, expected: string];

const REAL: Rule = [isReal, 'a finite number'];
const SCALE: Rule = [isScale, 'a finite number, 0 or more'];
const POSITIVE: Rule = [isPositive, 'a finite number above 0'];
const CHANCE: Rule = [isChance, 'a number from 0 to 1'];
const RATE: Rule = [isRate, 'a number from 0 to 2^52'];
const COUNT: Rule = [isIndex, 'a non-negative safe integer'];

interface Recipe {
  readonly law: Law;
  readonly parameters: readonly (readonly [name: string, rule: Rule, fallback?: number])[];
  /** For a count, the largest result that an output must hold. */
  readonly most?: (a: number) => number;
}

// prettier-ignore
const RECIPES = {
  uniform: { law: Law.Uniform, parameters: [['low', REAL, 0], ['high', REAL, 1]] },
  normal: { law: Law.Normal, parameters: [['mean', REAL, 0], ['sd', SCALE, 1]] },
  lognormal: { law: Law.Lognormal, parameters: [['mean', REAL, 0], ['sigma', SCALE, 1]] },
  exponential: { law: Law.Exponential, parameters: [['scale', SCALE, 1]] },
  gamma: { law: Law.Gamma, parameters: [['shape', SCALE], ['scale', SCALE, 1]] },
  beta: { law: Law.Beta, parameters: [['a', POSITIVE], ['b', POSITIVE]] },
  bernoulli: { law: Law.Bernoulli, parameters: [['p', CHANCE]], most: () => 1 },
  binomial: { law: Law.Binomial, parameters: [['n', COUNT], ['p', CHANCE]], most: (n) => n },
  poisson: {
    law: Law.Poisson,
    parameters: [['lambda', RATE, 1]],
    // A count beyond this has a chance below 1e-30, and the kernels resolve none so small.
    most: (lambda) => Math.ceil(lambda + 12 * Math.sqrt(lambda) + 30),
  },
} satisfies Record<string, Recipe>;

export type Method = keyof typeof RECIPES | 'bits' | 'random' | 'integers';

export const METHODS: readonly string[] = ['bits', 'random', 'integers', ...Object.keys(RECIPES)];

export const givesIntegers = (method: Method): boolean =>
  method === 'bits' || method === 'integers' || (method !== 'random' && 'most' in RECIPES[method]);

export type Plan = readonly [out: TypedArray, law: Law, a: Parameter, b: Parameter];

function isObject(value: unknown): boolean {
  return typeof value === 'object' && value !== null;
}

/** The least float that is not below x. */
function floatAtLeast(x: number): number {
  const float = Float32Array.of(x);
  if (float[0] < x) new Int32Array(float.buffer)[0] += x > 0 ? 1 : -1;
  return float[0];
}

function planRecipe(caller: string, { law, parameters, most }: Recipe, args: unknown[]): Plan {
  // The output may stand in place of parameters that have defaults.
  const last = args.findLastIndex((value) => value !== undefined);
  const count = isObject(args[last]) ? Math.min(last, parameters.length) : parameters.length;

  const single = law <= Law.Normal && arrayKind(args[count]) === 'Float32Array';
  const [a, b = 0] = parameters.map(([name, [test, expected], fallback], i) => {
    const value = i >= count || args[i] === undefined ? (fallback ?? args[i]) : args[i];
    if (!test(value)) throw refusal(caller, name, expected, value);
    if (single && !isReal(Math.fround(value))) {
      throw outOfRange(caller, name, 'within the range of a Float32Array', value);
    }
    return value;
  });
  if (law === Law.Uniform && b < a) throw outOfRange(caller, 'high', `at least low, ${a}`, b);

  const out = most
    ? integerOutput(caller, args[count], 0, most(a))
    : realOutput(caller, args[count]);
  return [out, law, single && law === Law.Uniform ? Math.min(floatAtLeast(a), b) : a, b];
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
  return [integerOutput(caller, out, first, last), Law.Integers, first, last];
}

/** Throws for any bad argument, the want of an output included. */
export function plan(engine: EngineName, method: Method, args: unknown[]): Plan {
  if (!METHODS.includes(method)) {
    throw wrongType('Random.fillAsync', 'method', `one of ${METHODS.join(', ')}`, method);
  }
  const caller = `Random.${method}`;
  const output = args.findIndex(isList);
  if (output >= 0) refuseAfterOutput(caller, args, output);
  switch (method) {
    case 'bits':
      return [bitsOutput(caller, args[0], isWide(engine)), Law.Bits, 0, 0];
    case 'random':
      return [realOutput(caller, args[0]), Law.Uniform, 0, 1];
    case 'integers':
      return planIntegers(caller, args);
    default:
      return planRecipe(caller, RECIPES[method], args);
  }
}
