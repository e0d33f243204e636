// Machine code before register allocation: instructions on virtual registers, in the same
// structured control flow as the IR.
import type { Value } from '../../ir/nodes';
import type { Scheme } from '../../../x86/forms';
import type { Address, Instruction, RegisterOperand, Size } from '../../../x86/instruction';

export type File = 'general' | 'vector' | 'mask';

/** The allocator numbers all registers in one series. This is where each file starts in it. */
export const FIRST: Readonly<Record<File, number>> = { general: 0, vector: 16, mask: 48 };
export const REGISTER_COUNT = 56;

/** rax is never allocated, so any sequence may use it. rbx holds the frame's address. */
export const [RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI] = [0, 1, 2, 3, 4, 5, 6, 7];

export const isBase = (value: Value | undefined): boolean =>
  value?.op === 'context' || value?.op === 'stack' || value?.op === 'pool';

export class Virtual {
  /** An instruction that has no EVEX form uses it, so it must be one of the first sixteen. */
  low = false;
  /** A constant or an input. It has no defining instruction, and is loaded where it is needed. */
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
  /** Its place in the frame. */
  slot: number | undefined = undefined;
  /** Something reads the slot, so its definition has to store it there. */
  spilled = false;

  constructor(
    readonly file: File,
    readonly bytes: number,
  ) {}
}

export interface Use {
  readonly size: Size;
  readonly value: Virtual;
}

/** Without a base, it is in the frame. */
export interface Place {
  readonly size: Size | 'memory';
  readonly base: Virtual | undefined;
  readonly index?: Virtual;
  readonly indexSize?: Address['indexSize'];
  readonly scale?: number;
  readonly offset: number;
}

export type Argument = Use | Place | RegisterOperand | number;

export interface Template {
  readonly mnemonic: string;
  readonly operands: readonly Argument[];
  readonly mask?: Virtual;
  readonly zeroing?: boolean;
  readonly rounding?: Instruction['rounding'];
  readonly scheme?: Scheme;
}

/** Instructions that stay together: the allocator puts nothing between them. */
export interface Sequence {
  readonly code: readonly Template[];
  /** What the result's register must hold at the start. */
  readonly tied?: Virtual;
  /** An operand that may be read from its spill slot. */
  readonly loose?: Use;
}

export interface Needs {
  /** The result is written before all the inputs have been read. */
  readonly early?: boolean;
  readonly temporaries?: readonly Virtual[];
  /** Registers that it overwrites, or must keep its operands out of. */
  readonly clobbers?: readonly number[];
  /** It runs even if nothing reads its result. */
  readonly kept?: boolean;
  /** It calls native code, which may change every register that System V lets it. */
  readonly calls?: boolean;
}

export interface Operation {
  readonly kind: 'operation';
  /** Ways to do it, which read the same inputs. The last is taken unless another saves a copy. */
  readonly ways: readonly Sequence[];
  readonly result: Virtual | undefined;
  readonly inputs: readonly Virtual[];
  readonly needs: Needs;
}

/** Statements whose last never falls through. */
export interface Span {
  body: Step[];
  /** The position after its last statement. */
  end: number;
  /** The nearest position that control can go on at from there. */
  resume: number;
}

export interface Branch extends Span {
  readonly kind: 'branch';
  readonly test: Operation;
  /** As in `jcc`. */
  readonly condition: string;
  readonly cold: boolean;
}

export interface Label extends Span {
  readonly kind: 'label';
  readonly results: readonly Virtual[];
}

export interface Goto {
  readonly kind: 'goto';
  readonly target: Label;
  readonly args: readonly Virtual[];
}

export interface Repeat extends Span {
  readonly kind: 'repeat';
  readonly params: readonly Virtual[];
  readonly inits: readonly Virtual[];
  readonly next: readonly Virtual[] | undefined;
  readonly name: string | undefined;
  /** The values from outside that it reads, by how often it is likely to. */
  readonly invariants: Map<Virtual, number>;
  /** The most of its own values that are live at once. */
  readonly pressure: Record<File, number>;
}

export interface Return {
  readonly kind: 'return';
  readonly code: number;
}

export type Step = Operation | Branch | Label | Goto | Repeat | Return;

/** An instruction that is ready for the encoder. */
export interface Placed extends Instruction {
  readonly scheme?: Scheme;
}

export interface BasicBlock {
  /** A virtual register stands for its store to its slot, if it turns out to be spilled. */
  readonly code: (Placed | Virtual)[];
  /** With a condition, `taken` is where it goes if that holds. With neither target, it returns. */
  condition?: string;
  taken?: BasicBlock;
  next?: BasicBlock;
  /** For the head of a loop. */
  name?: string;
}

const OPPOSITES = [
  ['e', 'ne'],
  ['l', 'ge'],
  ['g', 'le'],
  ['b', 'ae'],
  ['a', 'be'],
];

export function opposite(condition: string): string {
  const pair = OPPOSITES.find((codes) => codes.includes(condition)) ?? [];
  return pair[1 - pair.indexOf(condition)];
}

export const vectorSize = (bytes: number): 'xmm' | 'ymm' | 'zmm' =>
  bytes === 64 ? 'zmm' : bytes === 32 ? 'ymm' : 'xmm';

const INTEGER_SIZES = ['r8', 'r16', 'r32', 'r64'] as const;
export const integerSize = (bytes: number): Size => INTEGER_SIZES[Math.log2(bytes)];

export const instruction = (mnemonic: string, ...operands: Argument[]): Template => ({
  mnemonic,
  operands,
});
