import { Picker, Random } from 'immintrin/random';

const rng = new Random({ engine: 'xoshiro128++' });

export const one: number = rng.standardT(5) + rng.cauchy() + rng.gumbel(1) + rng.zipf(2);
export const floats: Float32Array = rng.truncatedNormal(0, 1, -1, Infinity, new Float32Array(4));
export const counts: Uint8Array = rng.multinomial(5, [0.5, 0.5], new Uint8Array(4));
export const row: Float64Array = rng.multivariateNormal([0], [[1]]);
export const words: string[] = rng.sample(['a', 'b'], 1);
export const word: string = rng.pick(new Picker(['a', 'b'], [1, 2]));
export const later: Promise<Float64Array>[] = [
  rng.fillAsync('wald', 1, 2, new Float64Array(4)),
  rng.fillAsync('laplace', 0, 1, new Float64Array(4)),
  rng.fillAsync('dirichlet', [1, 2], new Float64Array(4)),
];
export const laterCounts: Promise<Int32Array> = rng.fillAsync('geometric', 0.5, new Int32Array(4));

// @ts-expect-error: a continuous distribution fills only floats
rng.chisquare(3, new Int32Array(4));
// @ts-expect-error: a parameter is missing
rng.triangular(0, 1);
// @ts-expect-error: the same for an async fill
void rng.fillAsync('wald', 1, new Float64Array(4));
