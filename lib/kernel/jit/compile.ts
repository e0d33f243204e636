// The `jit` back end: one loop of machine code for a lowered graph.
//
// The function is System V's on every system (native/kernel/memory.cc bridges Windows' convention),
// uses only registers that a caller saves, and leaves the stack alone. rdi is the frame, and the
// words below it point to the end of each stream. rsi counts up to zero, by 16 for each round.
import { inOrder, valuesOf } from '../graph';
import type { Effects, Node } from '../graph';
import type { Program } from '../program';
import { Allocator } from './allocator';
import type { Machine } from './allocator';
import { Emitter, SCRATCH } from './emitter';
import type { Assembled } from './iced';
import { HAS_AVX, HAS_EVEX, fileOf, load, store } from './instruction';
import type { Address, File, Instruction } from './instruction';
import { INDEX, INDEX_STEP, assembleLoop } from './loop';
import { hasForm, select } from './select';
import type { Selection } from './select';

const FRAME = 7;
/** rcx, rdx and r8 to r11. */
const GENERAL = [1, 2, 8, 9, 10, 11];
/** k0 cannot be a write mask. */
const MASKS = [1, 2, 3, 4, 5, 6, 7];
/** The most that one instruction needs of each file. */
const UNPINNED = { vector: 4, mask: 4, general: 2 };

const inFrame = (offset: number): Address => ({ base: FRAME, offset });
const endOf = (stream: number): Address => inFrame(-8 * (stream + 1));

/** The most values that vary and are alive at once, inputs from their first use. */
function peakOf(steps: readonly (readonly Node[])[], made: readonly Node[]): number {
  const alive = new Set<Node>();
  let peak = 0;
  for (let step = steps.length - 1; step >= 0; step--) {
    alive.delete(made[step]);
    for (const node of steps[step]) if (node.varies && node.bytes >= 16) alive.add(node);
    peak = Math.max(peak, alive.size);
  }
  return peak;
}

class Compiler implements Machine {
  readonly registers: Record<File, readonly number[]>;
  private readonly prologue: Instruction[] = [];
  private readonly body: Instruction[] = [];
  private readonly epilogue: Instruction[] = [];
  /** What the loop computes. */
  private readonly nodes: Node[];
  private readonly selections = new Map<Node, Selection>();
  /** The registers of the first streams. The others' pointers are loaded at each use. */
  private readonly pointers: readonly number[];
  /** The states that go round in a register. The others stay in the frame. */
  private readonly carried = new Map<Node, number>();

  constructor(
    private readonly program: Program,
    private readonly effects: Effects,
  ) {
    const order = inOrder(effects);
    this.nodes = order.filter(({ varies, sources }) => varies && sources.length > 0);
    for (const node of this.nodes)
      if (node.kind === 'call') this.selections.set(node, select(node));

    // Instructions that AVX-512 never extended cannot name the upper sixteen registers.
    const extended =
      HAS_EVEX && [...this.selections.values()].every((at) => hasForm(at, 16, false));
    const vector = Array.from({ length: extended ? 32 : 16 }, (_, index) => index);
    const hasScalars = order.some(({ bytes }) => bytes < 16);
    const forPointers = GENERAL.length - (hasScalars ? UNPINNED.general : 0);
    this.pointers = GENERAL.slice(0, Math.min(forPointers, program.layout.streams.length));
    this.registers = { vector, mask: MASKS, general: GENERAL.slice(this.pointers.length) };
    for (const [index, { state }] of effects.updates.slice(0, vector.length / 2).entries()) {
      this.carried.set(state, vector.length - 1 - index);
    }
  }

  emit(instruction: Instruction): void {
    this.body.push(instruction);
  }

  hasHome(node: Node): boolean {
    return !node.varies || (node.sources.length === 0 && !this.carried.has(node));
  }

  homeOf(node: Node): Address {
    if (node.kind !== 'input') return inFrame(this.program.offsetOf(node));
    return this.inStream(this.program.layout.outputs + node.input, node.offset);
  }

  newSlot(bytes: number): Address {
    return inFrame(this.program.reserve(bytes));
  }

