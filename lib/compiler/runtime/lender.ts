// The generators of one call of a compiled function. It lends their streams to the machine code,
// and runs the errands that the code sends back.
import type { TypedArray } from '../../arrays';
import type { HandleClass } from '../../random-core/compilable';
import type { Stream } from '../../random-core/stream';
import { POWER } from '../ir/routines';
import { END, TUNED } from '../frontend/source/random/layout';

/** An engine, a distribution or a `Random` that the function uses. */
export interface Slot {
  readonly handles: HandleClass;
  /** Its place among the arguments, or the outer value itself. */
  readonly source: number | object;
  /** The place of its tape among the call's arrays, if it is drawn from. */
  tape: number | undefined;
  /** Where in the workspace the windows are that depend on it. */
  readonly windows: number[];
  /** Those that were found on an argument's prototype. */
  readonly methods: string[];
}

/** Its answer goes to the machine code. */
export type Task = (lender: Lender) => number;

export interface Agenda {
  readonly slots: readonly Slot[];
  readonly tasks: readonly Task[];
  /** The workspace's size, and its place among the call's arrays. */
  readonly bytes: number;
  readonly workspace: number;
}

export class Lender {
  /** The workspace, which holds the windows and the tasks' arguments. */
  readonly view: DataView<ArrayBuffer>;
  args: readonly unknown[] = [];
  arrays: readonly TypedArray[] = [];
  private readonly workspace: Uint8Array;
  private readonly versions: number[];
  private readonly streams: (Stream | null)[];
  private running = false;
  private failure: { error: unknown } | undefined;

  constructor(
    private readonly title: string,
    private readonly agenda: Agenda,
  ) {
    this.view = new DataView(new ArrayBuffer(agenda.bytes));
    this.workspace = new Uint8Array(this.view.buffer);
    this.versions = agenda.slots.map(() => NaN);
    this.streams = agenda.slots.map(() => null);
  }

  /** What the machine code calls. NaN makes it leave. */
  readonly host = (task: number, base: number, exponent: number): number => {
    if (task === POWER) return base ** exponent;
    this.reclaim();
    try {
      return this.agenda.tasks[task](this);
    } catch (error) {
      this.failure = { error };
      return NaN;
    } finally {
      for (const stream of this.streams) stream?.lend();
      this.refresh();
    }
  };

  private handleOf({ source }: Slot): object {
    return typeof source === 'number' ? (this.args[source] as object) : source;
  }

  private reclaim(): void {
    const { streams } = this;
    for (let index = 0; index < streams.length; index++) streams[index]?.reclaim();
  }

  /** Empties the windows of each handle that has changed. The rest serve from call to call. */
  private refresh(): void {
    const { slots } = this.agenda;
    for (let index = 0; index < slots.length; index++) {
      const slot = slots[index];
      const version = slot.handles.versionOf(this.handleOf(slot));
      if (version === this.versions[index]) continue;
      this.versions[index] = version;
      for (const window of slot.windows) {
        this.view.setFloat64(window + END, 0);
        this.view.setFloat64(window + TUNED, 0);
      }
    }
  }

  /** Puts the tapes and the workspace among the arrays. */
  open(args: readonly unknown[], arrays: TypedArray[]): void {
    const { slots, workspace } = this.agenda;
    if (this.running)
      throw new TypeError(`${this.title}: it was called again while it was running`);
    this.args = args;
    for (let index = 0; index < slots.length; index++) {
      const slot = slots[index];
      const handle = this.handleOf(slot);
      for (const method of slot.methods) {
        if (Object.hasOwn(handle, method))
          throw new TypeError(`${this.title}: the generator's ${method} has been replaced`);
      }
      if (slot.tape === undefined) continue;
      const stream = (this.streams[index] = slot.handles.streamOf(handle));
      if (stream) arrays[slot.tape] = stream.lend();
    }
    arrays[workspace] = this.workspace;
    this.arrays = arrays;
    this.refresh();
    this.running = true;
  }

  /** Throws what a task has thrown. */
  close(): void {
    this.reclaim();
    this.streams.fill(null);
    this.args = this.arrays = NOTHING;
    this.running = false;
    const { failure } = this;
    this.failure = undefined;
    if (failure) throw failure.error;
  }
}

const NOTHING: readonly never[] = [];
