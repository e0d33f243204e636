// Calls, their formulas, and what a Monte Carlo simulation of one needs.

export interface Call {
  spot: number;
  strike: number;
  rate: number;
  volatility: number;
  years: number;
}

/** The payoff is the mean of the prices after each of `steps` equal steps, less the strike. */
export interface Walk {
  spot: number;
  strike: number;
  steps: number;
  /** Of the change in the price's logarithm at each step. */
  mean: number;
  deviation: number;
}

/** Of the payoffs, and of their squares. */
export type Sums = [sum: number, squares: number];

export type Simulation = (walk: Walk, paths: number) => Sums;

/** One step makes it a European call, and more an Asian one. Its prices are discounted. */
export function walkOf({ spot, strike, rate, volatility, years }: Call, steps: number): Walk {
  const deviation = volatility * Math.sqrt(years / steps);
  const mean = (rate * years) / steps - (deviation * deviation) / 2;
  const discount = Math.exp(-rate * years);
  return { spot: spot * discount, strike: strike * discount, steps, mean, deviation };
}

export function estimate([sum, squares]: Sums, paths: number): { price: number; error: number } {
  const price = sum / paths;
  return { price, error: Math.sqrt(Math.max(squares / paths - price * price, 0) / (paths - 1)) };
}

/** Its Taylor series, which converges everywhere; beyond 8 it is 0 or 1 to 15 digits. */
function normalCdf(z: number): number {
  if (Math.abs(z) > 8) return z > 0 ? 1 : 0;
  let sum = 0;
  for (let term = z, k = 3; Math.abs(term) > Math.abs(sum) * 1e-17; k += 2) {
    sum += term;
    term *= (z * z) / k;
  }
  return 0.5 + (sum * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
}

export function blackScholes({ spot, strike, rate, volatility, years }: Call): number {
  const spread = volatility * Math.sqrt(years);
  const d = (Math.log(spot / strike) + rate * years) / spread + spread / 2;
  const price = spot * normalCdf(d) - strike * Math.exp(-rate * years) * normalCdf(d - spread);
  return Math.max(price, 0);
}
