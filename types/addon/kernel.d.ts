/**
 * Takes the exchange and an array for each stream. If two arrays do not go together, nothing runs,
 * and it returns `overlap << 16 | first << 8 | second`; without `overlap`, their lengths are at fault.
 */
export type NativeKernel = (
  exchange: ArrayBuffer,
  ...arrays: ArrayBufferView[]
) => number | undefined;

/**
 * Takes the exchange, the function that runs `**` and tasks, and the arrays. It leaves the exit's code in the
 * exchange's first word, and the exit's values where a single call's result goes.
 */
export type NativeFunction = (
  exchange: ArrayBuffer,
  host: (task: number, base: number, exponent: number) => number,
  ...arrays: ArrayBufferView[]
) => undefined;

/** Machine code is trusted, as a shared library would be. Undefined means no executable memory. */
export interface KernelAddon {
  /** The operations that have portable loops. */
  readonly portableLoops: () => string[];
  readonly loadKernel: {
    /** Checks a program in full: none can crash the process or leave its arrays. */
    (program: Uint32Array): NativeKernel;
    (program: Uint32Array, code: Uint8Array): NativeKernel | undefined;
  };
  readonly loadFunction: (
    program: Uint32Array,
    code: Uint8Array,
    arrays: number,
    resultsAt: number,
    resultBytes: number,
  ) => NativeFunction | undefined;
}
