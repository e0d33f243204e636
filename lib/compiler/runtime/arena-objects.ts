// The arena of one call, and the JavaScript objects that its blocks become when they outlive the call.
import { builtinClass } from '../../arrays';
import type { TypedArray } from '../../arrays';
import { KIND, SIZE } from '../frontend/source/arena/layout';
import type { ArenaPlan, HostArena } from '../frontend/source/arena/layout';
import type { CallState } from '../ir/exits';
import { Arena } from './arena';
import { BECOME, makerFor } from './arena-script';
import type { Maker } from './arena-script';

const makers = new WeakMap<ArenaPlan, Maker>();

export class CallArena implements HostArena {
  private readonly arena: Arena;
  private readonly objects: object[] = [];
  /** The code has ended. */
  isOver = false;

  constructor(
    private readonly plan: ArenaPlan,
    private readonly call: CallState,
  ) {
    this.arena = Arena.open(plan);
  }

  get head(): Uint8Array {
    return this.arena.head;
  }

  refill(bytes: number, mayCollect: boolean): number {
    return this.arena.refill(bytes, mayCollect);
  }

  collect(): void {
    this.arena.collect();
  }

  close(): void {
    this.arena.close();
  }

  bytesAt(root: number): Uint8Array {
    const { memory, ints } = this.arena;
    return new Uint8Array(memory, -root, ints[(SIZE - root) / 4]);
  }

  arrayAt(root: number, name: string): TypedArray {
    const { memory, ints } = this.arena;
    const [kind, size] = [(KIND - root) / 4, (SIZE - root) / 4];
    if (ints[kind] < 0) return this.objects[ints[size]] as TypedArray;
    const Kind = builtinClass(name);
    const view = new Kind(memory, -root, ints[size] / Kind.BYTES_PER_ELEMENT);
    if (!this.isOver) return view;
    const copy = view.slice();
    ints[kind] |= BECOME;
    ints[size] = this.objects.push(copy) - 1;
    return copy;
  }

  objectAt(reference: number): object {
    const { plan } = this;
    const make = makers.get(plan) ?? makerFor(plan);
    makers.set(plan, make);
    return make(this.arena, this.call, this.objects, reference);
  }
}
