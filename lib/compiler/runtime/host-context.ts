// What JavaScript keeps for one call of a compiled function: the workspace, the arrays that it has made
// for the code, and the generators whose streams the code has borrowed. Each thread of a parallel loop
// is a lane, with a workspace of its own. The call itself is lane 0.
import { byteLengthOf } from '../../arrays';
import type { TypedArray } from '../../arrays';
import { handleClassOf } from '../../random-core/compilable';
import type { Stream } from '../../random-core/stream';
import type { Translated } from '../frontend/source';
import { END, OWNER, TUNED } from '../frontend/source/random/layout';
import type { GeneratorSlot } from '../frontend/source/random/generators';
import type { HostContext } from '../frontend/source/outside/workspace';
import { refusalAt } from '../frontend/source/refusals';
import { CallArena } from './arena-objects';
import { Loan } from './loan';

/** Arrays that the code has dropped are looked for once this much has been made, or as much as is in use. */
const COLLECTION_BYTES = 2 ** 22;
/** What an array costs besides its elements. */
const ARRAY_BYTES = 256;
/** A copy of a list or a string is kept for the next call if it is no larger. */
const LARGEST_KEPT = 2 ** 20;

const LINE = 64;

const NOTHING: readonly never[] = [];
/** For a generator that has been deleted: memory that reads as a buffer at position 0. */
const NO_BUFFER = new Uint8Array(8);

interface ArrayClass<T> {
  new (length: number): T;
}

/** One thread's part of the workspace, and the arrays that have been made for it. */
class Lane implements HostContext {
  /** Their places among the call's arrays. */
  private owned: number[] = [];
  private allowance = COLLECTION_BYTES;

  constructor(
    private readonly call: CallContext,
    readonly view: DataView<ArrayBuffer>,
  ) {}

  get arrays(): readonly unknown[] {
    return this.call.arrays;
  }

  get values(): readonly unknown[] {
    return this.call.values;
  }

  get items(): readonly (readonly unknown[])[] {
    return this.call.items;
  }

  get arena(): CallArena {
    return this.call.arena;
  }

  /** Drops the arrays that no root slot names. Slots deeper than `depth` belong to calls that have returned. */
  private collect(depth: number): void {
    const { arrays, free, plan } = this.call;
    const live = new Set<number>();
    for (const { offset, isRecursive } of plan.workspace.roots) {
      for (let at = 0; at <= (isRecursive ? depth : 0); at++)
        live.add(this.view.getUint32(offset + 4 * at, true));
    }
    const { sparedAt } = plan.workspace;
    const spared = sparedAt === undefined ? 0 : this.view.getUint32(sparedAt, true);
    let bytes = 0;
    for (const index of this.owned) {
      if (index <= spared) live.add(index);
      if (live.has(index)) {
        bytes += byteLengthOf(arrays[index] as TypedArray) + ARRAY_BYTES;
      } else {
        arrays[index] = undefined;
        free.push(index);
      }
    }
    this.owned = this.owned.filter((index) => live.has(index));
    this.allowance = Math.max(bytes, COLLECTION_BYTES);
  }

  adopt(array: TypedArray, slot: number, depth: number): TypedArray {
    const { arrays, free } = this.call;
    this.allowance -= byteLengthOf(array) + ARRAY_BYTES;
    if (this.allowance < 0) this.collect(depth);
    const index = free.pop() ?? arrays.length;
    arrays[index] = array;
    this.owned.push(index);
    this.view.setUint32(slot + 4 * depth, index, true);
    return array;
  }

  close(): void {
    if (this.owned.length > 0) this.owned = [];
    this.allowance = COLLECTION_BYTES;
  }
}

export class CallContext implements HostContext {
  /** Of one lane's workspace, in bytes. */
  readonly stride: number;
  view!: DataView<ArrayBuffer>;
  /** Those of all lanes, end to end. */
  workspace!: Uint8Array;
  arrays: unknown[] = [];
  values: readonly unknown[] = NOTHING;
  items: readonly (readonly unknown[])[] = NOTHING;
  errors: unknown[] | undefined;
  /** The places among `arrays` that are free again. */
  readonly free: number[] = [];
  private lanes: Lane[] = [];
  /** While a call that needs one is open. */
  arena!: CallArena;
  private readonly copies: (TypedArray | undefined)[] = [];
  /** For a list of generators, the name of their engine. */
  private readonly versions: (number | string | undefined)[];
  private readonly streams: (Stream | null)[];
  private loan: Loan | undefined;
  private isDetached = false;

  constructor(
    private readonly title: string,
    readonly plan: Pick<Translated, 'workspace' | 'generators' | 'arena'>,
  ) {
    this.stride = LINE * Math.ceil((plan.workspace.bytes + 1) / LINE);
    this.versions = plan.generators.map(() => NaN);
    this.streams = plan.generators.map(() => null);
    this.makeLanes(0);
  }

  /** Before a call: sees that so many threads have a lane each, besides the call's own. */
  makeLanes(threads: number): void {
    const count = threads > 1 ? threads + 1 : 1;
    if (count <= this.lanes.length) return;
    const { stride } = this;
    const buffer = new ArrayBuffer(count * stride);
    this.workspace = new Uint8Array(buffer);
    this.lanes = Array.from(
      { length: count },
      (_, lane) => new Lane(this, new DataView(buffer, lane * stride, stride)),
    );
    this.view = this.lanes[0].view;
  }

