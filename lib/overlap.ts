import { addon } from './addon';
import type { TypedArray } from './arrays';

/**
 * Whether two arrays have a byte in common. It compares addresses, since two buffers may be one memory:
 * a worker gets a new `SharedArrayBuffer` with each message, and a shared `WebAssembly.Memory` as it grows.
 */
export const overlap: (a: TypedArray, b: TypedArray) => boolean = addon.overlap;
