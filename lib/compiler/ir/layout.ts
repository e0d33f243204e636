// The memory that compiled code owns. native/kernel/context.h has the same fixed places.
//
// A call's context starts with the exchange, a copy of the start of the stage, which brings the
// call's values and MXCSR. Native code puts the following below it, and then the arrays.

export const ROUTINE_TABLE = -8;
/** The stack pointer of the thread, on whose stack routines run, and that of the compiled functions. */
export const THREAD_STACK = -16;
export const OWN_STACK = -24;
export const STACK_LIMIT = -32;
/** 32 bits each: whether the code must poll, and from 1, the parallel loop that it is to run a range of. */
export const DUE = -40;
export const SITE = -36;
/** 32 bits, which a routine sets if the call must end. */
export const STOP = -60;
/** Where the thread's MXCSR waits while JavaScript's arithmetic has the default modes. */
export const SAVED_MXCSR = -64;

/** In the exchange, 32 bits each: how many threads there may be, the workspace's place from 1, and one lane's share of that. */
export const [THREADS, WORKSPACE, STRIDE] = [24, 28, 48];
/** There too, the range of iterations. */
export const [FIRST, END] = [32, 40];

/** Where an array's address is. Its size in bytes follows. */
export const arrayAt = (index: number): number => -80 - 16 * index;
export const isArrayAddress = (offset: number): boolean => offset < 0 && offset % 16 === 0;

/** Native code refuses larger arrays, so that sums of lengths and offsets cannot wrap. */
export const MOST_BYTES = 2 ** 40;

/** For the contexts and stack frames of all the calls that a thread has under way. */
export const STACK_BYTES = 2 ** 26;

/** An area whose parts are given out one after another. */
export class Layout {
  /** By offset. */
  readonly contents = new Map<number, Uint8Array>();

  constructor(public bytes = 0) {}

  /** In a context or a stack frame it holds anything at first. `alignment` is at most 64. */
  reserve(bytes: number, alignment = bytes): number {
    const offset = Math.ceil(this.bytes / alignment) * alignment;
    this.bytes = offset + bytes;
    return offset;
  }

  /** Room that holds `data` from the start: in the pool, or afresh in each call's context. */
  hold(data: Uint8Array, alignment = data.length): number {
    const offset = this.reserve(data.length, alignment);
    this.contents.set(offset, data);
    return offset;
  }

  writeTo(image: Uint8Array): void {
    for (const [offset, data] of this.contents) image.set(data, offset);
  }
}
