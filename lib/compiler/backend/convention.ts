// Passing values in the registers of a calling convention.
import { Virtual } from './allocator/code';

export const series = (first: number, count: number): number[] =>
  Array.from({ length: count }, (_, index) => first + index);

export interface Convention {
  readonly general: readonly number[];
  readonly vector: readonly number[];
}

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