  private inStream(stream: number, offset: number): Address {
    const base = this.pointers.at(stream) ?? SCRATCH;
    if (base === SCRATCH) this.emit(load('general', 8, SCRATCH, endOf(stream)));
    return { base, index: INDEX, scale: this.program.layout.streams[stream] / INDEX_STEP, offset };
  }

  /** Loads the most used of the values that do not vary, before the loop, into registers it can spare. */
  private pin(allocator: Allocator, file: File, spare: readonly number[]): void {
    const counts = new Map<Node, number>();
    const count = (node: Node | undefined, where: File): void => {
      if (node?.varies === false && where === file) counts.set(node, (counts.get(node) ?? 0) + 1);
    };
    for (const { sources, initial, result, mask } of this.selections.values()) {
      for (const { node, size } of sources) if (size !== 'memory') count(node, fileOf(size));
      if (result) count(initial, fileOf(result));
      count(mask, 'mask');
    }
    for (const value of valuesOf(this.effects)) if (value.bytes >= 16) count(value, 'vector');
    const chosen = [...counts].sort((a, b) => b[1] - a[1]).slice(0, spare.length);
    for (const [index, [node]] of chosen.entries()) {
      this.prologue.push(load(file, node.bytes, spare[index], this.homeOf(node)));
      allocator.assign(node, file, spare[index], true);
    }
  }

  private enter(allocator: Allocator, peak: number): void {
    for (const [stream, register] of this.pointers.entries()) {
      this.prologue.push(load('general', 8, register, endOf(stream)));
    }
    for (const [state, register] of this.carried) {
      this.prologue.push(load('vector', state.bytes, register, this.homeOf(state)));
      this.epilogue.push(store('vector', state.bytes, register, this.homeOf(state)));
      allocator.assign(state, 'vector', register);
    }
    const { vector } = this.registers;
    const working = Math.max(peak + 2 - this.carried.size, UNPINNED.vector);
    this.pin(allocator, 'vector', vector.slice(working, vector.length - this.carried.size));
    this.pin(allocator, 'mask', MASKS.slice(UNPINNED.mask));
  }

  /** Stores come last in a round, since an output may be one of the inputs. */
  private finishRound(allocator: Allocator, emitter: Emitter): void {
    const { stores, updates } = this.effects;
    for (const { output, offset, value } of stores) {
      emitter.store(value, () => this.inStream(output, offset));
    }
    for (const { state, value } of updates) {
      if (!this.carried.has(state)) emitter.store(value, () => this.homeOf(state));
    }
    for (const { state, value } of updates) {
      const register = this.carried.get(state);
      if (register === undefined || allocator.find(value, 'vector') === register) continue;
      allocator.evict('vector', register);
      allocator.copyTo(value, 'vector', register);
    }
  }

  run(): Assembled {
    const { nodes, effects } = this;
    const steps = [...nodes.map(({ sources }) => sources), valuesOf(effects)];
    const allocator = new Allocator(this, steps);
    const wanted = new Map<Node, number>();
    for (const { state, value } of effects.updates) {
      const register = this.carried.get(state);
      if (register !== undefined) wanted.set(value, register);
    }
    const emitter = new Emitter(this, allocator, wanted);

    this.enter(allocator, peakOf(steps, nodes));
    for (const node of nodes) {
      if (node.kind === 'call') emitter.call(node, this.selections.get(node) as Selection);
      else if (node.kind === 'join') emitter.join(node);
      else emitter.part(node, node.kind === 'slice' ? node.offset : 0);
      allocator.advance();
    }
    this.finishRound(allocator, emitter);
    if (HAS_AVX) this.epilogue.push({ mnemonic: 'vzeroupper', operands: [] });
    const streams = this.pointers.map((_, stream) => this.inStream(stream, 0));
    return assembleLoop(this.prologue, this.body, this.epilogue, streams);
  }
}

/** Spill slots are added to the program's frame. */
export function compile(program: Program, effects: Effects): Assembled {
  return new Compiler(program, effects).run();
}
