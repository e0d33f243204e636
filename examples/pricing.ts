// A European call, by formula and by Monte Carlo.
import { cpu } from 'immintrin';
import {
  svrng_fill_double,
  svrng_new_mt19937_engine,
  svrng_new_normal_distribution_double,
} from 'immintrin/svrng';
import { makePayoffs } from './kernels/payoff';
import type { Payoffs } from './kernels/payoff';

export interface Call {
  spot: number;
  strike: number;
  rate: number;
  volatility: number;
  years: number;
}

/** Of the discounted payoffs. */
export interface Sums {
  sum: number;
  squares: number;
}

/** A block of normals that stays in the cache between the generator and the payoff. */
const BLOCK = 65_536;

const plainPayoffs: Payoffs = (normals, mean, deviation, strike) => {
  let [sum, squares] = [0, 0];
  for (let i = 0; i < normals.length; i++) {
    const payoff = Math.max(Math.exp(mean + deviation * normals[i]) - strike, 0);
    sum += payoff;
    squares += payoff * payoff;
  }
  return { sum, squares };
};

// Without hardware FMA the kernel would run on the scalar model, which is exact but slow.
const payoffs = cpu.features.includes('fma') ? makePayoffs() : plainPayoffs;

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

/** `fill` writes standard normals. */
export function simulate(call: Call, paths: number, fill: (out: Float64Array) => unknown): Sums {
  // The spot and the strike are both discounted, so the payoffs are too.
  const deviation = call.volatility * Math.sqrt(call.years);
  const mean = Math.log(call.spot) - (deviation * deviation) / 2;
  const strike = call.strike * Math.exp(-call.rate * call.years);
  const block = new Float64Array(Math.min(paths, BLOCK));
  const sums = { sum: 0, squares: 0 };
  for (let done = 0; done < paths; done += BLOCK) {
    const normals = block.subarray(0, paths - done);
    fill(normals);
    const { sum, squares } = payoffs(normals, mean, deviation, strike);
    sums.sum += sum;
    sums.squares += squares;
  }
  return sums;
}

export function estimate({ sum, squares }: Sums, paths: number): { price: number; error: number } {
  const price = sum / paths;
  return { price, error: Math.sqrt(Math.max(squares / paths - price * price, 0) / (paths - 1)) };
}

/** Also gives the time that each normal took to make. */
export function priceCall(
  call: Call,
  paths: number,
  seed: number,
): { price: number; error: number; nanoseconds: number } {
  const engine = svrng_new_mt19937_engine(seed);
  const normal = svrng_new_normal_distribution_double(0, 1);
  let milliseconds = 0;
  const sums = simulate(call, paths, (out) => {
    const start = performance.now();
    svrng_fill_double(engine, normal, out);
    milliseconds += performance.now() - start;
  });
  return { ...estimate(sums, paths), nanoseconds: (milliseconds * 1e6) / paths };
}

/** The nanoseconds for each normal by Marsaglia's polar method, with both of each pair used. */
export function plainNormals(paths: number): number {
  const out = new Float64Array(BLOCK);
  const blocks = Math.min(Math.ceil(paths / BLOCK), 200);
  const start = performance.now();
  for (let block = 0; block < blocks; block++) {
    for (let i = 0; i < BLOCK;) {
      const x = 2 * Math.random() - 1;
      const y = 2 * Math.random() - 1;
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const factor = Math.sqrt((-2 * Math.log(square)) / square);
      out[i++] = x * factor;
      out[i++] = y * factor;
    }
  }
  return ((performance.now() - start) * 1e6) / (blocks * BLOCK);
}
