// The seven pieces of work, as every contender sees them.
import type { TypedArray } from 'immintrin';

export const NAMES = ['saxpy', 'dot', 'hash', 'logarithm', 'samples', 'count', 'payoff'] as const;

export type Name = (typeof NAMES)[number];

/** It fills `out`, or returns a total. All three arrays have one length. */
export type Work<Out = never, In = never> = (out: Out, xs: In, ys: In) => unknown;

export type Contender = Readonly<Record<Name, Work>>;

export const FACTOR = 2.5;
export const LINE_FEED = 10;
export const OPTION = { mean: 4.6, deviation: 0.2, strike: 105 };

interface ArrayClass {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): TypedArray;
  readonly BYTES_PER_ELEMENT: number;
}

/** The kinds of output and input, and an input from a number in [0, 1). */
const DATA: Readonly<Record<Name, readonly [ArrayClass, ArrayClass, (unit: number) => number]>> = {
  saxpy: [Float32Array, Float32Array, (unit) => unit],
  dot: [Float32Array, Float32Array, (unit) => unit],
  hash: [Int32Array, Int32Array, (unit) => unit * 2 ** 32],
  logarithm: [Float32Array, Float32Array, (unit) => 1000 * unit + 1e-3],
  samples: [Float32Array, Int16Array, (unit) => unit * 2 ** 16],
  count: [Uint8Array, Uint8Array, (unit) => unit * 64],
  payoff: [Float32Array, Float64Array, (unit) => 6 * unit - 3],
};

/** Each array is this far past the last, so that no two start at the same place in a page. */
const GAP = 4096 + 1088;

/** Enough for `arraysFor` at this length. */
export const bytesFor = (length: number): number => 12 * length + 3 * GAP;

/** Aligned arrays in `buffer`, with the inputs filled. Work that takes one input gets it twice. */
export function arraysFor(name: Name, length: number, buffer: ArrayBuffer): [never, never, never] {
  const [output, input, make] = DATA[name];
  let end = 0;
  const next = (kind: ArrayClass): TypedArray => {
    const array = new kind(buffer, end, length);
    end += array.byteLength + GAP;
    return array;
  };
  const filled = (): TypedArray => {
    const array = next(input);
    for (let index = 0; index < length; index++) array[index] = make(Math.random());
    return array;
  };
  const [out, xs] = [next(output), filled()];
  return [out, xs, name === 'saxpy' || name === 'dot' ? filled() : xs] as [never, never, never];
}
