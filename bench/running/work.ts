// The functions that the suites `running` and `stopping` time. A pool's workers load this file too.
import { compile, parallel } from 'immintrin';

/** Takes a time in proportion to `steps`, and touches no memory. */
function churn(seed: number, steps: number): number {
  let x = seed + 1;
  for (let step = 0; step < steps; step++) x = Math.sqrt(x + step);
  return x;
}

export const even = compile((out: Float64Array, steps: number) => {
  parallel(out.length, (i) => (out[i] = churn(i, steps)));
});

/** The first eighth of the iterations has three quarters of the work. */
export const uneven = compile((out: Float64Array, steps: number) => {
  parallel(out.length, (i) => (out[i] = churn(i, i < out.length / 8 ? 6 * steps : steps / 3.5)));
});

export const scale = compile((out: Float64Array, xs: Float64Array) => {
  parallel(out.length, (i) => (out[i] = 2 * xs[i] + 1));
});

export const scaleInLoop = compile((out: Float64Array, xs: Float64Array) => {
  for (let i = 0; i < out.length; i++) out[i] = 2 * xs[i] + 1;
});

function dot(rows: Float64Array, start: number, query: Float64Array): number {
  let sum = 0;
  for (let j = 0; j < query.length; j++) sum += rows[start + j] * query[j];
  return sum;
}

export const scores = compile((out: Float64Array, rows: Float64Array, query: Float64Array) => {
  parallel(out.length, (r) => (out[r] = dot(rows, r * query.length, query)));
});

export const scoresInLoop = compile(
  (out: Float64Array, rows: Float64Array, query: Float64Array) => {
    for (let r = 0; r < out.length; r++) out[r] = dot(rows, r * query.length, query);
  },
);

export const norm = compile((xs: Float64Array) => Math.sqrt(dot(xs, 0, xs)));

export const normInWorker = (xs: Float64Array): number => norm(xs);

export const busy = compile(churn);