  /** What the machine code calls. No other thread runs meanwhile, and none can take an exception. */
  readonly host = (task: number, a: number, b: number, c: number, lane = 0): unknown => {
    if (task < 0) return a ** b;
    const { loan, isDetached } = this;
    if (isDetached) loan?.toggle();
    this.reclaim();
    try {
      return this.plan.workspace.tasks[task](this.lanes[lane], a, b, c);
    } catch (error) {
      if (lane === 0 && !isDetached) throw error;
      (this.errors ??= [])[lane] = error;
      return null;
    } finally {
      for (const stream of this.streams) stream?.lend();
      if (loan?.renew()) this.disown();
      this.refresh();
      if (isDetached) loan?.toggle();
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

  adopt(array: TypedArray, slot: number, depth: number): TypedArray {
    return this.lanes[0].adopt(array, slot, depth);
  }

  private handleOf({ source }: GeneratorSlot): object {
    return typeof source === 'number' ? (this.values[source] as object) : source;
  }

  private reclaim(): void {
    const { streams } = this;
    for (let index = 0; index < streams.length; index++) streams[index]?.reclaim();
  }

  private clear({ windows }: GeneratorSlot, ...fields: number[]): void {
    for (const { view } of this.lanes)
      for (const window of windows) for (const field of fields) view.setFloat64(window + field, 0);
  }

  /** Empties the windows of each generator that has changed. The rest serve from call to call. */
  private refresh(): void {
    const { generators } = this.plan;
    for (let index = 0; index < generators.length; index++) {
      const slot = generators[index];
      if (slot.isList) continue;
      const version = slot.handles.versionOf(this.handleOf(slot));
      if (version === this.versions[index]) continue;
      this.versions[index] = version;
      this.clear(slot, END, TUNED);
    }
  }

  /** The window of a list stays tuned, but forgets whose values it has. */
  private disown(): void {
    for (const slot of this.plan.generators) if (slot.isList) this.clear(slot, OWNER);
  }

  private streamsIn({ handles, source }: GeneratorSlot): (Stream | null)[] {
    return this.items[source as number].map((item) => {
      if (handleClassOf(item) === handles) return handles.streamOf(item as object);
      throw new TypeError(`${this.title}: each item of a list must be ${handles.description}`);
    });
  }

  /** Two threads must never have one stream. */
  private openLists(): void {
    const loan = (this.loan ??= new Loan(false));
    const seen = new Set<Stream | null>();
    this.plan.generators.forEach((slot, index) => {
      if (!slot.isList || !(slot.isParallel || this.isDetached)) return;
      const streams = this.streamsIn(slot);
      const engine = streams.at(0)?.engine;
      for (const stream of slot.isParallel ? streams : []) {
        if (seen.has(stream) && stream)
          throw refusalAt(
            [],
            'a generator is twice in the lists that parallel draws from. Make them with spawn',
          );
        if (stream === null || stream.engine !== engine)
          throw refusalAt(
            [],
            'the generators that parallel draws from must have one kind of engine, and none may be deleted',
          );
        seen.add(stream);
      }
      const buffers = streams.map((stream) => stream && loan.add(stream));
      if (slot.buffer !== undefined) this.arrays[slot.buffer] = buffers;
      if (engine !== this.versions[index]) this.clear(slot, END, TUNED);
      this.versions[index] = engine;
    });
    this.disown();
  }

  /** Puts the generators' buffers among the arrays. */
  open(
    arrays: unknown[],
    values: readonly unknown[],
    items: readonly (readonly unknown[])[],
    isDetached = false,
  ): void {
    const { generators, arena, workspace } = this.plan;
    this.arrays = arrays;
    this.values = values;
    this.items = items;
    this.isDetached = isDetached;
    if (arena) arrays[arena.index] = (this.arena = new CallArena(arena, this)).head;
    if (workspace.sparedAt !== undefined) this.view.setUint32(workspace.sparedAt, 0, true);
    if (generators.length === 0) return;
    let hasLists = false;
    for (let index = 0; index < generators.length; index++) {
      const slot = generators[index];
      hasLists ||= slot.isList;
      for (const method of slot.methods) {
        if (Object.hasOwn(this.handleOf(slot), method))
          throw new TypeError(`${this.title}: the generator's ${method} has been replaced`);
      }
    }
    const loan = (this.loan = isDetached ? new Loan(true) : undefined);
    for (let index = 0; index < generators.length; index++) {
      const slot = generators[index];
      if (slot.isList || (slot.buffer === undefined && !loan)) continue;
      const stream = slot.handles.streamOf(this.handleOf(slot));
      if (loan) loan.pin(slot.handles, this.handleOf(slot));
      else this.streams[index] = stream;
      const buffer = stream && (loan ? loan.add(stream) : stream.lend());
      if (slot.buffer !== undefined) arrays[slot.buffer] = buffer ?? NO_BUFFER;
    }
    if (hasLists) this.openLists();
    this.refresh();
  }

  /** Once another thread has the call. */
  leave(): void {
    this.loan?.leave();
  }

  /** In place of `stop`, for a call that is to have had no effect. */
  undo(): void {
    this.loan?.undo();
  }

  /** When the machine code has ended. */
  stop(): void {
    if (this.plan.arena) this.arena.isOver = true;
    this.loan?.end();
    this.reclaim();
    if (this.streams.length > 0) this.streams.fill(null);
  }

  /** When its results have been read. */
  close(): void {
    if (this.plan.arena) this.arena.close();
    this.arena = undefined as never;
    this.arrays = this.values = this.items = NOTHING as never[];
    this.loan = this.errors = undefined;
    if (this.free.length > 0) this.free.length = 0;
    for (let lane = 0; lane < this.lanes.length; lane++) this.lanes[lane].close();
  }
}
