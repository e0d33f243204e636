// Option prices, with `Math`'s functions and a string among the arguments.
import { _mm_cvtsd_f64, _mm_exp_pd, _mm_log_pd, _mm_set1_pd } from 'immintrin';

type Column = Float64Array;

function cdf(x: number): number {
  const t = 1 / (1 + 0.2316419 * Math.abs(x));
  const poly =
    t *
    (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
  const tail = (Math.exp(-0.5 * x * x) / Math.sqrt(2 * Math.PI)) * poly;
  return x < 0 ? tail : 1 - tail;
}

export function price(
  out: Column,
  spot: Column,
  strike: Column,
  years: Column,
  rate: number,
  vol: number,
  type = 'call',
): void {
  for (let i = 0; i < out.length; i++) {
    const spread = vol * Math.sqrt(years[i]);
    const d1 = (Math.log(spot[i] / strike[i]) + (rate + Math.pow(vol, 2) / 2) * years[i]) / spread;
    const discounted = strike[i] * Math.exp(-rate * years[i]);
    const call = spot[i] * cdf(d1) - discounted * cdf(d1 - spread);
    out[i] = type === 'call' ? call : call - spot[i] + discounted;
  }
}

const exp = (x: number): number => _mm_cvtsd_f64(_mm_exp_pd(_mm_set1_pd(x)));
const log = (x: number): number => _mm_cvtsd_f64(_mm_log_pd(_mm_set1_pd(x)));

function flatCdf(x: number): number {
  const t = 1 / (1 + 0.2316419 * Math.abs(x));
  const poly =
    t *
    (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
  const tail = (exp(-0.5 * x * x) / Math.sqrt(2 * Math.PI)) * poly;
  return x < 0 ? tail : 1 - tail;
}

export function flatPrice(
  out: Column,
  spot: Column,
  strike: Column,
  years: Column,
  rate: number,
  vol: number,
  isCall = true,
): void {
  for (let i = 0; i < out.length; i++) {
    const spread = vol * Math.sqrt(years[i]);
    const d1 = (log(spot[i] / strike[i]) + (rate + (vol * vol) / 2) * years[i]) / spread;
    const discounted = strike[i] * exp(-rate * years[i]);
    const call = spot[i] * flatCdf(d1) - discounted * flatCdf(d1 - spread);
    out[i] = isCall ? call : call - spot[i] + discounted;
  }
}
