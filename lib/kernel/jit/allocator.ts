// Register allocation for straight-line code. When a file is full, the value that is needed last
// gives way, and is spilled to the frame unless it is in memory already.
import type { Node } from '../graph';
import { load, move, store } from './instruction';
import type { Address, File, Instruction } from './instruction';

export interface Machine {
  /** The registers to hand out, the most wanted first. */
  readonly registers: Readonly<Record<File, readonly number[]>>;
  emit(instruction: Instruction): void;
  /** Where an input, a state or a constant is. It is good for the next instruction only. */
  homeOf(node: Node): Address;
  hasHome(node: Node): boolean;
  newSlot(bytes: number): Address;
}

const FILES: readonly File[] = ['vector', 'mask', 'general'];

const perFile = <T>(make: () => T): Record<File, T> => ({
  vector: make(),
  mask: make(),
  general: make(),
});

export class Allocator {
  /** What each register holds, by its number. */
  private readonly holders = perFile<(Node | undefined)[]>(() => []);
  private readonly pinned = perFile(() => new Set<number>());
  /** In use by the instruction at hand. */
  private readonly locked = perFile(() => new Set<number>());
  private readonly spilled = new Map<Node, Address>();
  private readonly freeSlots = new Map<number, Address[]>();
  /** For each value, the steps that still need it, the soonest last. */
  private readonly uses = new Map<Node, number[]>();
  private step = 0;

  /** `steps` has the values that each step reads. */
  constructor(
    private readonly machine: Machine,
    private readonly steps: readonly (readonly Node[])[],
  ) {
    for (let step = steps.length - 1; step >= 0; step--) {
      for (const node of new Set(steps[step])) {
        const uses = this.uses.get(node) ?? [];
        this.uses.set(node, uses);
        uses.push(step);
      }
    }
  }

  /** Says that a register holds a value. A pinned one keeps it through the whole loop. */
  assign(node: Node, file: File, register: number, pin = false): void {
    this.holders[file][register] = node;
    if (pin) this.pinned[file].add(register);
  }

  find(node: Node, file: File): number | undefined {
    const register = this.holders[file].indexOf(node);
    return register < 0 ? undefined : register;
  }

  /** The file that has the value, if any does. */
  fileWith(node: Node): File | undefined {
    return FILES.find((file) => this.holders[file].includes(node));
  }

  /** No later step reads it. */
  dies(node: Node): boolean {
    return (this.uses.get(node)?.[0] ?? -1) <= this.step;
  }

  /** The value's register, if the step at hand may overwrite it. */
  reusable(node: Node, file: File): number | undefined {
    const register = this.find(node, file);
    if (register === undefined || this.pinned[file].has(register)) return undefined;
    return this.dies(node) ? register : undefined;
  }

  /** The value's address. One that is only in a register is spilled first. */
  inMemory(node: Node): Address {
    if (this.machine.hasHome(node)) return this.machine.homeOf(node);
    let address = this.spilled.get(node);
    if (address === undefined) {
      const file = this.fileWith(node) as File;
      address = this.slotFor(node);
      // A vector register cannot store less than four bytes, and every slot has room for them.
      const bytes = file === 'vector' ? Math.max(node.bytes, 4) : node.bytes;
      this.machine.emit(store(file, bytes, this.find(node, file) as number, address));
    }
    return address;
  }

  /** Memory for a value, which the caller fills. */
  slotFor(node: Node): Address {
    const address =
      this.freeSlots.get(node.bytes)?.pop() ?? this.machine.newSlot(Math.max(node.bytes, 4));
    this.spilled.set(node, address);
    return address;
  }

  /** A register with the value, which stays there until the step ends. */
  inRegister(node: Node, file: File): number {
    let register = this.find(node, file);
    if (register === undefined) {
      register = this.take(file);
      this.copyTo(node, file, register);
      this.assign(node, file, register);
    }
    this.locked[file].add(register);
    return register;
  }

  copyTo(node: Node, file: File, register: number): void {
    const from = this.find(node, file);
    if (from === undefined)
      this.machine.emit(load(file, node.bytes, register, this.inMemory(node)));
    else if (from !== register) this.machine.emit(move(file, node.bytes, register, from));
  }

  /** An empty register, which stays locked until the step ends or it is unlocked. */
  take(file: File, wanted?: number): number {
    const holders = this.holders[file];
    let best = -1;
    let latest = -1;
    for (const register of this.machine.registers[file]) {
      if (this.locked[file].has(register) || this.pinned[file].has(register)) continue;
      const holder = holders[register];
      const next = (holder && this.uses.get(holder)?.at(-1)) ?? Infinity;
      if (next > latest || (next === Infinity && register === wanted))
        [best, latest] = [register, next];
    }
    if (best < 0) throw new Error(`one instruction needs more ${file} registers than are free`);
    this.evict(file, best);
    this.locked[file].add(best);
    return best;
  }

  /** As `take`, for a result that is written after all sources are read, and so may replace one. */
  takeAfter(sources: readonly Node[], file: File, wanted?: number): number {
    for (const source of sources) {
      const register = this.reusable(source, file);
      if (register === undefined) continue;
      this.holders[file][register] = undefined;
      this.locked[file].delete(register);
    }
    return this.take(file, wanted);
  }

  unlock(file: File, register: number): void {
    this.locked[file].delete(register);
  }

  evict(file: File, register: number): void {
    const holder = this.holders[file][register];
    if (holder && this.uses.get(holder)?.length && !this.machine.hasHome(holder)) {
      this.inMemory(holder);
    }
    this.holders[file][register] = undefined;
  }

  /** Ends a step, and frees what it was the last to read. */
  advance(): void {
    for (const node of new Set(this.steps[this.step])) {
      const uses = this.uses.get(node) ?? [];
      uses.pop();
      if (uses.length === 0) this.release(node);
    }
    for (const file of FILES) this.locked[file].clear();
    this.step++;
  }

  private release(node: Node): void {
    for (const file of FILES) {
      const register = this.find(node, file);
      if (register !== undefined && !this.pinned[file].has(register)) {
        this.holders[file][register] = undefined;
      }
    }
    const slot = this.spilled.get(node);
    if (slot === undefined) return;
    const slots = this.freeSlots.get(node.bytes) ?? [];
    this.freeSlots.set(node.bytes, slots);
    slots.push(slot);
  }
}
