// The distributions whose parameters are numbers: what they take, and the law that each becomes.
import { Law } from '../random-core/kinds';
import {
  ABOVE_ONE,
  CHANCE,
  COUNT,
  LOWER,
  POSITIVE,
  POSSIBLE,
  RATE,
  REAL,
  SCALE,
  UNCERTAIN,
  UPPER,
} from './rules';
import type { Rule } from './rules';

export interface Recipe {
  readonly law: Law;
  readonly parameters: readonly (readonly [name: string, rule: Rule, fallback?: number])[];
  /** What is wrong with parameters that are each right: one's name, what it must be, and its value. */
  readonly conflict?: (
    ...parameters: number[]
  ) => false | [name: string, expected: string, value: number];
  /** The law's parameters, if they are not the same. */
  readonly convert?: (...parameters: number[]) => number[];
  /** For a count, the largest result that an output must hold. */
  readonly most?: (...parameters: number[]) => number;
  /** Its value is the first parameter, plus the second times a value for 0 and 1. */
  readonly shifts?: true;
}

/** No exponential that the kernels make is larger. */
const LARGEST_EXPONENTIAL = 45;

// A value beyond these has a chance below 1e-30, and the kernels resolve none so small.
const mostPoisson = (mean: number): number => Math.ceil(mean + 12 * Math.sqrt(mean) + 30);
const mostGamma = (shape: number): number => shape + 12 * Math.sqrt(shape) + 70;
const mostTrials = (rate: number): number => 1 + Math.floor(LARGEST_EXPONENTIAL / rate);

const ordered = (low: number, high: number): false | [string, string, number] =>
  high < low && ['high', `at least low, ${low}`, high];

// prettier-ignore
const located = (law: Law): Recipe => ({ law, parameters: [['location', REAL, 0], ['scale', SCALE, 1]], shifts: true });

// prettier-ignore
export const RECIPES = {
  uniform: { law: Law.Uniform, parameters: [['low', REAL, 0], ['high', REAL, 1]], conflict: ordered },
  normal: { law: Law.Normal, parameters: [['mean', REAL, 0], ['sd', SCALE, 1]] },
  lognormal: { law: Law.Lognormal, parameters: [['mean', REAL, 0], ['sigma', SCALE, 1]] },
  exponential: { law: Law.Exponential, parameters: [['scale', SCALE, 1]] },
  gamma: { law: Law.Gamma, parameters: [['shape', SCALE], ['scale', SCALE, 1]] },
  beta: { law: Law.Beta, parameters: [['a', POSITIVE], ['b', POSITIVE]] },
  chisquare: { law: Law.Gamma, parameters: [['df', POSITIVE]], convert: (df) => [df / 2, 2] },
  noncentralChisquare: { law: Law.NoncentralChisquare, parameters: [['df', POSITIVE], ['nonc', SCALE]] },
  f: { law: Law.NoncentralF, parameters: [['dfnum', POSITIVE], ['dfden', POSITIVE]] },
  noncentralF: { law: Law.NoncentralF, parameters: [['dfnum', POSITIVE], ['dfden', POSITIVE], ['nonc', SCALE]] },
  standardT: { law: Law.StandardT, parameters: [['df', POSITIVE]] },
  cauchy: located(Law.Cauchy),
  laplace: located(Law.Laplace),
  logistic: located(Law.Logistic),
  gumbel: located(Law.Gumbel),
  weibull: { law: Law.Weibull, parameters: [['a', SCALE]] },
  pareto: { law: Law.Pareto, parameters: [['a', POSITIVE]] },
  power: { law: Law.Power, parameters: [['a', POSITIVE]] },
  rayleigh: { law: Law.Rayleigh, parameters: [['scale', SCALE, 1]], convert: (scale) => [0, scale] },
  triangular: {
    law: Law.Triangular,
    parameters: [['left', REAL], ['mode', REAL], ['right', REAL]],
    conflict: (left, mode, right) =>
      right <= left
        ? ['right', `above left, ${left}`, right]
        : (mode < left || mode > right) && ['mode', `from left to right, ${left} to ${right}`, mode],
  },
  vonmises: {
    law: Law.VonMises,
    parameters: [['mu', REAL], ['kappa', SCALE]],
    convert: (mu, kappa) => [mu % (2 * Math.PI), kappa],
  },
  wald: { law: Law.Wald, parameters: [['mean', POSITIVE], ['scale', POSITIVE]] },
  truncatedNormal: {
    law: Law.TruncatedNormal,
    parameters: [['mean', REAL], ['sd', POSITIVE], ['low', LOWER], ['high', UPPER]],
    conflict: (_, __, low, high) => ordered(low, high),
  },

  bernoulli: { law: Law.Bernoulli, parameters: [['p', CHANCE]], most: () => 1 },
  binomial: { law: Law.Binomial, parameters: [['n', COUNT], ['p', CHANCE]], most: (n) => n },
  poisson: { law: Law.Poisson, parameters: [['lambda', RATE, 1]], most: mostPoisson },
  geometric: { law: Law.Geometric, parameters: [['p', POSSIBLE]], most: (p) => mostTrials(-Math.log1p(-p)) },
  negativeBinomial: {
    law: Law.NegativeBinomial,
    parameters: [['n', POSITIVE], ['p', POSSIBLE]],
    most: (n, p) => mostPoisson((mostGamma(n) * (1 - p)) / p),
  },
  hypergeometric: {
    law: Law.Hypergeometric,
    parameters: [['ngood', COUNT], ['nbad', COUNT], ['nsample', COUNT]],
    conflict: (good, bad, drawn) =>
      good + bad > Number.MAX_SAFE_INTEGER
        ? ['ngood + nbad', 'a safe integer', good + bad]
        : drawn > good + bad && ['nsample', `at most ngood + nbad, ${good + bad}`, drawn],
    most: (good, _, drawn) => Math.min(good, drawn),
  },
  zipf: { law: Law.Zipf, parameters: [['a', ABOVE_ONE]], most: (a) => Math.floor(Math.exp(LARGEST_EXPONENTIAL / (a - 1))) },
  logseries: { law: Law.Logseries, parameters: [['p', UNCERTAIN]], most: (p) => mostTrials(-Math.log(p)) },
} satisfies Record<string, Recipe>;

export type RecipeName = keyof typeof RECIPES;

/** Whether a count may pass 2^53, where a double rounds it. */
export const isUnbounded = (law: Law): boolean =>
  law === Law.Geometric ||
  law === Law.NegativeBinomial ||
  law === Law.Zipf ||
  law === Law.Logseries;
