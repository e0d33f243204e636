// Operations that only lowering makes, for the back end to select. The builder folds none of them,
// and knows no bounds of their results.

/** Native code runs the program's step `n`, on operands in the context. */
export type MachineOp = 'step';
