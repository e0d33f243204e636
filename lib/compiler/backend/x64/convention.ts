// The calling conventions: our own between compiled functions, and System V's for native routines.
// Under ours a caller keeps nothing in a register that the callee is known to write.
import { Virtual } from '../allocator/code';
import { FIRST, RBP, RCX, RDI, RDX, REGISTER_COUNT, RSI } from './templates';

export const series = (first: number, count: number): number[] =>
  Array.from({ length: count }, (_, index) => first + index);

export interface Convention {
  readonly general: readonly number[];
  readonly vector: readonly number[];
}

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

/** Gives each the next register of its file, as its `first`. */
export function assign(values: readonly Virtual[], convention: Convention): readonly Virtual[] {
  const taken = { general: 0, vector: 0 };
  for (const value of values) {
    const file = value.file === 'general' ? 'general' : 'vector';
    const register = convention[file].at(taken[file]++);
    if (register === undefined) throw new Error('immintrin: a call has too many values');
    value.first = register;
  }
  return values;
}

/** Stand-ins for the registers that these values are passed in. */
export const fixedFor = (values: readonly Virtual[], convention: Convention): readonly Virtual[] =>
  assign(
    values.map(({ file, bytes }) => new Virtual(file, bytes)),
    convention,
  );
