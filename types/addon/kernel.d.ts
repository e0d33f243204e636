/**
 * Takes the exchange and an array for each stream. If an output overlaps another array as it must
 * not, nothing runs, and it returns `output << 8 | other`.
 */
export type NativeKernel = (
  exchange: ArrayBufferView,
  ...arrays: ArrayBufferView[]
) => number | undefined;

export interface KernelAddon {
  readonly loadKernel: {
    /** Checks a program in full: none can crash the process or leave its arrays. */
    (program: Uint32Array): NativeKernel;
    /**
     * Runs the rounds with `code`, placed `lead` bytes into a cache line; undefined if the system
     * refuses executable memory. The code is trusted, as a shared library would be. `seal` is a
     * checksum of program and code: it stops accidents, not forgery.
     */
    (program: Uint32Array, code: Uint8Array, lead: number, seal: number): NativeKernel | undefined;
  };
}
