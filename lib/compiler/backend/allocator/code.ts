// Machine code before register allocation: instructions on virtual registers, in the same
// structured control flow as the IR. `T` is the target's instruction, which nothing here looks into.
import type { Layout } from '../../ir/layout';
import type { Value } from '../../ir/nodes';

export type File = 'general' | 'vector' | 'mask';

export const FILES: readonly File[] = ['general', 'vector', 'mask'];

export const isBase = (value: Value | undefined): boolean =>
  value?.op === 'context' || value?.op === 'stack' || value?.op === 'pool';

export class Virtual {
  /** An instruction that uses it can name only the lower registers of its file. */
  low = false;
  /** A constant, an input or a base. It has no defining instruction, and is loaded where it is needed. */
  source: Value | undefined = undefined;
  /** The parameter or result that it goes on to become, whose register it should have. */
  hint: Virtual | undefined = undefined;
  /** How many instructions read it. */
  readers = 0;
  /** Its live range: where it is defined and used, as positions in the statements' order. */
  start = -1;
  readonly uses: number[] = [];
  /** The first of `uses` that the allocator has not passed. */
  cursor = 0;
  /** The register that it was last in, and the one that it was defined in. */
  register = -1;
  first = -1;
  /** Its spill slot's offset in the stack frame. */
  slot: number | undefined = undefined;
  /** Something reads the slot, so its definition has to store it there. */
  spilled = false;

  constructor(
    readonly file: File,
    readonly bytes: number,
  ) {}

  slotIn(frame: Layout): number {
    return (this.slot ??= frame.reserve(this.bytes));
  }
}

/** Instructions that stay together: the allocator puts nothing between them. */
export interface Sequence<T> {
  readonly code: readonly T[];
  /** What the result's register must hold at the start. */
  readonly tied?: Virtual;
  /** A register-or-memory operand of `code`, which may be read from its spill slot. */
  readonly regOrMem?: { readonly value: Virtual };
}

export interface Needs {
  /** The result is written before all the inputs have been read. */
  readonly early?: boolean;
  readonly temporaries?: readonly Virtual[];
  /** Registers that it overwrites, or must keep its operands out of. */
  readonly clobbers?: readonly number[];
  /** It runs even if nothing reads its result. */
  readonly kept?: boolean;
}

export interface Operation<T> {
  readonly kind: 'operation';
  /** They read the same inputs. The last is taken unless another saves a copy. */
  readonly alternatives: readonly Sequence<T>[];
  readonly result: Virtual | undefined;
  readonly inputs: readonly Virtual[];
  readonly needs: Needs;
}

/** Statements whose last never falls through. */
export interface Span<T> {
  body: Node<T>[];
  /** The position after its last statement. */
  end: number;
  /** The nearest position that control can go on at from there. */
  resume: number;
}

export interface Arm<T> extends Span<T> {
  readonly cold: boolean;
}

export interface Branch<T> extends Arm<T> {
  readonly kind: 'branch';
  readonly test: Operation<T>;
  /** In the target's words. */
  readonly condition: string;
}

/** Takes the arm that has the value among its cases, or else falls through. */
export interface Switch<T> {
  readonly kind: 'switch';
  /** It has no code, and puts the value, its one input, in a register. */
  readonly test: Operation<T>;
  readonly arms: readonly (Arm<T> & { readonly cases: readonly number[] })[];
}

export interface Label<T> extends Span<T> {
  readonly kind: 'label';
  readonly results: readonly Virtual[];
}

export interface Goto<T> {
  readonly kind: 'goto';
  readonly target: Label<T>;
  readonly args: readonly Virtual[];
}

export interface Repeat<T> extends Span<T> {
  readonly kind: 'repeat';
  readonly params: readonly Virtual[];
  readonly inits: readonly Virtual[];
  readonly next: readonly Virtual[] | undefined;
  readonly name: string | undefined;
  /** It is likely to run once at most, so loading values beforehand would save nothing. */
  readonly isBrief: boolean;
  /** The values from outside that it reads, by how often it is likely to. */
  readonly invariants: Map<Virtual, number>;
  /** The most of its own values that are live at once. */
  readonly pressure: Record<File, number>;
}

/** Each of `args` goes to the register that is `first` of the same one of `fixed`. */
export interface Passing {
  readonly args: readonly Virtual[];
  readonly fixed: readonly Virtual[];
}

export interface Call<T> extends Passing {
  readonly kind: 'call';
  readonly code: readonly T[];
  /** Each arrives in its `first` register. */
  readonly results: readonly Virtual[];
  /** With the registers of the arguments and the results. */
  readonly clobbers: readonly number[];
}

/** An `exit` ends the whole call, and a `return` only this function. */
export interface Leave extends Passing {
  readonly kind: 'exit' | 'return';
}

export type Node<T> =
  Operation<T> | Branch<T> | Switch<T> | Label<T> | Goto<T> | Repeat<T> | Call<T> | Leave;

export interface Selected<T> {
  /** Each arrives in its `first` register. */
  readonly params: readonly Virtual[];
  readonly body: readonly Node<T>[];
}
