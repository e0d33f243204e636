// x86-64 instructions before and after register allocation, and the registers that have a fixed use.
import type { Scheme } from '../../../x86/forms';
import type {
  Address,
  Instruction,
  Operand,
  RegisterOperand,
  Size,
} from '../../../x86/instruction';
import type { Base, Func } from '../../ir/nodes';
import type * as code from '../allocator/code';
import type { File, Virtual } from '../allocator/code';
import type { BasicBlock } from '../allocator/machine';

/** The allocator numbers all registers in one series. This is where each file starts in it. */
export const FIRST: Readonly<Record<File, number>> = { general: 0, vector: 16, mask: 48 };
export const REGISTER_COUNT = 56;

/** rax is never allocated, so any sequence may use it. rbx holds the context's address. */
export const [RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI] = [0, 1, 2, 3, 4, 5, 6, 7];

export const r64 = (register: number): RegisterOperand => ({ size: 'r64', register });
export const [AL, EAX, RAX64] = (['r8', 'r32', 'r64'] as const).map((size): RegisterOperand => ({
  size,
  register: RAX,
}));

export interface Use {
  readonly size: Size;
  readonly value: Virtual;
}

/** The pool is addressed from the instruction pointer, so it takes no index. */
export interface Memory {
  readonly size: Size | 'memory';
  readonly base: Virtual | Base;
  readonly index?: Virtual;
  readonly indexSize?: Address['indexSize'];
  readonly scale?: number;
  readonly offset: number;
}

export type Argument = Use | Memory | RegisterOperand | number;

export interface Template {
  readonly mnemonic: string;
  readonly operands: readonly Argument[];
  readonly mask?: Virtual;
  readonly zeroing?: boolean;
  readonly rounding?: Instruction['rounding'];
  readonly scheme?: Scheme;
  /** Of a direct call. */
  readonly callee?: Func;
}

export type Sequence = code.Sequence<Template>;

/** An instruction that is ready for the encoder. A relative address is an offset in the pool. */
export interface Placed extends Instruction {
  readonly scheme?: Scheme;
  readonly callee?: Func;
}

export type Block = BasicBlock<Placed>;

export const placed = (mnemonic: string, ...operands: Operand[]): Placed => ({
  mnemonic,
  operands,
});

/** After a comparison of floats, `fe` is "equal and ordered", which takes two jumps. */
const OPPOSITES = [
  ['e', 'ne'],
  ['l', 'ge'],
  ['g', 'le'],
  ['b', 'ae'],
  ['a', 'be'],
  ['p', 'np'],
  ['fe', 'fne'],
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
