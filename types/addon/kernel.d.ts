/** `lane` comes only from the threads of a parallel loop. Null says that the task has thrown. */
export type NativeHost = (task: number, a: number, b: number, c: number, lane?: number) => unknown;

/**
 * Takes an array for each stream, and then a function to call when it polls. If two arrays do not go
 * together, nothing runs, and it returns `overlap << 16 | first << 8 | second`; without `overlap`,
 * their lengths are at fault. A negative number is the exit that has cut it short.
 */
export type NativeKernel = (...arrays: (ArrayBufferView | NativeHost)[]) => number | undefined;

/**
 * Takes the function that runs tasks, and the arrays. It leaves the exit's code in the exchange's
 * first word, and the exit's values where a single call's result goes. It may be called again from
 * `host`. The codes below zero are those of lib/compiler/ir/program.ts. If `host` throws, that propagates
 * from the call, which has delivered MXCSR.
 *
 * `host` answers the routine `host` with a number, and `hostArray` with a typed array.
 *
 * At each place that `load`'s option `lists` names, it takes a dense Array of typed arrays. Machine
 * code sees that as one more array, which has 16 bytes for each row: its address and its size in bytes.
 */
export type NativeFunction = (
  host: NativeHost,
  ...arrays: (ArrayBufferView | readonly ArrayBufferView[])[]
) => undefined;

export interface Installed {
  /** Of the machine code. */
  readonly address: bigint;
}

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
    (
      program: Uint32Array,
      code: Uint8Array,
      exchange: ArrayBufferView,
      stackBytes: number,
    ): (NativeKernel & Installed) | undefined;
  };
  /** lib/compiler/runtime/load.ts writes the description. */
  readonly loadFunction: (
    description: Uint32Array,
    code: Uint8Array,
    exchange: ArrayBufferView,
  ) => (NativeFunction & Installed) | undefined;
}
