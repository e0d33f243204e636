import type { NativeFunction, NativeHost, NativeKernel } from './kernel';

type Arrays = readonly (ArrayBufferView | readonly ArrayBufferView[])[];

/**
 * Is given the exit's code, the call's MXCSR, and the places of the copies that it has changed. The
 * exit's values, or a fold's state, are in the exchange.
 */
export type Done = (code: number, mxcsr: number, changed: number[]) => void;

/** Calls on other threads. Each reads the exchange when it is made. */
export interface JobsAddon {
  /**
   * Runs a function as far as its speculations, and gives its exit. It must have been made for that:
   * see lib/compiler/opt/polls.ts. For a kernel it gives a misfit, or else a negative number.
   */
  readonly probe: (run: NativeFunction | NativeKernel, arrays: Arrays) => number;
  /**
   * Gives the call's number. At most `most` calls run at once. The arrays are trusted, as machine code
   * is: each must be shared, or out of the user's reach. `host` and `done` run on the event loop.
   */
  readonly start: (
    call: readonly [
      run: NativeFunction | NativeKernel,
      arrays: Arrays,
      copies: readonly Uint8Array[],
      host: NativeHost,
      done: Done,
    ],
    most: number,
  ) => number;
  /** `done` is still called, once the call has stopped. */
  readonly abort: (job: number) => void;
  /** Within `done`: writes the elements of `size` bytes that the call has changed in a copy. */
  readonly writeBack: (copy: number, original: Uint8Array, size: number) => void;
}
