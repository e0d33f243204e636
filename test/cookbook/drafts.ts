// Copied beside bench/drafts/ into a user's project. Loading it compiles each draft, and checks it
// against the plain function.
import { ok } from 'node:assert';
import { compile } from 'immintrin';
import { price } from './black-scholes';
import { fft } from './fft';
import { MovingAverage } from './moving-average';
import { step } from './nbody';
import { matvec } from './quantised';
import { sort } from './sort';

const data = (length, seed) => Array.from({ length }, (_, i) => 2 + Math.sin(i * 12.9 + seed));
const floats = (length, seed) => Float32Array.from(data(length, seed));
const doubles = (length, seed) => Float64Array.from(data(length, seed));
const vectors = (seed) => ({ x: floats(21, seed), y: floats(21, seed + 1), z: floats(21, -seed) });

/** `Math`'s last bit may differ. */
function agreeing(f, run) {
  const compiled = compile(f);
  const [got, wanted] = [run(compiled), run(f)];
  const isNear = (x, at) => Math.abs(x - wanted[at]) <= 1e-12 * Math.abs(wanted[at]);
  ok(got.length === wanted.length && got.every(isNear), `${f.name}: ${got} is not ${wanted}`);
  return compiled;
}

export const priceDraft = agreeing(price, (f) => {
  const out = new Float64Array(5);
  f(out, doubles(5, 1), doubles(5, 2), doubles(5, 3), 0.05, 0.9, 'put');
  return out;
});

export const fftDraft = agreeing(fft, (f) => {
  const [re, im] = [doubles(16, 1), doubles(16, 2)];
  f(re, im);
  return [...re, ...im];
});

export const updateDraft = agreeing(MovingAverage.prototype.update, (f) => {
  const average = new MovingAverage(37, 0.25);
  for (const seed of [1, 2]) f.call(average, floats(37, seed));
  return [average.frames, ...average.data];
});

export const stepDraft = agreeing(step, (f) => {
  const bodies = { ...vectors(1), mass: floats(21, 9) };
  return [...Object.values(f(bodies, vectors(5), { dt: 0.5 })), ...bodies.x];
});

export const matvecDraft = agreeing(matvec, (f) => {
  const model = Buffer.alloc(8 + 3 * 2 * 18).map((_, i) => (i * 7) & 63);
  model.writeUInt32LE(3, 0);
  model.writeUInt32LE(64, 4);
  const [out, x] = [new Float32Array(3), new Uint8Array(72).map((_, i) => (i * 5) & 63)];
  f(out, model, x);
  return out;
});

export const sortDraft = agreeing(sort, (f) => f(floats(300, 1)));
