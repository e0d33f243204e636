// The memory that compiled code owns. native/kernel/machine.h has the same fixed places.
//
// A call's context starts with the exchange, a copy of the start of the stage, which brings the
// call's values and MXCSR. Native code puts the arrays below it.

/** The function that runs a step, and its first argument. */
export const CALLBACK = -8;
export const CONTEXT = -16;

/** Where an array's address is. Its size in bytes follows. */
export const arrayAt = (index: number): number => -32 - 16 * index;

/** Native code refuses larger arrays, so that sums of lengths and offsets cannot wrap. */
export const MOST_BYTES = 2 ** 40;

/** A routine reads its operands here, and leaves its result here. */
export const REQUEST_AT = 16;

/** An area whose parts are given out one after another. */
export class Layout {
  private readonly contents = new Map<number, Uint8Array>();

  constructor(public bytes = 0) {}

  reserve(bytes: number, alignment = bytes): number {
    const offset = Math.ceil(this.bytes / alignment) * alignment;
    this.bytes = offset + bytes;
    return offset;
  }

  /** Room that holds `data` from the start. */
  hold(data: Uint8Array, alignment = data.length): number {
    const offset = this.reserve(data.length, alignment);
    this.contents.set(offset, data);
    return offset;
  }

  writeTo(image: Uint8Array): void {
    for (const [offset, data] of this.contents) image.set(data, offset);
  }
}
