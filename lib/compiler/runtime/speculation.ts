// What a variant takes for granted about its numbers. A call that fails a speculation goes on to a
// variant of the next tier, and the fourth has none, so failures cost three compilations at most.
import type { Input } from '../frontend/source/outside/inputs';
import type { Deoptimisation } from '../ir/exits';
import { SAFE_INTEGERS } from '../ir/ranges';
import { SMALL_INTEGERS } from '../opt/representations';
import type { Speculation } from '../opt/representations';

/** For each level: a small integer, any safe integer, any number. */
const RANGES = [SMALL_INTEGERS, SAFE_INTEGERS, undefined];

export interface Tier {
  readonly number: number;
  /** By each input's name: the highest level that it has been seen to need. */
  readonly levels: Map<string, number>;
  readonly derived: boolean;
}

export const FIRST_TIER: Tier = { number: 0, levels: new Map(), derived: true };

export const nextTier = ({ number, levels, derived }: Tier, failed: Deoptimisation): Tier => ({
  number: number + 1,
  levels,
  derived: derived && failed !== 'derived' && number < 2,
});

function levelOf(value: unknown): number {
  if (typeof value !== 'number' || !Number.isSafeInteger(value) || Object.is(value, -0)) return 2;
  return value >= SMALL_INTEGERS.lo && value <= SMALL_INTEGERS.hi ? 0 : 1;
}

/** It also notes in the tier what this call needs. */
export function speculationFor(
  { number, levels, derived }: Tier,
  inputs: readonly Input[],
): Speculation {
  const byOffset = new Map<number, number>();
  for (const { expects, name, sample } of inputs) {
    if (expects.is !== 'number') continue;
    const level = Math.max(levelOf(sample), levels.get(name) ?? 0, number - 1);
    levels.set(name, level);
    byOffset.set(expects.offset, level);
  }
  return { rangeOf: (offset) => RANGES[byOffset.get(offset) ?? 2], derived };
}
