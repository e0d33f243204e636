// The calling conventions: our own between compiled functions, and System V's for native routines.
// Under ours a caller keeps nothing in a register that the callee is known to write.
import { series } from '../convention';
import type { Convention } from '../convention';
import { FIRST, RBP, RCX, RDI, RDX, REGISTER_COUNT, RSI } from './templates';

/** For arguments and for results. Lowering passes any further ones in the context. */
export const COMPILED: Convention = {
  general: [RSI, RDI, ...series(8, 4), RDX, RCX],
  vector: series(FIRST.vector, 13),
};

/** rdi has the context's address. */
export const NATIVE: Convention = { general: [RSI, RDX, RCX, 8, 9], vector: COMPILED.vector };

export const EVERY_REGISTER = series(0, REGISTER_COUNT);
export const NATIVE_CLOBBERS = EVERY_REGISTER.filter(
  (register) => register !== RBP && (register < 12 || register > 15),
);
