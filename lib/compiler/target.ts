// What code is generated for. It is passed in, so any machine can compile for any target.
import type { Feature } from '../features';
import type { Func } from './ir/nodes';
import type { Program } from './ir/program';
import type { Neon } from './lower/primitives';

export interface Features {
  /** The size of the widest register, and of the widest that takes integer instructions. */
  readonly vectorBytes: number;
  readonly integerBytes: number;
  /** Whether loads, stores and arithmetic of any lanes can be masked at no cost. */
  readonly hasMasks: boolean;
  /** How many of each carry a call's arguments, or its results. */
  readonly argumentRegisters: { readonly general: number; readonly vector: number };
  /** Whether the intrinsics of an extension are single instructions here. */
  readonly has: (feature: Feature) => boolean;
  readonly hasAll: (features: readonly string[]) => boolean;
  /** On AArch64, where `has` only says which spelling of a rule suits it. */
  readonly neon?: Neon;
}

export interface GenerateOptions {
  /** Where in the context exits leave their values. */
  readonly resultsAt: number;
  /** The thread's MXCSR has its default modes when the code starts. */
  readonly startsDefault: boolean;
}

export interface Generated {
  /** With its constants. It is entered at its first byte. */
  readonly code: Uint8Array;
  /** The most stack that a call can take. */
  readonly stackBytes: number;
  readonly disassemble: () => string;
}

export interface Target extends Features {
  /** Leaves only the operations that `generate` has instructions for. */
  readonly lower: (func: Func, program: Program) => void;
  readonly generate: (program: Program, options: GenerateOptions) => Generated;
  /** Where exact flags are slow: the target for a thread that has never read or set MXCSR. */
  readonly relaxed?: RelaxedTarget;
}

export interface RelaxedTarget extends Target {
  /** Code that runs `relaxed` for such a thread, and `exact` for any other. */
  readonly orElse: (relaxed: Generated, exact: Generated) => Generated;
}
