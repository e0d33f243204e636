/**
 * Takes the exchange and an array for each stream. If two arrays do not go together, nothing runs,
 * and it returns `overlap << 16 | first << 8 | second`; without `overlap`, their lengths are at fault.
 */
export type NativeKernel = (
  exchange: ArrayBuffer,
  ...arrays: ArrayBufferView[]
) => number | undefined;

export interface KernelAddon {
  /** The mnemonics that chains take, and the operations that have portable loops. */
  readonly kernelShortcuts: () => { chained: string[]; portable: string[] };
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
