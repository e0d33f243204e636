import { addon } from '../addon';
import { lengthOf, partOf } from '../arrays';
import type { TypedArray } from '../arrays';
import { cpu } from '../cpu';
import { TARGETS } from '../features';
import { newVersion } from './compilable';
import type { Job } from './compilable';
import { ENGINES, Law, widthOf } from './kinds';
import type { EngineName, More, Parameter } from './kinds';
import { newResult } from './results';

const native = addon.rng;
/** Native code numbers NEON after x86's targets. */
const TARGET = cpu.neon.length > 0 ? TARGETS.length : TARGETS.indexOf(cpu.target);

const FIRST_RUN = 16;
const SHORT_RUN = 64;
const LONGEST_RUN = 1024;
const LONGEST_SKIP = 2n ** 63n;
/** Short enough that the event loop copies one in about a millisecond. */
const LATER_SLICE = 2 ** 18;
const MOST_SLICES = 8;

/** Words of a `DrawBuffer` in native/rng/window.h. The first four fields take two each. */
const [POSITION, BEHIND, MIDDLE, STATE] = [0, 2, 4, 8];

function writeCount(words: Uint32Array, at: number, count: number): void {
  words[at] = count;
  words[at + 1] = count / 2 ** 32;
}

const readCount = (words: Uint32Array, at: number): number => words[at] + words[at + 1] * 2 ** 32;

/**
 * One law's results for the positions just ahead, made by the vector kernel. Every result takes one
 * engine value, so any number of previews can cover the same positions, and a call reads its own.
 */
export class Preview<Values extends TypedArray> {
  /** `values[0]` is for position `start`, and `end` is the first that is not covered. */
  start = 0;
  end = 0;
  /** How many to make next time. It grows with use, so that a rare call wastes little. */
  run = FIRST_RUN;

  constructor(
    public values: Values,
    public law: Law,
    public a: Parameter,
    public b: Parameter,
    public more?: More,
  ) {}

  /** Tunes it, and says whether it was tuned so already. */
  wasFor(a: Parameter, b: Parameter): boolean {
    const same = a === this.a && b === this.b;
    if (!same) this.tune(a, b);
    return same;
  }

  /** Parameters that change with every call get one result at a time. */
  tune(a: Parameter, b: Parameter): this {
    if (a !== this.a || b !== this.b) {
      this.a = a;
      this.b = b;
      this.end = 0;
      this.run = 1;
    }
    return this;
  }
}

export function seededState(
  engine: EngineName,
  seeds: Uint32Array | BigUint64Array,
  side = 0n,
): Uint32Array {
  const kind = ENGINES.indexOf(engine);
  const state = new Uint32Array(native.stateWords[kind]);
  native.seed(state, kind, seeds, side);
  return state;
}

/** Has streams for machine code on other threads. */
export interface Borrower {
  /** Is told before a stream is taken back, and throws if it cannot be. */
  release(stream: Stream): void;
}

/** An engine's one sequence, read through previews and fills in any mix. */
export class Stream {
  /** The position, counted from that of `state`. */
  protected read = 0;
  private readonly previews: Preview<TypedArray>[] = [];
  /** The position of `state` is the sum of these two. */
  private walked = 0;
  private skipped = 0n;
  /** It changes when `walked` comes to mean another place in the sequence, or in another sequence. */
  version = newVersion();
  /** For machine code. Once it is made, `state` is a part of it. */
  private drawBuffer: Uint32Array | undefined = undefined;
  /** A call that is cut short, as by a timeout, never gives the position back. The next use takes it. */
  private isLent = false;
  private borrower: Borrower | undefined = undefined;

  constructor(
    readonly engine: EngineName,
    private state: Uint32Array,
  ) {}

  get position(): bigint {
    if (this.isLent) this.reclaim();
    return this.skipped + BigInt(this.walked + this.read);
  }

  /** Takes up to 64 positions, and gives the first's index in `preview.values`, which may be new. */
  next(preview: Preview<TypedArray>, count = 1): number {
    if (this.isLent) this.reclaim();
    if (this.read + count > preview.end) this.renew(preview, count);
    this.read += count;
    return this.read - count - preview.start;
  }

  fill(out: TypedArray, law: Law, a: Parameter, b: Parameter, more?: More, threads = 1): void {
    if (this.isLent) this.reclaim();
    native.fill(TARGET, this.state, out, law, a, b, this.read, threads, more);
    this.moved(lengthOf(out) / widthOf(law, a));
  }

  /** Takes the positions at once, and fills on the thread pool. False if `out` lost its memory. */
  async fillLater(
    out: TypedArray,
    law: Law,
    a: Parameter,
    b: Parameter,
    more: More,
    threads: number,
  ): Promise<boolean> {
    const length = lengthOf(out);
    const { state } = this.copy();
    const width = widthOf(law, a);
    this.skip(BigInt(length / width));
    const step = width * Math.ceil((LATER_SLICE * Math.min(threads, MOST_SLICES)) / width);
    for (let start = 0; start < length; start += step) {
      if (lengthOf(out) < length) return false;
      const part = partOf(out, start, Math.min(start + step, length));
      if (!(await native.fillLater(TARGET, state, part, law, a, b, threads, more))) return false;
    }
    return true;
  }

