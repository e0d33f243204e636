// Allocating in the arena. Garbage is collected only where the code has just put every reference that is in
// scope on the shadow stack, and a recursive function does so before each call too.
//
//   top = load(TOP)
//   when load(LIMIT) < top + size        cold: push the references, and ask JavaScript for a new run
//   store(TOP, top + size)
import type { CallState } from '../../../ir/exits';
import { arrayAt } from '../../../ir/layout';
import type { Type, Value } from '../../../ir/nodes';
import type { Compilation } from '../compilation';
import { RESTART } from '../hints';
import { DEEPEST_RECURSION } from '../outside/workspace';
import type { HostContext } from '../outside/workspace';
import { asDouble } from '../terms/values';
import { GRANULE, HEADER_BYTES, IS_DUE, KIND, LIMIT, SIZE, TOP } from './layout';
import { SHADOW, SHADOW_BYTES } from './layout';
import type { ArenaPlan, BlockLayout, HostArena } from './layout';

/** With more in scope, a collection waits for the end of an iteration, so that the code stays linear in size. */
const MOST_PUSHED_IN_PLACE = 24;
const SAFETY = 'the block was made with room for it';

export const arenaOf = (call: CallState): HostArena => (call as HostContext).arena;

export class Arena {
  readonly layouts: BlockLayout[] = [];
  /** How many allocations have left the collection to a later place. */
  deferrals = 0;
  private index: number | undefined;
  /** By the compiled function itself, and by any that is recursive. */
  private readonly mostPushed = [0, 0];
  private hasCalls = false;

  constructor(private readonly c: Compilation) {}

  get plan(): ArenaPlan | undefined {
    const { index, layouts, mostPushed } = this;
    const shadowBytes = 4 * (mostPushed[0] + mostPushed[1] * (DEEPEST_RECURSION + 1));
    return index === undefined ? undefined : { index, shadowBytes, layouts };
  }

  addressOf(place: Value | number, offset = 0): Value {
    const { b, hints, workspace, inputs } = this.c;
    if (!hints.usesArena) {
      hints.usesArena = true;
      if (this.hasCalls) throw RESTART;
    }
    workspace.reserve(0);
    this.index ??= inputs.arrayCount++;
    return b.add(b.add(b.input('int', arrayAt(this.index)), place), offset);
  }

  load(type: Type, place: Value | number, offset: number, bytes?: number): Value {
    const { b } = this.c;
    return b.access(SAFETY, () => b.load(type, this.addressOf(place, offset), bytes));
  }

  store(place: Value | number, offset: number, value: Value, bytes?: number): void {
    const { b } = this.c;
    b.access(SAFETY, () => b.store(this.addressOf(place, offset), value, bytes));
  }

  requireOneThread(): void {
    if (!this.c.isShared) return;
    this.c.refuse(
      'the body of parallel cannot make or change a list of rows or of objects. Use a typed array, with rows side by side',
    );
  }

  /** Runs `build` with all that is in scope on the shadow stack. */
  private pushing<T>(build: () => T): T {
    const { b, flow } = this.c;
    const pointers = flow.pointersInScope();
    if (pointers.length === 0) return build();
    const which = Math.min(this.c.level, 1);
    this.mostPushed[which] = Math.max(this.mostPushed[which], pointers.length);
    const used = this.load('int', 0, SHADOW_BYTES, 4);
    pointers.forEach(([value, isRoot], at) => {
      this.store(used, SHADOW + 4 * at, isRoot ? b.max(b.sub(0, value), 0) : value, 4);
    });
    this.store(0, SHADOW_BYTES, b.add(used, 4 * pointers.length), 4);
    const result = build();
    this.store(0, SHADOW_BYTES, used, 4);
    return result;
  }

  collectIfDue(): void {
    const { b, workspace } = this.c;
    const collect = (): Value => workspace.run('host', (call) => (call.arena.collect(), 0));
    b.only(b.ne(this.load('int', 0, IS_DUE, 4), 0), () => this.pushing(collect), true);
  }

  /** For the call of a recursive function. */
  aroundCall<T>(call: () => T): T {
    this.hasCalls = true;
    if (!this.c.hints.usesArena || this.c.isShared) return call();
    if (this.deferrals > 0) this.collectIfDue();
    return this.pushing(call);
  }

  /** A block with any contents. Its references must be stored before anything else is allocated. */
  allocate(bytes: Value, layout: number): Value {
    const { b, flow, workspace } = this.c;
    this.requireOneThread();
    const size = b.and(b.add(bytes, HEADER_BYTES + GRANULE - 1), -GRANULE);
    const mayCollect = flow.pointersInScope().length <= MOST_PUSHED_IN_PLACE;
    if (!mayCollect) this.deferrals++;
    const ask = (): Value =>
      workspace.run('host', (call, n) => call.arena.refill(n, mayCollect), asDouble(b, size));
    const refill = (): Value =>
      b.zext(b.op('truncate', 'int', [mayCollect ? this.pushing(ask) : ask()]), 32);
    const top = this.load('int', 0, TOP, 4);
    const isFull = b.lt(this.load('int', 0, LIMIT, 4), b.add(top, size));
    const start = b.choose(isFull, refill, () => top, true);
    this.store(0, TOP, b.add(start, size), 4);
    const block = b.add(start, HEADER_BYTES);
    this.store(block, SIZE, bytes, 4);
    this.store(block, KIND, b.int(layout), 4);
    return block;
  }
}

export const arenaIn = (c: Compilation): Arena => c.state(Arena);
