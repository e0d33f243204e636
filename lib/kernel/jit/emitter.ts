// The instructions for one value of the graph.
import type { RegisterClass } from '../../../types/catalog';
import { isZero } from '../graph';
import type { Call, Node } from '../graph';
import type { Allocator, Machine } from './allocator';
import { HAS_AVX, HAS_EVEX, fileOf, load, move, store, vectorSize, vex } from './instruction';
import type { Address, File, Operand } from './instruction';
import { CONDITIONS, alternativesTo, hasForm } from './select';
import type { Selection } from './select';

/** rax, which no value is given. */
export const SCRATCH = 0;

/** Like all of SSE, these moves need aligned memory; `insertps` means something else with any. */
const REGISTERS_ONLY = /^v(mova|movdqa|insertps)/;

const further = (address: Address, bytes: number): Address => ({
  ...address,
  offset: address.offset + bytes,
});

/** The file for bytes that are only passing through. */
const carrierOf = (bytes: number): File => (bytes < 4 ? 'general' : 'vector');

const vectorOperand = (bytes: number, register: number): Operand => ({
  size: vectorSize(bytes),
  register,
});

/** The end of the mnemonics that extract and insert a block of this size. */
const blockSuffix = (bytes: number): string =>
  bytes === 32 ? 'f64x4' : HAS_EVEX ? 'f32x4' : 'f128';

export class Emitter {
  constructor(
    private readonly machine: Machine,
    private readonly allocator: Allocator,
    /** The register that a fold's next state should be made in. */
    private readonly wanted: ReadonlyMap<Node, number>,
  ) {}

  private emit(mnemonic: string, ...operands: Operand[]): void {
    this.machine.emit({ mnemonic, operands });
  }

  /** `address` is asked last, since working it out may take the scratch register. */
  store(value: Node, address: () => Address): void {
    const { allocator } = this;
    const held = value.bytes < 4 ? undefined : allocator.fileWith(value);
    const file = held ?? carrierOf(value.bytes);
    const register = allocator.inRegister(value, file);
    this.machine.emit(store(file, value.bytes, register, address()));
    allocator.unlock(file, register);
  }

  /** A slice, or a copy. */
  part(node: Node, offset: number): void {
    const { allocator, machine } = this;
    const [source] = node.sources;
    const file = carrierOf(node.bytes);
    const held = file === 'vector' && allocator.find(source, file) !== undefined;
    let register = held && offset === 0 ? allocator.reusable(source, file) : undefined;
    if (register !== undefined) {
      // The low part of a register needs no instruction.
    } else if (held && (offset === 0 || node.bytes >= 16)) {
      const from = allocator.inRegister(source, file);
      register = allocator.takeAfter([source], file, this.wanted.get(node));
      if (offset === 0) machine.emit(move(file, node.bytes, register, from));
      else {
        const operands = [vectorOperand(node.bytes, register), vectorOperand(source.bytes, from)];
        this.emit(`vextract${blockSuffix(node.bytes)}`, ...operands, offset / node.bytes);
      }
    } else {
      register = allocator.take(file, this.wanted.get(node));
      machine.emit(load(file, node.bytes, register, further(allocator.inMemory(source), offset)));
    }
    allocator.assign(node, file, register);
  }

  join(node: Node): void {
    const { allocator } = this;
    const [low, ...rest] = node.sources;
    if (low.bytes >= 4 && rest.every(isZero)) {
      this.widen(node, low);
    } else if (low.bytes >= 16 && rest.length === 1) {
      const [first, second] = node.sources.map((part) => allocator.inRegister(part, 'vector'));
      const register = allocator.takeAfter(node.sources, 'vector', this.wanted.get(node));
      const wholes = [register, first].map((whole) => vectorOperand(node.bytes, whole));
      this.emit(`vinsert${blockSuffix(low.bytes)}`, ...wholes, vectorOperand(low.bytes, second), 1);
      allocator.assign(node, 'vector', register);
    } else {
      const slot = allocator.slotFor(node);
      let offset = 0;
      for (const part of node.sources) {
        this.store(part, () => further(slot, offset));
        offset += part.bytes;
      }
    }
  }

