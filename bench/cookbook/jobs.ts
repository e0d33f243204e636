// The rows of the benchmark. Every contender has the cookbook's signatures, and gets the same arrays.
import { alloc } from 'immintrin';
import type { TypedArray } from 'immintrin';
import type * as cookbook from '../../examples/cookbook';

type Cookbook = typeof cookbook;

export type Name = keyof Cookbook;

/** The cookbook's functions, less what `compile` adds to them. */
export type Contender = {
  readonly [N in Name]: (...args: Parameters<Cookbook[N]>) => ReturnType<Cookbook[N]>;
};

export type Work = (...args: unknown[]) => unknown;

interface JobOf<N extends Name> {
  readonly name: N;
  /** The row's name, where one function has several rows. */
  readonly title?: string;
  /** A size whose data fits in the cache: rows for a search, and elements for the rest. */
  readonly size: number;
  /** It has a fused multiply-add, for which SSE2 has no instruction. */
  readonly fused?: boolean;
  /** How many of the arguments, from the first, are written to. */
  readonly outputs: number;
  readonly argumentsFor: (size: number) => Parameters<Cookbook[N]>;
}

export type Job = { [N in Name]: JobOf<N> }[Name];

const DIMENSIONS = 384;
const TAPS = 63;
const TABLE = 4096;

let seed = 1;

/** In [0, 1). It is seeded, so that every run and every target gets the same data. */
function random(): number {
  seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
  return seed / 2 ** 32;
}

function filled<A extends TypedArray>(array: A, make: (unit: number) => number): A {
  for (let index = 0; index < array.length; index++) array[index] = make(random());
  return array;
}

const signed = (unit: number): number => 2 * unit - 1;
const byte = (unit: number): number => Math.floor(256 * unit);
const floats = (length: number): Float32Array => filled(alloc(Float32Array, length), signed);
const bytes = (length: number): Uint8Array => filled(alloc(Uint8Array, length), byte);
const int8s = (length: number): Int8Array => filled(alloc(Int8Array, length), byte);
const below = (limit: number, length: number): Int32Array =>
  filled(alloc(Int32Array, length), (unit) => limit * unit);
/** Lines of 40 letters on average. */
const text = (length: number): Uint8Array =>
  filled(alloc(Uint8Array, length), (unit) => (unit < 1 / 40 ? 10 : 97 + 26 * unit));
const topTen = (): [Int32Array, Float32Array] => [new Int32Array(10), new Float32Array(10)];
const sideOf = (area: number): number => Math.round(Math.sqrt(area));

const softmaxOver = (width: number): Job => ({
  name: 'softmax',
  title: `softmax${width}`,
  size: 20_480,
  fused: true,
  outputs: 1,
  argumentsFor: (n) => [floats(n), filled(alloc(Float32Array, n), (unit) => 16 * unit - 8), width],
});

export const JOBS: readonly Job[] = [
  {
    name: 'cosineSearch',
    size: 2000,
    fused: true,
    outputs: 2,
    argumentsFor: (n) => [...topTen(), floats(n * DIMENSIONS), floats(DIMENSIONS)],
  },
  {
    name: 'cosineSearchInt8',
    size: 2000,
    outputs: 2,
    argumentsFor: (n) => [...topTen(), int8s(n * DIMENSIONS), int8s(DIMENSIONS)],
  },
  {
    name: 'hammingSearch',
    size: 2000,
    outputs: 2,
    argumentsFor: (n) => [...topTen(), bytes((n * DIMENSIONS) / 8), bytes(DIMENSIONS / 8)],
  },
  ...[10, 128, 4096].map(softmaxOver),
  {
    name: 'fir',
    size: 16_384,
    fused: true,
    outputs: 1,
    argumentsFor: (n) => [floats(n), floats(n + TAPS - 1), floats(TAPS)],
  },
  { name: 'rgbToGrey', size: 65_536, outputs: 1, argumentsFor: (n) => [bytes(n), bytes(3 * n)] },
  {
    name: 'newlineOffsets',
    size: 65_536,
    outputs: 1,
    argumentsFor: (n) => [alloc(Uint32Array, n), text(n)],
  },
  {
    name: 'firstIndex',
    size: 65_536,
    outputs: 0,
    argumentsFor: (n) => [text(n).fill(0, -3), 0],
  },
  {
    name: 'keepAbove',
    size: 16_384,
    outputs: 1,
    argumentsFor: (n) => [floats(n), floats(n), 0.25],
  },
  {
    name: 'prefixSum',
    size: 16_384,
    outputs: 1,
    argumentsFor: (n) => [alloc(Int32Array, n), below(1000, n)],
  },
  {
    name: 'gather',
    size: 16_384,
    outputs: 1,
    argumentsFor: (n) => [floats(n), floats(TABLE), below(TABLE, n)],
  },
  {
    name: 'base64',
    size: 65_536,
    outputs: 1,
    argumentsFor: (n) => [bytes(4 * Math.ceil(n / 3)), bytes(n)],
  },
  {
    name: 'mandelbrot',
    size: 128 * 128,
    outputs: 1,
    argumentsFor: (n) => {
      const side = sideOf(n);
      return [alloc(Int32Array, side * side), side, -2.1, 1.35, 2.7 / side, 100];
    },
  },
  {
    name: 'matrixProduct',
    size: 256 * 256,
    fused: true,
    outputs: 1,
    argumentsFor: (n) => {
      const side = sideOf(n);
      return [floats(side * side), floats(side * side), floats(side * side), side, side, side];
    },
  },
  {
    name: 'variance',
    size: 16_384,
    fused: true,
    outputs: 0,
    argumentsFor: (n) => [filled(alloc(Float64Array, n), signed), 0.125],
  },
  { name: 'crc32c', size: 65_536, outputs: 0, argumentsFor: (n) => [bytes(n)] },
  { name: 'crc64', size: 65_536, outputs: 0, argumentsFor: (n) => [bytes(n)] },
];

export const titleOf = (job: Job): string => job.title ?? job.name;
