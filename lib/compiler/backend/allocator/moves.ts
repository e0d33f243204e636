// Parallel moves: turning one assignment of registers into another, as if all at once.
//
//   from  r1: a, r2: b, c in its slot          store aside, r2
//   to    r1: b, r2: a, r3: c            =>    load r3, c;  copy r2, r1;  load r1, aside
import type { Layout } from '../../ir/layout';
import { Virtual } from './code';
import type { File } from './code';
import type { BasicBlock, Machine } from './machine';

/** What is in each register. */
export type State = (Virtual | undefined)[];

interface Move {
  /** Where it goes: a register, or else the slot of `kind`. */
  readonly register: number;
  readonly kind: Virtual;
  /** Where it comes from: a register, or else the slot of `value`. */
  readonly from: number;
  readonly value: Virtual;
}

export class Mover<T, I> {
  /** The registers that it has written on the way between two slots. */
  readonly passedThrough = new Set<number>();
  private readonly temporaries = new Map<string, Virtual>();

  constructor(
    private readonly machine: Machine<T, I>,
    private readonly frame: Layout,
  ) {}

  load(value: Virtual, register: number): I {
    value.spilled = true;
    return this.machine.load(value, register);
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
    code: BasicBlock<I>['code'],
    { value, kind }: Move,
    isBusy: (at: number) => boolean,
  ): void {
    const { machine } = this;
    const choices = machine.intermediates(kind.file);
    const register = choices.find((at) => !isBusy(at)) ?? choices[choices.length - 1];
    const lent = isBusy(register) && this.temporary('lent', kind.file, machine.vectorBytes);
    if (lent) code.push(machine.store(lent, register));
    else this.passedThrough.add(register);
    code.push(this.load(value, register), machine.store(kind, register));
    if (lent) code.push(this.load(lent, register));
  }

  /**
   * Turns the state `from` into `to`, and gives each of `phis` its argument. A phi that is not in `to`
   * lives in its slot.
   */
  resolve(
    code: BasicBlock<I>['code'],
    from: State,
    to: State,
    phis: readonly Virtual[],
    args: readonly Virtual[],
  ): void {
    const { machine } = this;
    const moves: Move[] = [];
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
    const emit = (move: Move): void => {
      const { register, kind, from: at, value } = move;
      if (register >= 0)
        code.push(at < 0 ? this.load(value, register) : machine.copy(value, register, at));
      else if (at >= 0) code.push(machine.store(kind, at));
      else this.storeIndirectly(code, move, isBusy);
    };
    if (moves.length > 0) this.order(moves, emit);
  }

  /** Makes each move once nothing more reads its destination. */
  private order(moves: readonly Move[], emit: (move: Move) => void): void {
    const readers = new Map<number, number>();
    const waiting = new Map<number, Move>();
    for (const move of moves) {
      const source = this.sourceOf(move);
      readers.set(source, (readers.get(source) ?? 0) + 1);
    }
    const ready = moves.filter((move) => {
      const destination = this.destinationOf(move);
      if (readers.has(destination)) waiting.set(destination, move);
      return !readers.has(destination);
    });
    /** Makes the move, and then each that was waiting only for the one before. */
    const chain = (first: Move): void => {
      for (let move: Move | undefined = first; move;) {
        emit(move);
        const source = this.sourceOf(move);
        const left = (readers.get(source) ?? 0) - 1;
        readers.set(source, left);
        move = left === 0 ? waiting.get(source) : undefined;
        if (move) waiting.delete(source);
      }
    };
    ready.forEach(chain);
    // Only cycles are left. Setting one value aside opens a cycle, which then runs to its end.
    for (const [destination, move] of waiting) {
      const aside = this.temporary('aside', move.value.file, move.value.bytes);
      waiting.delete(destination);
      chain({ ...move, register: -1, kind: aside });
      emit({ ...move, from: -1, value: aside });
    }
  }

  /** Registers and slots in one numbering. Constants and inputs are never overwritten. */
  private sourceOf({ from, value }: Move): number {
    return from >= 0 ? from : value.source ? NaN : -1 - value.slotIn(this.frame);
  }

  private destinationOf({ register, kind }: Move): number {
    return register >= 0 ? register : -1 - kind.slotIn(this.frame);
  }
}