  /** Loads and moves clear what is above them. */
  private widen(node: Node, low: Node): void {
    const { allocator, machine } = this;
    const from = low.bytes >= 8 ? allocator.find(low, 'vector') : undefined;
    if (from !== undefined) allocator.inRegister(low, 'vector');
    const register = allocator.take('vector', this.wanted.get(node));
    if (from === undefined)
      machine.emit(load('vector', low.bytes, register, allocator.inMemory(low)));
    else if (low.bytes >= 16) machine.emit(move('vector', low.bytes, register, from));
    else this.emit(vex('movq'), vectorOperand(16, register), vectorOperand(16, from));
    allocator.assign(node, 'vector', register);
  }

  /** The spelling that needs no copy of the source that it overwrites, if there is one. */
  private choose(call: Call, selection: Selection): Selection {
    const { allocator } = this;
    const costOf = ({ initial }: Selection): number => {
      if (initial === undefined) return 0;
      const register = allocator.reusable(initial, 'vector');
      if (register !== undefined) return register === this.wanted.get(call) ? 0 : 1;
      return allocator.find(initial, 'vector') === undefined && allocator.dies(initial) ? 2 : 3;
    };
    return alternativesTo(selection, call.intrinsic).reduce((best, other) =>
      costOf(other) < costOf(best) ? other : best,
    );
  }

  /** Whether the last source is read straight from memory. */
  private readsMemory(selection: Selection): boolean {
    const { mnemonic, sources, initial, rounding } = selection;
    const { node, size } = sources[sources.length - 1] ?? {};
    if (size === 'memory') return true;
    if (!HAS_AVX || rounding !== undefined || REGISTERS_ONLY.test(mnemonic)) return false;
    return (
      fileOf(size) === 'vector' &&
      this.allocator.find(node, 'vector') === undefined &&
      (!node.varies || this.allocator.dies(node)) &&
      node !== initial &&
      hasForm(selection, 0, true)
    );
  }

  private resultRegister(call: Call, size: RegisterClass, initial: Node | undefined): number {
    const { allocator } = this;
    const file = fileOf(size);
    const wanted = file === 'vector' ? this.wanted.get(call) : undefined;
    if (initial === undefined) return allocator.takeAfter(call.sources, file, wanted);
    let register = allocator.reusable(initial, file);
    if (register === undefined) {
      register = allocator.take(file, wanted);
      allocator.copyTo(initial, file, register);
    }
    return register;
  }

  call(call: Call, plain: Selection): void {
    const { allocator } = this;
    const selection = this.choose(call, plain);
    const { mnemonic, result, initial, sources, immediate, zeroing, rounding } = selection;
    const last = this.readsMemory(selection) ? sources.at(-1) : undefined;
    if (last && !this.machine.hasHome(last.node)) allocator.inMemory(last.node);
    const operands = (last ? sources.slice(0, -1) : sources).map(({ node, size }): Operand => ({
      size,
      register: allocator.inRegister(node, fileOf(size)),
    }));
    const mask = selection.mask && allocator.inRegister(selection.mask, 'mask');
    if (result !== undefined) {
      const register = this.resultRegister(call, result, initial);
      operands.unshift({ size: result, register });
      allocator.assign(call, fileOf(result), register);
    }
    if (last) operands.push({ size: last.size, address: allocator.inMemory(last.node) });
    this.machine.emit({ mnemonic, operands: [...operands, ...immediate], mask, zeroing, rounding });
    if (result === undefined) this.fromFlags(call);
  }

  private fromFlags(call: Call): void {
    const [first, ...more] = CONDITIONS[call.intrinsic.encoding?.flags ?? ''] as string[];
    // Making room only moves data, which leaves the flags alone.
    const register = this.allocator.take('general');
    const [result, scratch] = [register, SCRATCH].map((at): Operand => ({
      size: 'r8',
      register: at,
    }));
    this.emit(`set${first}`, result);
    if (more.length > 0) {
      this.emit(`set${more[0]}`, scratch);
      this.emit(more[1], result, scratch);
    }
    this.emit('movzx', { size: 'r32', register }, result);
    this.allocator.assign(call, 'general', register);
  }
}
