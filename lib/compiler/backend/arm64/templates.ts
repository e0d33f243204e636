// A64 instructions before and after register allocation, and the use of each register.
import type { Func } from '../../ir/nodes';
import type * as code from '../allocator/code';
import type { Virtual } from '../allocator/code';
import type { BasicBlock } from '../allocator/machine';
import { series } from '../convention';
import type { Convention } from '../convention';
import { CONDITIONS } from './encoder/fields';
import type { Operand } from './encoder/fields';

/** The allocator numbers all registers in one series, in which v0 follows x31. */
export const [FIRST_VECTOR, REGISTER_COUNT] = [32, 64];

/**
 * None of these is allocated. Any sequence may use x16 and x17, and so may a long offset. x18 is the
 * system's, and x29 points at the entry's frame record throughout.
 */
export const [X16, X17, CONTEXT, FRAME, LINK, ZERO, SP] = [16, 17, 28, 29, 30, 31, 31];

export const GENERAL = [...series(0, 16), ...series(19, 9)];
/** A caller expects the low halves of v8 to v15 back, and a long table takes the last registers. */
export const VECTORS = [...series(0, 8), ...series(16, 12), ...series(8, 8), ...series(28, 4)].map(
  (number) => FIRST_VECTOR + number,
);

/** For arguments and for results. Lowering passes any further ones in the context. */
export const COMPILED: Convention = { general: series(0, 12), vector: VECTORS.slice(0, 16) };
/** AAPCS64, where x0 has the context's address. */
export const NATIVE: Convention = { general: series(1, 7), vector: series(FIRST_VECTOR, 8) };

export const EVERY_REGISTER = [...GENERAL, ...VECTORS];
export const NATIVE_CLOBBERS = [...series(0, 16), ...VECTORS];

/** A number is an immediate, or a register that is not allocated. */
export type Argument = Virtual | Operand;

/** `name` is a form of the encoder, or one of the pseudo-instructions of expand.ts. */
export interface Instruction<A> {
  readonly name: string;
  readonly operands: readonly A[];
  /** Of a `call`. Without one it calls the stub that runs the model. */
  readonly callee?: Func;
}

export type Template = Instruction<Argument>;
export type Placed = Instruction<Operand>;
export type Sequence = code.Sequence<Template>;
export type Block = BasicBlock<Placed>;

export const instruction = (name: string, ...operands: Argument[]): Template => ({
  name,
  operands,
});
export const placed = (name: string, ...operands: Operand[]): Placed => ({ name, operands });

export const codeOf = (condition: string): number => CONDITIONS.indexOf(condition);
export const opposite = (condition: string): string => CONDITIONS[codeOf(condition) ^ 1];

/** The letter of a float or vector register of this size. */
export const letterOf = (bytes: number): string => (bytes === 4 ? 's' : bytes === 8 ? 'd' : 'q');
