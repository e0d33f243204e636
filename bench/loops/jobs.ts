// Each plain loop with its arguments. It has a twin of the same name in twins.c.
import { fractions, integers } from '../data';
import * as audio from './audio';
import * as columns from './columns';
import * as images from './images';
import * as numerics from './numerics';
import * as text from './text';

export interface Job {
  readonly f: (...args: unknown[]) => unknown;
  /** For so many iterations. */
  readonly make: (n: number) => unknown[];
  readonly callsMath?: boolean;
  readonly reassociate?: boolean;
  /** gcc fuses its products whatever it is told, so the last bits differ. */
  readonly isFused?: boolean;
}

const job = <A extends unknown[]>(
  f: (...args: A) => unknown,
  make: (n: number) => [...A],
  more: Partial<Job> = {},
): Job => ({ f: f as Job['f'], make, ...more });

const between = (n: number, low: number, high: number, salt: number): number[] =>
  fractions(n, salt).map((fraction) => low + (high - low) * fraction);
const samples = (n: number, salt = 0): Float32Array =>
  Float32Array.from(between(n, -1.2, 1.2, salt));
const doubles = (n: number, salt = 0): Float64Array =>
  Float64Array.from(between(n, 0.5, 1.5, salt));
const angles = (n: number, most: number, salt = 0): Float64Array =>
  Float64Array.from(between(n, -most, most, salt));
const bytes = (n: number, salt = 0, limit = 256): Uint8Array =>
  Uint8Array.from(integers(n, limit, salt));
const clamped = (n: number, salt = 0): Uint8ClampedArray => Uint8ClampedArray.from(bytes(n, salt));
const ints = (n: number): Int32Array => Int32Array.from(integers(n));
const shorts = (n: number): Int16Array => Int16Array.from(integers(n));
const codes = (n: number): Uint16Array => Uint16Array.from(integers(n, 500));

const LETTERS = Buffer.from('The quick brown fox jumps over a lazy dog.\n');
const letters = (n: number): Uint8Array => bytes(n, 0, LETTERS.length).map((at) => LETTERS[at]);

function image(n: number): [Uint8ClampedArray, Uint8Array, number] {
  const width = Math.min(n, 512) + 2;
  const size = width * (Math.ceil(n / 512) + 2);
  return [clamped(size), bytes(size), width];
}

const MATHS = { callsMath: true };

export const JOBS: readonly Job[] = [
  job(audio.gain, (n) => [samples(n), samples(n), 0.7]),
  job(audio.mix, (n) => [samples(n), samples(n), samples(n, 1)]),
  job(audio.clip, (n) => [samples(n), samples(n)]),
  job(audio.toPcm16, (n) => [shorts(n), samples(n)]),
  job(audio.stereoToMono, (n) => [shorts(n), shorts(2 * n)]),
  job(audio.peak, (n) => [samples(n)]),
  job(audio.zeroCrossings, (n) => [samples(n)]),
  job(images.blend, (n) => [bytes(4 * n), bytes(4 * n, 1), bytes(4 * n, 2)]),
  job(images.threshold, (n) => [bytes(n), bytes(n), 128]),
  job(images.grey, (n) => [bytes(n), bytes(3 * n)]),
  job(images.sepia, (n) => [clamped(4 * n), clamped(4 * n)]),
  job(images.lighten, (n) => [clamped(n), clamped(n), clamped(n, 1)]),
  job(images.sharpen, image),
  job(images.difference, (n) => [bytes(n), bytes(n, 1)]),
  job(columns.countBetween, (n) => [doubles(n), 0.75, 1.25]),
  job(columns.sumWhere, (n) => [ints(n), bytes(n, 1, 4), 2]),
  job(columns.spread, (n) => [ints(n)]),
  job(columns.indexOfLeast, (n) => [doubles(n)]),
  job(columns.compareToMask, (n) => [bytes(n), doubles(n), 1]),
  job(columns.sumOfValid, (n) => [ints(n), bytes(Math.ceil(n / 8), 1)]),
  job(columns.lookUp, (n) => [doubles(n), codes(n), doubles(500)]),
  job(text.countLines, (n) => [letters(n)]),
  job(text.findQuote, (n) => [letters(n).fill(34, n - 1)]),
  job(text.upperCase, (n) => [bytes(n), letters(n)]),
  job(text.replaceSpaces, (n) => [letters(n), letters(n)]),
  job(text.webSocketMask, (n) => [bytes(n), letters(n), bytes(4)]),
  job(text.reverse, (n) => [codes(n), codes(n)]),
  job(numerics.axpy, (n) => [doubles(n), doubles(n, 1), 0.3]),
  job(numerics.stencil, (n) => [doubles(n + 2), doubles(n + 2)]),
  job(numerics.dot, (n) => [samples(n), samples(n, 1)], { reassociate: true }),
  job(numerics.dotOfBytes, (n) => [Int8Array.from(bytes(n)), Int8Array.from(bytes(n, 1))]),
  job(numerics.complexProduct, (n) => [doubles(2 * n), doubles(2 * n), doubles(2 * n, 1)], {
    isFused: true,
  }),
  job(numerics.lengths, (n) => [samples(n), samples(3 * n)]),
  job(numerics.sigmoid, (n) => [samples(n), samples(n)], MATHS),
  job(
    numerics.haversine,
    (n) => [doubles(n), angles(n, Math.PI / 2), angles(n, Math.PI, 1)],
    MATHS,
  ),
  job(numerics.blackScholes, (n) => [doubles(n), doubles(n), doubles(n, 1)], MATHS),
];
