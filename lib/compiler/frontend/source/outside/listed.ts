// A register in `uses` is taken for a constant, which is checked on entry, until it has been rebound.
// Lowering does much better with a permutation whose indices it knows.
import type { Input, Uses } from './inputs';

const firstValues = new WeakMap<Uses, unknown[]>();

export function isAsFirstListed({ origin, sample }: Input): boolean {
  if (origin.from !== 'uses') return false;
  const values = firstValues.get(origin.uses) ?? [];
  firstValues.set(origin.uses, values);
  return (values[origin.index] ??= sample) === sample;
}
