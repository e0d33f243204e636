// The examples in plain JavaScript.
import { FACTOR, LINE_FEED, OPTION } from './work';
import type { Contender } from './work';

export const plain: Contender = {
  saxpy(out: Float32Array, xs: Float32Array, ys: Float32Array) {
    const a = FACTOR;
    for (let i = 0; i < xs.length; i++) out[i] = a * xs[i] + ys[i];
  },
  dot(_, xs: Float32Array, ys: Float32Array) {
    let sum = 0;
    for (let i = 0; i < xs.length; i++) sum += xs[i] * ys[i];
    return sum;
  },
  hash(out: Int32Array, xs: Int32Array) {
    for (let i = 0; i < xs.length; i++) {
      let x = xs[i];
      x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
      x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
      out[i] = x ^ (x >>> 16);
    }
  },
  logarithm(out: Float32Array, xs: Float32Array) {
    for (let i = 0; i < xs.length; i++) out[i] = Math.log(xs[i]);
  },
  samples(out: Float32Array, xs: Int16Array) {
    for (let i = 0; i < xs.length; i++) out[i] = xs[i] / 32768;
  },
  count(_, xs: Uint8Array) {
    const byte = LINE_FEED;
    let count = 0;
    for (let i = 0; i < xs.length; i++) count += Number(xs[i] === byte);
    return count;
  },
  payoff(_, xs: Float64Array) {
    const { mean, deviation, strike } = OPTION;
    let sum = 0;
    let squares = 0;
    for (let i = 0; i < xs.length; i++) {
      const payoff = Math.max(Math.exp(mean + deviation * xs[i]) - strike, 0);
      sum += payoff;
      squares += payoff * payoff;
    }
    return sum + squares;
  },
};
