// Operations that only lowering makes, for the back end to select. The builder folds none of them,
// and knows no bounds of their results.

export type MachineOp =
  /** Native code runs its intrinsic. From byte `n` of the stack frame, the result and each operand have 64 bytes. */
  | 'step'
  /** Instruction `n` of lower/neon/operations.ts. */
  | 'neon';

/** The `n` of a `div` or `rem` whose operands and result are known to be such integers. */
export const [UNSIGNED_32, SIGNED_32] = [32, -32];
