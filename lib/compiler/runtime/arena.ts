// JavaScript's part of the arena (frontend/source/arena/layout.ts): finding room, and collecting garbage.
//
// Blocks never move. A collection marks those that the shadow stack leads to, and the lines that they lie
// in. Each stretch of unmarked lines is then a run that machine code can allocate from, as in Immix.
import { BLOCK, HEADER_BYTES, IS_DUE, ITEMS, KIND, LENGTH } from '../frontend/source/arena/layout';
import { LIMIT, PLAIN, SHADOW, SHADOW_BYTES, SIZE, TOP } from '../frontend/source/arena/layout';
import type { ArenaPlan, SlotLayout } from '../frontend/source/arena/layout';

interface Resizable extends ArrayBuffer {
  readonly maxByteLength: number;
  resize(bytes: number): void;
}

const LINE = 256;
const RUN_BYTES = 2 ** 18;
/** A collection is due once this much has been given out, or as much as survived the last. */
const COLLECTION_BYTES = 2 ** 21;
/** So much, or up to twice that, stays committed from call to call. */
const KEPT_BYTES = 2 ** 23;
const MOST_BYTES = 2 ** 31 - RUN_BYTES;
/** A block's `KIND` has its layout below this bit, and above it the last collection that has marked it. */
export const LAYOUT_BITS = 20;
const EPOCHS = 2 ** (31 - LAYOUT_BITS) - 1;
export const LAYOUT_MASK = 2 ** LAYOUT_BITS - 1;

const roundedUp = (bytes: number, unit: number): number => Math.ceil(bytes / unit) * unit;

/** It only reserves addresses, but a process may have a limit on those too. */
function reserveMemory(maxByteLength: number): Resizable {
  try {
    return Reflect.construct(ArrayBuffer, [RUN_BYTES, { maxByteLength }]) as Resizable;
  } catch (error) {
    if (maxByteLength < KEPT_BYTES) throw error;
    return reserveMemory(roundedUp(maxByteLength / 4, RUN_BYTES));
  }
}

/** Nearly always one serves all the calls of a thread. */
let spare: Arena | undefined;

export class Arena {
  readonly memory = reserveMemory(MOST_BYTES);
  /** What machine code is given, for its address. */
  readonly head = new Uint8Array(this.memory, 0, SHADOW);
  ints = new Int32Array(this.memory, 0, RUN_BYTES / 4);
  doubles = new Float64Array(this.memory, 0, RUN_BYTES / 8);
  private plan!: ArenaPlan;
  /** Where the blocks start, and where those end that have ever been given out in this call. */
  private start = 0;
  private end = 0;
  /** The end and the start of each free run, the lowest last. */
  private runs: number[] = [];
  private allowance = 0;
  private epoch = 0;

  static open(plan: ArenaPlan): Arena {
    const arena = spare ?? new Arena();
    spare = undefined;
    arena.plan = plan;
    arena.start = arena.end = roundedUp(SHADOW + plan.shadowBytes, LINE);
    arena.allowance = COLLECTION_BYTES;
    if (arena.runs.length > 0) arena.runs = [];
    arena.ints[IS_DUE / 4] = arena.ints[SHADOW_BYTES / 4] = 0;
    arena.refill(0, false);
    return arena;
  }

  close(): void {
    const kept = roundedUp(this.start, RUN_BYTES) + KEPT_BYTES;
    if (this.memory.byteLength > 2 * kept) this.resize(kept);
    this.plan = undefined as never;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- it is put aside
    spare = this;
  }

  private resize(bytes: number): void {
    this.memory.resize(bytes);
    this.ints = new Int32Array(this.memory, 0, bytes / 4);
    this.doubles = new Float64Array(this.memory, 0, bytes / 8);
  }

  /** A free run of at least so many bytes. Smaller ones are passed over, unless it is large. */
  private takeRun(bytes: number): number | undefined {
    const { runs } = this;
    for (let at = runs.length - 2; at >= 0; at -= 2) {
      if (runs[at] - runs[at + 1] >= bytes) return at;
      if (bytes <= 4 * LINE) runs.length = at;
    }
    return undefined;
  }

