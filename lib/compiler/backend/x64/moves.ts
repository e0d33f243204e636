// Moving values between registers and the frame, one at a time or all at once.
import type { Layout } from '../../ir/layout';
import { bytesOf, isZero } from '../../ir/nodes';
import type { Target } from '../../target';
import type { MemoryOperand, Operand, RegisterOperand, Size } from '../../../x86/instruction';
import { FIRST, RAX, RBX, Virtual, isBase, vectorSize } from './machine';
import type { BasicBlock, File, Placed } from './machine';

/** What is in each register, in the allocator's numbering. */
export type State = (Virtual | undefined)[];

type Code = BasicBlock['code'];

interface Move {
  /** Where it goes: a register, or else the slot of `kind`. */
  readonly register: number;
  readonly kind: Virtual;
  /** Where it comes from: a register, or else the slot of `value`. */
  from: number;
  value: Virtual;
}

export const inFrame = (size: Size, offset: number): MemoryOperand => ({
  size,
  address: { base: RBX, offset },
});

export const placed = (mnemonic: string, ...operands: Operand[]): Placed => ({
  mnemonic,
  operands,
});

const sizeOf = ({ file, bytes }: Virtual): Size =>
  file === 'general' ? 'r64' : file === 'mask' ? 'k' : vectorSize(bytes);

export class Mover {
  private readonly temporaries = new Map<string, Virtual>();

  constructor(
    private readonly target: Target,
    private readonly frame: Layout,
  ) {}

  private operand(value: Virtual, register: number, size = sizeOf(value)): RegisterOperand {
    return { size, register: register - FIRST[value.file] };
  }

  private vex(mnemonic: string): string {
    return this.target.avx ? `v${mnemonic}` : mnemonic;
  }

  private mnemonic({ file, bytes }: Virtual): string {
    if (file !== 'vector') return file === 'mask' ? 'kmovq' : 'mov';
    return this.vex(bytes === 4 ? 'movss' : bytes === 8 ? 'movsd' : 'movups');
  }

  slotOf(value: Virtual): number {
    const { source, bytes } = value;
    if (source?.op === 'input') return source.n;
    return (value.slot ??= source ? this.frame.hold(bytesOf(source)) : this.frame.reserve(bytes));
  }

  /** The slot as an operand that is about to be read. */
  read(value: Virtual, size = sizeOf(value)): MemoryOperand {
    value.spilled = true;
    return inFrame(size, this.slotOf(value));
  }

  store(value: Virtual, register: number, offset = this.slotOf(value)): Placed {
    return placed(
      this.mnemonic(value),
      inFrame(sizeOf(value), offset),
      this.operand(value, register),
    );
  }

  restore(value: Virtual, register: number, offset: number): Placed {
    return placed(
      this.mnemonic(value),
      this.operand(value, register),
      inFrame(sizeOf(value), offset),
    );
  }

  /** It may change the flags. */
  load(value: Virtual, register: number): Placed {
    const { source, file } = value;
    const whole = this.operand(value, register);
    if (isBase(source)) return placed('mov', whole, { size: 'r64', register: RBX });
    if (source?.op === 'const' && file === 'general') {
      const low = this.operand(value, register, 'r32');
      if (source.integer === 0n) return placed('xor', low, low);
      return source.lo > 0 && source.hi < 2 ** 32
        ? placed('mov', low, source.n)
        : placed('mov', whole, source.integer);
    }
    if (source && file === 'vector' && isZero(source)) {
      const low = this.operand(value, register, 'xmm');
      return placed(this.vex('xorps'), low, low, ...(this.target.avx ? [low] : []));
    }
    return placed(this.mnemonic(value), whole, this.read(value));
  }

  copy(value: Virtual, to: number, from: number): Placed {
    const mnemonic = value.file === 'vector' ? this.vex('movaps') : this.mnemonic(value);
    return placed(mnemonic, this.operand(value, to), this.operand(value, from));
  }

  /** A slot of the mover's own. */
  private temporary(purpose: string, file: File, bytes: number): Virtual {
    const key = `${purpose} ${file} ${bytes}`;
    const value = this.temporaries.get(key) ?? new Virtual(file, bytes);
    this.temporaries.set(key, value);
    return value;
  }

  /** Stores a value that is in no register, by way of one that neither state uses, or a borrowed one. */
  private storeIndirectly(
    code: Code,
    value: Virtual,
    kind: Virtual,
    isBusy: (at: number) => boolean,
  ): void {
    let register = kind.file === 'general' ? RAX : FIRST[kind.file];
    while (kind.file === 'vector' && register < FIRST.vector + 15 && isBusy(register)) register++;
    const lent = isBusy(register) && this.temporary('lent', kind.file, this.target.vectorBytes);
    if (lent) code.push(this.store(lent, register));
    code.push(this.load(value, register), this.store(kind, register));
    if (lent) code.push(this.load(lent, register));
  }

  /**
   * Turns the state `from` into `to`, and gives each of `phis` its argument, as if all at once. A phi
   * that is not in `to` lives in its slot.
   */
  resolve(
    code: Code,
    from: State,
    to: State,
    phis: readonly Virtual[],
    args: readonly Virtual[],
  ): void {
    let moves: Move[] = [];
    const add = (register: number, kind: Virtual, value: Virtual): void => {
      const at = register >= 0 && from[register] === value ? register : from.indexOf(value);
      if (at >= 0 && at === register) return;
      const move = { register, kind, from: at, value };
      if (this.sourceOf(move) === this.destinationOf(move)) value.spilled = true;
      else moves.push(move);
    };
    const arguments_ = new Map(phis.map((phi, index) => [phi, args[index]]));
    for (let register = 0; register < to.length; register++) {
      const value = to[register];
      if (value) add(register, value, arguments_.get(value) ?? value);
    }
    for (const [phi, arg] of arguments_) if (!to.includes(phi)) add(-1, phi, arg);

    const isBusy = (at: number): boolean => from[at] !== undefined || to[at] !== undefined;
    const emit = ({ register, kind, from: at, value }: Move): void => {
      if (register >= 0)
        code.push(at < 0 ? this.load(value, register) : this.copy(value, register, at));
      else if (at >= 0) code.push(this.store(kind, at));
      else this.storeIndirectly(code, value, kind, isBusy);
    };
    while (moves.length > 0) {
      const read = new Set(moves.map((move) => this.sourceOf(move)));
      const blocked = moves.filter((move) => read.has(this.destinationOf(move)));
      for (const move of moves) if (!read.has(this.destinationOf(move))) emit(move);
      if (blocked.length === moves.length) {
        // Only cycles are left. Setting one value aside opens one of them, which then runs to its end.
        const [move] = blocked;
        const aside = this.temporary('aside', move.value.file, move.value.bytes);
        emit({ ...move, register: -1, kind: aside });
        move.from = -1;
        move.value = aside;
      }
      moves = blocked;
    }
  }

  /** Registers and slots in one numbering. Constants and inputs are never overwritten. */
  private sourceOf({ from, value }: Move): number {
    return from >= 0 ? from : value.source ? NaN : -1 - this.slotOf(value);
  }

  private destinationOf({ register, kind }: Move): number {
    return register >= 0 ? register : -1 - this.slotOf(kind);
  }
}
