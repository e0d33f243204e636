/** A law's parameter. Only the two integer laws take bigints, which count modulo 2^64. */
type Parameter = number | bigint;

/** The leading arguments of every fill: `law` is one of `Law` in lib/random-core/kinds.ts. */
type Job = [
  target: number,
  state: Uint32Array,
  out: ArrayBufferView,
  law: number,
  a: Parameter,
  b: Parameter,
];

/** The last argument of every fill: a third and a fourth parameter, or the table of a law with rows. */
type More = Float64Array | undefined;

export interface RngAddon {
  /** An engine's whole state is a Uint32Array, which these functions change in place. */
  readonly rng: {
    /** The length of the state of each of `ENGINES`. */
    readonly stateWords: readonly number[];
    /** The sizes of the types in native/rng/window.h. */
    readonly drawBufferBytes: number;
    readonly windowBytes: number;
    /** Empties a window, and sets it to make what this fill would. */
    readonly tune: (...args: [...Job, threads: number, window: Uint8Array, more: More]) => void;
    readonly seed: (
      state: Uint32Array,
      engine: number,
      seeds: Uint32Array | BigUint64Array,
      side: bigint,
    ) => void;
    /** `count` is at most 2^63. */
    readonly skip: (target: number, state: Uint32Array, count: number | bigint) => void;
    readonly leapfrog: (state: Uint32Array, first: number, stride: number) => void;
    /** Skips, fills all of `out`, and moves past what it wrote. */
    readonly fill: (...args: [...Job, skip: number, threads: number, more: More]) => void;
    /** Skips, writes `count` results, and stays before them. */
    readonly peek: (...args: [...Job, skip: number, count: number, more: More]) => void;
    /** Fills on the thread pool. Gives false, and changes nothing, if `out` lost its memory. */
    readonly fillLater: (...args: [...Job, threads: number, more: More]) => Promise<boolean>;
    /** Fills `out` with different integers below `total`. */
    readonly sample: (
      target: number,
      state: Uint32Array,
      out: Uint32Array | Float64Array,
      total: number,
    ) => void;
    /** Says that a new array is about to be written all over. */
    readonly prefault: (array: ArrayBufferView) => void;
    readonly shuffle: (target: number, state: Uint32Array, array: ArrayBufferView) => void;
  };
}
