// The memory that compiled code owns. native/kernel/machine.h has the same fixed places.
//
// It starts with the exchange, a copy of the start of the stage, which brings the call's values and
// MXCSR. Native code puts the arrays below it.
import type { Intrinsic } from '../../../types/catalog';

/** The function that runs a step, and its first argument. */
export const CALLBACK = -8;
export const CONTEXT = -16;

/** Where an array's address is. Its size in bytes follows. */
export const arrayAt = (index: number): number => -32 - 16 * index;

/** Native code refuses larger arrays, so that sums of lengths and offsets cannot wrap. */
export const MOST_BYTES = 2 ** 40;

/**
 * Two steps read their operands from `REQUEST_AT`, and leave their result there. `HOST` asks
 * JavaScript to run a task, and `DRAW` is that of native/rng/window.h.
 */
export const HOST = -1;
export const DRAW = -2;
export const REQUEST_AT = 16;

/** The task that raises one double to another. Engines differ in the last bit, so this one is asked. */
export const POWER = -1;

/** An intrinsic that native code runs. A number among its arguments is an immediate. */
export interface NativeStep {
  readonly intrinsic: Intrinsic;
  readonly result: number;
  readonly args: readonly ({ readonly offset: number } | number)[];
}

export class Frame {
  bytes: number;
  readonly steps: NativeStep[] = [];
  private readonly contents = new Map<number, Uint8Array>();

  constructor(readonly exchangeBytes: number) {
    this.bytes = exchangeBytes;
  }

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
