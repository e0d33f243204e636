// What JavaScript keeps for one call of a compiled function: the workspace, the arrays that it has made
// for the code, and the generators whose streams the code has borrowed.
import { byteLengthOf } from '../../arrays';
import type { TypedArray } from '../../arrays';
import type { Stream } from '../../random-core/stream';
import type { Translated } from '../frontend/source';
import { END, TUNED } from '../frontend/source/random/layout';
import type { GeneratorSlot } from '../frontend/source/random/generators';
import type { HostContext } from '../frontend/source/outside/workspace';
import { POWER } from '../ir/routines';

/** Arrays that the code has dropped are looked for once this much has been made, or as much as is in use. */
const COLLECTION_BYTES = 2 ** 22;
/** What an array costs besides its elements. */
const ARRAY_BYTES = 256;
/** A copy of a list or a string is kept for the next call if it is no larger. */
const LARGEST_KEPT = 2 ** 20;

const NOTHING: readonly never[] = [];
/** For a generator that has been deleted: memory that reads as a buffer at position 0. */
const NO_BUFFER = new Uint8Array(8);

interface ArrayClass<T> {
  new (length: number): T;
}

export class CallContext implements HostContext {
  readonly view: DataView<ArrayBuffer>;
  readonly workspace: Uint8Array;
  arrays: unknown[] = [];
  values: readonly unknown[] = NOTHING;
  items: readonly (readonly unknown[])[] = NOTHING;
  private readonly copies: (TypedArray | undefined)[] = [];
  private readonly versions: number[];
  private readonly streams: (Stream | null)[];
  /** The places among `arrays` that the call came with, and those after them that are free again. */
  private given = 0;
  private readonly free: number[] = [];
  private allowance = COLLECTION_BYTES;

  constructor(
    private readonly title: string,
    private readonly plan: Pick<Translated, 'workspace' | 'generators'>,
  ) {
    this.view = new DataView(new ArrayBuffer(Math.max(plan.workspace.bytes, 8)));
    this.workspace = new Uint8Array(this.view.buffer);
    this.versions = plan.generators.map(() => NaN);
    this.streams = plan.generators.map(() => null);
  }

  /** What the machine code calls. */
  readonly host = (task: number, a: number, b: number, c: number): unknown => {
    if (task === POWER) return a ** b;
    this.reclaim();
    try {
      return this.plan.workspace.tasks[task](this, a, b, c);
    } finally {
      for (const stream of this.streams) stream?.lend();
      this.refresh();
    }
  };

  /** Room for a copy. The same `index` gets the same array in a later call, if that is long enough. */
  roomFor<T extends TypedArray>(index: number, Kind: ArrayClass<T>, length: number): T {
    const kept = this.copies[index] as T | undefined;
    if (kept !== undefined && kept.length >= length) return kept;
    const array = new Kind(Math.max(length, 64));
    if (byteLengthOf(array) <= LARGEST_KEPT) this.copies[index] = array;
    return array;
  }

  /** Drops the arrays that no root slot names. Slots deeper than `depth` belong to calls that have returned. */
  private collect(depth: number): void {
    const { arrays, view, free } = this;
    const live = new Set<number>();
    for (const { offset, isRecursive } of this.plan.workspace.roots) {
      for (let at = 0; at <= (isRecursive ? depth : 0); at++)
        live.add(view.getUint32(offset + 4 * at, true));
    }
    let bytes = 0;
    for (let index = this.given; index < arrays.length; index++) {
      const array = arrays[index] as TypedArray | undefined;
      if (array === undefined) continue;
      if (live.has(index)) {
        bytes += byteLengthOf(array) + ARRAY_BYTES;
      } else {
        arrays[index] = undefined;
        free.push(index);
      }
    }
    this.allowance = Math.max(bytes, COLLECTION_BYTES);
  }

  adopt(array: TypedArray, slot: number, depth: number): TypedArray {
    this.allowance -= byteLengthOf(array) + ARRAY_BYTES;
    if (this.allowance < 0) this.collect(depth);
    const index = this.free.pop() ?? this.arrays.length;
    this.arrays[index] = array;
    this.view.setUint32(slot + 4 * depth, index, true);
    return array;
  }

  private handleOf({ source }: GeneratorSlot): object {
    return typeof source === 'number' ? (this.values[source] as object) : source;
  }

  private reclaim(): void {
    const { streams } = this;
    for (let index = 0; index < streams.length; index++) streams[index]?.reclaim();
  }

  /** Empties the windows of each generator that has changed. The rest serve from call to call. */
  private refresh(): void {
    const { generators } = this.plan;
    for (let index = 0; index < generators.length; index++) {
      const slot = generators[index];
      const version = slot.handles.versionOf(this.handleOf(slot));
      if (version === this.versions[index]) continue;
      this.versions[index] = version;
      for (const window of slot.windows) {
        this.view.setFloat64(window + END, 0);
        this.view.setFloat64(window + TUNED, 0);
      }
    }
  }

  /** Puts the generators' buffers among the arrays. */
  open(
    arrays: unknown[],
    values: readonly unknown[],
    items: readonly (readonly unknown[])[],
  ): void {
    const { generators } = this.plan;
    this.arrays = arrays;
    this.values = values;
    this.items = items;
    this.given = arrays.length;
    for (let index = 0; index < generators.length; index++) {
      const slot = generators[index];
      const handle = this.handleOf(slot);
      for (const method of slot.methods) {
        if (Object.hasOwn(handle, method))
          throw new TypeError(`${this.title}: the generator's ${method} has been replaced`);
      }
    }
    for (let index = 0; index < generators.length; index++) {
      const slot = generators[index];
      if (slot.buffer === undefined) continue;
      const stream = (this.streams[index] = slot.handles.streamOf(this.handleOf(slot)));
      arrays[slot.buffer] = stream?.lend() ?? NO_BUFFER;
    }
    this.refresh();
  }

  /** When the machine code has ended. */
  stop(): void {
    this.reclaim();
    if (this.streams.length > 0) this.streams.fill(null);
  }

  /** When its results have been read. */
  close(): void {
    this.arrays = this.values = this.items = NOTHING as never[];
    if (this.free.length > 0) this.free.length = 0;
    this.allowance = COLLECTION_BYTES;
  }
}
