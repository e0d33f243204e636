// What the allocator needs to know of a processor, and the basic blocks that it gives back.
// `T` is an instruction on virtual registers, and `I` one on real ones.
import type { File, Sequence, Virtual } from './code';

export interface BasicBlock<I> {
  /** A virtual register stands for its store to its slot, if it turns out to be spilled. */
  readonly code: (I | Virtual)[];
  /** With a condition, `taken` is where it goes if that holds. */
  condition?: string;
  taken?: BasicBlock<I>;
  next?: BasicBlock<I>;
  /** In place of `next`: the targets of its jump table, or how it leaves the function. */
  table?: readonly BasicBlock<I>[];
  leaves?: 'exit' | 'return';
  /** For the head of a loop. */
  name?: string;
}

export interface Dispatch<I> {
  /** Both are in registers, and the second may be overwritten. */
  readonly value: Virtual;
  readonly temporary: Virtual;
  /** In ascending order. */
  readonly cases: readonly (readonly [number, BasicBlock<I>])[];
  readonly otherwise: BasicBlock<I>;
}

/** The registers of all files are numbered in one series. */
export interface Machine<T, I> {
  readonly registerCount: number;
  /** How many can be allocated. */
  count(file: File): number;
  /** The best come first. */
  allowed(value: Virtual): readonly number[];
  /** Those that a value may pass through between two slots. The last is borrowed if none is free. */
  intermediates(file: File): readonly number[];
  readonly vectorBytes: number;
  /** From its slot or its source. It may change the flags. */
  load(value: Virtual, register: number): I;
  store(value: Virtual, register: number): I;
  copy(value: Virtual, to: number, from: number): I;
  /** How many operands name the value. */
  mentions(code: readonly T[], value: Virtual): number;
  /** Each value is in its `register`, but for the one operand that is read from its slot. */
  place(template: T, inMemory?: Sequence<T>['regOrMem']): I;
  /** Ends `block` with a multiway branch. `start` lays out a further block. */
  dispatch(block: BasicBlock<I>, dispatch: Dispatch<I>, start: () => BasicBlock<I>): void;
}
