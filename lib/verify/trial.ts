// Gathers cases with their expected outcomes, has the subject run them, and tallies the verdicts.
// The same memory serves from start to end, however many cases pass through.
import { alloc } from '../registers/alloc';
import { LONGEST_LINE } from './corpus/lines';
import { dropFlags, judge } from './judge';
import { MXCSR_AT, NO_MXCSR } from './layout';
import type { Layout } from './layout';
import type { Batch, Subject } from './subjects/subject';
import type { Tally } from './tally';
import type { Ignorable } from './types';

/** No record is larger: two buffers, each with room for a whole line of hex, and a frame. */
const LARGEST_RECORD = LONGEST_LINE + 2 ** 13;

/** Neighbouring records of one layout. */
interface Run {
  readonly layout: Layout;
  readonly start: number;
  count: number;
}

export function aligned(bytes: number): Buffer {
  const { buffer, byteOffset } = alloc(Uint8Array, bytes);
  return Buffer.from(buffer, byteOffset, bytes);
}

export class Trial {
  /** The caller writes cases at `end` in these two, with the outcome in the second, then adds them. */
  readonly inputs: Buffer;
  readonly expected: Buffer;
  end = 0;
  readonly #actual: Buffer;
  #runs: Run[] = [];
  #lines: number[] = [];

  constructor(
    private readonly subject: Subject,
    private readonly tally: Tally,
    private readonly ignored: readonly Ignorable[],
  ) {
    const bytes = subject.appetite + LARGEST_RECORD;
    [this.inputs, this.expected, this.#actual] = [aligned(bytes), aligned(bytes), aligned(bytes)];
  }

  /** How many records to add before a flush. There is always space for one until `full`. */
  room({ stride }: Layout): number {
    return Math.ceil((this.subject.appetite - this.end) / stride);
  }

  get full(): boolean {
    return this.end >= this.subject.appetite;
  }

  /** Either every case comes alone and with its corpus line, or none has a line. */
  add(layout: Layout, count: number, line?: number): void {
    const last = this.#runs.at(-1);
    if (last?.layout === layout) last.count += count;
    else this.#runs.push({ layout, start: this.end, count });
    this.end += count * layout.stride;
    if (line !== undefined) this.#lines.push(line);
  }

  async flush(): Promise<void> {
    this.inputs.copy(this.#actual, 0, 0, this.end);
    const batches = this.#runs.map(({ layout, start, count }): Batch => ({
      layout,
      records: this.#actual.subarray(start, start + count * layout.stride),
    }));
    await this.subject.run(batches);
    let position = 0;
    this.#runs.forEach((run, index) => {
      this.#settle(run, batches[index], position);
      position += run.count;
    });
    this.end = 0;
    this.#runs = [];
    this.#lines = [];
  }

  #settle(
    { layout, start, count }: Run,
    { records: actual, troubles }: Batch,
    position: number,
  ): void {
    const { tally, ignored } = this;
    const ignoreFlags = ignored.includes('flags');
    const { intrinsic, stride } = layout;
    const expected = this.expected.subarray(start, start + actual.length);
    // Two outcomes that both lack MXCSR are equal too, but must be counted as such.
    if (
      troubles === undefined &&
      !ignoreFlags &&
      expected.equals(actual) &&
      hasFlags(layout, actual)
    ) {
      tally.pass(intrinsic, count);
      return;
    }
    if (ignoreFlags) dropFlags(layout, expected);
    const inputs = this.inputs.subarray(start, start + actual.length);
    const comparison = { layout, inputs, expected, actual, ignored };
    let passed = 0;
    for (let index = 0; index < count; index++) {
      const trouble = troubles?.get(index);
      if (trouble?.kind === 'skip') {
        tally.skip(intrinsic, trouble.message, 1);
        continue;
      }
      const verdict = trouble?.kind ?? judge(comparison, index * stride);
      if (verdict === 'unflagged') tally.flagsUnchecked++;
      if (verdict === 'agree' || verdict === 'unflagged') passed++;
      else
        tally.fail(verdict, comparison, index, this.#lines.at(position + index), trouble?.message);
    }
    tally.pass(intrinsic, passed);
  }
}

function hasFlags({ stride }: Layout, records: Buffer): boolean {
  for (let at = MXCSR_AT; at < records.length; at += stride) {
    if (records.readUInt32LE(at) === NO_MXCSR) return false;
  }
  return true;
}
