/**
 * Takes an array for each stream. If two arrays do not go together, nothing runs,
 * and it returns `overlap << 16 | first << 8 | second`; without `overlap`, their lengths are at fault.
 */
export type NativeKernel = (...arrays: ArrayBufferView[]) => number | undefined;

/**
 * Takes the function that runs `**` and tasks, and the arrays. It leaves the exit's code in the
 * exchange's first word, and the exit's values where a single call's result goes.
 */
export type NativeFunction = (
  host: (task: number, base: number, exponent: number) => number,
  ...arrays: ArrayBufferView[]
) => undefined;

/**
 * Machine code is trusted, as a shared library would be. Undefined means no executable memory.
 * `exchange` brings the values of each call, and takes its results.
 */
export interface KernelAddon {
  /** The operations that have portable loops. */
  readonly portableLoops: () => string[];
  readonly loadKernel: {
    /** Checks a program in full: none can crash the process or leave its arrays. */
    (program: Uint32Array, code: undefined, exchange: ArrayBufferView): NativeKernel;
    (program: Uint32Array, code: Uint8Array, exchange: ArrayBufferView): NativeKernel | undefined;
  };
  readonly loadFunction: (
    program: Uint32Array,
    code: Uint8Array,
    exchange: ArrayBufferView,
    arrays: number,
    resultsAt: number,
    resultBytes: number,
  ) => NativeFunction | undefined;
}