  /** Gives the start of as many new bytes. */
  private extend(bytes: number): number {
    const { end, memory } = this;
    const { byteLength, maxByteLength } = memory;
    if (end + bytes > maxByteLength) {
      throw new RangeError(
        `the lists and objects that a compiled call makes may take at most ${Math.round(maxByteLength / 2 ** 20)} MiB. Keep large data in typed arrays`,
      );
    }
    if (end + bytes > byteLength)
      this.resize(Math.min(roundedUp(1.5 * (end + bytes), RUN_BYTES), maxByteLength));
    this.end += bytes;
    return end;
  }

  refill(size: number, mayCollect: boolean): number {
    if (mayCollect && this.allowance < 0) this.collect();
    const needed = roundedUp(size + HEADER_BYTES, LINE);
    const { runs } = this;
    const at = this.takeRun(needed);
    let bytes = Math.max(needed, RUN_BYTES);
    if (at !== undefined) bytes = Math.min(bytes, runs[at] - runs[at + 1]);
    const start = at === undefined ? this.extend(bytes) : (runs[at + 1] += bytes) - bytes;
    const { ints } = this;
    this.allowance -= bytes;
    ints[IS_DUE / 4] = +(this.allowance < 0);
    ints[LIMIT / 4] = start + bytes;
    return (ints[TOP / 4] = start + HEADER_BYTES);
  }

  /** Adds the blocks that a slot leads to. */
  private trace({ at, variants }: SlotLayout, place: number, pending: number[]): void {
    const { ints } = this;
    for (const variant of variants) {
      const word = (place + at + variant.at) / 4;
      if (variant.kind === 'reference') pending.push(ints[word]);
      else if (variant.kind === 'array' && ints[word + 5] < 0) pending.push(-ints[word + 4]);
    }
  }

  private mark(lines: Uint8Array): void {
    const { ints, plan, start } = this;
    const epoch = (this.epoch = (this.epoch % EPOCHS) + 1);
    const pending = Array.from(ints.subarray(SHADOW / 4, (SHADOW + ints[SHADOW_BYTES / 4]) / 4));
    for (let block = pending.pop(); block !== undefined; block = pending.pop()) {
      // It is null, or the root of an array that is somewhere else.
      if (block < start) continue;
      const kind = ints[(block + KIND) / 4];
      if (kind >> LAYOUT_BITS === epoch) continue;
      const number = kind & LAYOUT_MASK;
      ints[(block + KIND) / 4] = (epoch << LAYOUT_BITS) | number;
      const last = Math.floor((block + ints[(block + SIZE) / 4] - 1) / LINE);
      for (let line = Math.floor((block - HEADER_BYTES) / LINE); line <= last; line++)
        lines[line] = 1;
      if (number === PLAIN) continue;
      const { form, slots } = plan.layouts[number - 1];
      if (form !== 'list') {
        for (const slot of slots) this.trace(slot, block, pending);
        continue;
      }
      const [slot] = slots;
      pending.push(ints[(block + BLOCK) / 4]);
      if (!slot.variants.some((one) => one.kind === 'reference' || one.kind === 'array')) continue;
      const [items, length] = [ints[(block + ITEMS) / 4], ints[(block + LENGTH) / 4]];
      for (let at = 0; at < length; at++) this.trace(slot, items + at * slot.bytes, pending);
    }
  }

  collect(): void {
    const { ints, start, end } = this;
    const lines = new Uint8Array(end / LINE);
    this.mark(lines);
    const runs: number[] = [];
    let live = 0;
    for (let at = end; at > start; at -= LINE) {
      if (lines[at / LINE - 1] === 1) live += LINE;
      else if (runs.at(-1) === at) runs[runs.length - 1] = at - LINE;
      else runs.push(at, at - LINE);
    }
    this.runs = runs;
    this.allowance = Math.max(live, COLLECTION_BYTES);
    ints[TOP / 4] = ints[LIMIT / 4] = ints[IS_DUE / 4] = 0;
  }
}
