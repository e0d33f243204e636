/** In the order of EngineKind in native/rng/engine.h. */
export const ENGINES = [
  'rand0',
  'rand',
  'mcg31m1',
  'mcg59',
  'mt19937',
  'xoshiro256++',
  'philox4x32-10',
  'xoshiro128++',
] as const;

export type EngineName = (typeof ENGINES)[number];

/** Whether an engine's values have more than 32 bits. */
export function isWide(engine: EngineName): boolean {
  return engine === 'mcg59' || engine === 'xoshiro256++' || engine === 'philox4x32-10';
}

/** In the order of native/rng/distribution.h, which names each one's parameters. */
export const enum Law {
  Bits,
  Scaled,
  Integers,
  Uniform,
  Normal,
  Lognormal,
  Exponential,
  Gamma,
  Beta,
  Bernoulli,
  Binomial,
  Poisson,
  Bytes,
  Cauchy,
  Laplace,
  Logistic,
  Gumbel,
  Rayleigh,
  Weibull,
  Pareto,
  Power,
  Triangular,
  Wald,
  VonMises,
  TruncatedNormal,
  NoncentralChisquare,
  NoncentralF,
  StandardT,
  Geometric,
  NegativeBinomial,
  Hypergeometric,
  Zipf,
  Logseries,
  MultivariateNormal,
  Dirichlet,
  Multinomial,
  MultivariateHypergeometric,
}

export type Parameter = number | bigint;

/** A third and a fourth parameter, or the table of a law with rows. */
export type More = Float64Array | undefined;

/** How many elements each result has, given the law's first parameter. */
export const widthOf = (law: Law, a: Parameter): number =>
  law >= Law.MultivariateNormal ? Number(a) : 1;
