// The types of the methods that `Random` makes from recipes.ts and rows.ts.
import type { TypedArray } from '../arrays';
import type { RealArray } from './outputs';
import type { Items } from './sampling';

/** One value, or a fill of the array that is passed last. */
interface Draws<Parameters extends unknown[], Kind> {
  (...parameters: Parameters): number;
  <Out extends Kind>(...args: [...Parameters, out: Out]): Out;
}

/** The same where all parameters have defaults, and the array may stand alone. */
interface DrawsWithDefaults<Parameters extends unknown[]> {
  (...parameters: Partial<Parameters>): number;
  <Out extends RealArray>(...args: [out: Out] | [...Parameters, out: Out]): Out;
}

/** One row in a new array, or a fill of as many rows as the array that is passed last holds. */
interface DrawsRows<Parameters extends unknown[], Kind> {
  (...parameters: Parameters): Float64Array;
  <Out extends Kind>(...args: [...Parameters, out: Out]): Out;
}

type Real<Parameters extends unknown[]> = Draws<Parameters, RealArray>;
type Count<Parameters extends unknown[]> = Draws<Parameters, TypedArray>;
type Located = DrawsWithDefaults<[location: number, scale: number]>;
type Numbers = Items<number>;

export interface Distributions {
  /** Chi-squared with `df` degrees of freedom. */
  chisquare: Real<[df: number]>;
  /** The mean is `df + nonc`. */
  noncentralChisquare: Real<[df: number, nonc: number]>;
  /** Fisher's F. */
  f: Real<[dfnum: number, dfden: number]>;
  noncentralF: Real<[dfnum: number, dfden: number, nonc: number]>;
  /** Student's t. */
  standardT: Real<[df: number]>;
  cauchy: Located;
  laplace: Located;
  logistic: Located;
  /** The one for maxima, whose long tail is on the right. */
  gumbel: Located;
  /** Of shape `a` and scale 1. */
  weibull: Real<[a: number]>;
  /** Pareto II, or Lomax, from 0 up. Add 1 for the classical one. */
  pareto: Real<[a: number]>;
  /** From 0 to 1, with a density of `a * x ** (a - 1)`. */
  power: Real<[a: number]>;
  rayleigh: DrawsWithDefaults<[scale: number]>;
  triangular: Real<[left: number, mode: number, right: number]>;
  /** An angle from -π to π. */
  vonmises: Real<[mu: number, kappa: number]>;
  /** The inverse Gaussian. */
  wald: Real<[mean: number, scale: number]>;
  /** A normal that is kept from `low` to `high`, either of which may be infinite. */
  truncatedNormal: Real<[mean: number, sd: number, low: number, high: number]>;

  /** The number of trials up to and including the first success. */
  geometric: Count<[p: number]>;
  /** The number of failures before `n` successes. `n` need not be an integer. */
  negativeBinomial: Count<[n: number, p: number]>;
  /** The number of good items among `nsample` that are drawn without replacement. */
  hypergeometric: Count<[ngood: number, nbad: number, nsample: number]>;
  /** From 1 up, in proportion to `k ** -a`. */
  zipf: Count<[a: number]>;
  /** From 1 up, in proportion to `p ** k / k`. */
  logseries: Count<[p: number]>;

  /** `covariance` is rows, or one flat array, and may be singular. It is factored at each call. */
  multivariateNormal: DrawsRows<
    [mean: Numbers, covariance: Numbers | readonly Numbers[]],
    RealArray
  >;
  dirichlet: DrawsRows<[alpha: Numbers], RealArray>;
  /** How often each outcome comes in `n` trials. The last has the chance that the others leave. */
  multinomial: DrawsRows<[n: number, pvals: Numbers], TypedArray>;
  /** How many of each colour are among `nsample` that are drawn without replacement. */
  multivariateHypergeometric: DrawsRows<[colors: Numbers, nsample: number], TypedArray>;
}

/** What `fillAsync` takes after each of their names: the parameters, and the kind of output. */
export type FillsOfDistributions = {
  [Name in keyof Distributions]: Distributions[Name] extends DrawsWithDefaults<infer Parameters>
    ? [Parameters, RealArray]
    : Distributions[Name] extends Draws<infer Parameters, infer Kind>
      ? [Parameters, Kind]
      : Distributions[Name] extends DrawsRows<infer Parameters, infer Kind>
        ? [Parameters, Kind]
        : never;
};