  shuffle(array: TypedArray): void {
    this.settle();
    native.shuffle(TARGET, this.state, array);
    this.moved(Math.max(lengthOf(array) - 1, 0));
  }

  /** Different integers below `total`, in a random order. */
  sample(total: number, count: number): Uint32Array | Float64Array {
    const indices =
      total < 2 ** 32 ? newResult(Uint32Array, count) : newResult(Float64Array, count);
    this.settle();
    native.sample(TARGET, this.state, indices, total);
    this.moved(count);
    return indices;
  }

  skip(count: bigint): void {
    this.settle();
    for (let left = count; left > 0n; left -= LONGEST_SKIP) {
      native.skip(TARGET, this.state, left < LONGEST_SKIP ? left : LONGEST_SKIP);
    }
    this.skipped += count;
    this.jumped();
  }

  leapfrog(first: number, stride: number): void {
    this.settle();
    native.leapfrog(this.state, first, stride);
    this.jumped();
  }

  copy(): this {
    this.settle();
    const Kind = this.constructor as new (engine: EngineName, state: Uint32Array) => this;
    const copy = new Kind(this.engine, this.state.slice());
    copy.skipped = this.position;
    return copy;
  }

  /** Gives machine code the position, which is then its own until `reclaim`. */
  lend(borrower?: Borrower): Uint32Array {
    if (this.isLent) this.reclaim();
    if (this.drawBuffer === undefined) {
      this.drawBuffer = new Uint32Array(new ArrayBuffer(native.drawBufferBytes));
      this.drawBuffer.set(this.state, STATE);
      this.state = this.drawBuffer.subarray(STATE, STATE + this.state.length);
    }
    writeCount(this.drawBuffer, POSITION, this.walked + this.read);
    writeCount(this.drawBuffer, BEHIND, this.walked);
    this.isLent = true;
    this.borrower = borrower;
    // A draw that a preview covers would not ask for the position back.
    if (borrower) for (const preview of this.previews) preview.end = 0;
    return this.drawBuffer;
  }

  reclaim(): void {
    const { drawBuffer } = this;
    if (drawBuffer === undefined || !this.isLent) return;
    this.borrower?.release(this);
    this.borrower = undefined;
    this.isLent = false;
    const walk = readCount(drawBuffer, BEHIND) - this.walked;
    if (walk > 0) this.walk(walk);
    this.read = (readCount(drawBuffer, POSITION) - this.walked) | 0;
  }

  /** Gives a function that puts it back where it is now. */
  checkpoint(): () => void {
    if (this.isLent) this.reclaim();
    const [state, { read, walked, skipped }] = [this.state.slice(), this];
    return () => {
      this.jumped();
      this.moved(0);
      this.state.set(state);
      [this.read, this.walked, this.skipped] = [read, walked, skipped];
    };
  }

  /** Sets a window of machine code to make values like those of `sample`. */
  tune(window: Uint8Array, sample: TypedArray, { law, a, b, more, threads }: Job): void {
    native.tune(TARGET, this.state, sample, law, a, b, threads, window, more);
  }

  /** Disowns all that machine code has made ahead. */
  jumped(): void {
    if (this.isLent) this.reclaim();
    this.version = newVersion();
    this.drawBuffer?.fill(0, MIDDLE, STATE);
  }

  /** Notes that `state` has moved on. Positions count from it, which keeps them small integers. */
  private walk(count: number): void {
    for (const preview of this.previews) {
      preview.end = preview.end > count ? (preview.end - count) | 0 : 0;
      preview.start = preview.end > 0 ? (preview.start - count) | 0 : 0;
    }
    this.walked += count;
  }

  /** Brings `state` up to the position. */
  private settle(): void {
    if (this.isLent) this.reclaim();
    if (this.read > 0) native.skip(TARGET, this.state, this.read);
    this.moved(0);
  }

  /** Notes that `state` is now `count` past the position, and leaves the previews behind. */
  private moved(count: number): void {
    this.walked += this.read + count;
    this.read = 0;
    for (const preview of this.previews) {
      preview.end = 0;
      preview.run = Math.min(preview.run, FIRST_RUN);
    }
  }

  private renew(preview: Preview<TypedArray>, count: number): void {
    const { read, previews } = this;
    const { values, law, a, b, more } = preview;
    const run = Math.max(preview.run, count);
    if (values.length < run) {
      const Kind = values.constructor as new (length: number) => TypedArray;
      preview.values = new Kind(run <= SHORT_RUN ? SHORT_RUN : LONGEST_RUN);
      if (values.length === 0) previews.push(preview);
    }
    native.peek(TARGET, this.state, preview.values, law, a, b, read, run, more);
    this.walk(read);
    this.read = 0;
    preview.start = 0;
    preview.end = run;
    preview.run = Math.min(4 * run, LONGEST_RUN);
  }
}
