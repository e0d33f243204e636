// The architecture's rules on which memory operands may fault.
import { layoutOf } from '../../layout';
import type { Spelling } from './spellings';

const ALWAYS_ALIGNED = /^v?mov(ap[sd]|dqa|nt)/;
const NEVER_ALIGNED = /^(movup[sd]|movdqu|lddqu|pcmp[ei]str[im]|maskmovdqu)$/;

/** They work lane by lane, but Intel's exception classes let them fault under a mask. */
const UNSUPPRESSED = /^vp(madd(wd|ubsw)|s(ll|rl|ra)[wdq])$/;
const COMPARISONS = /^v(p?cmp|ptest|fpclass)/;

export function needsAlignment({ mnemonic, scheme, memoryForms }: Spelling, slot: number): boolean {
  if (ALWAYS_ALIGNED.test(mnemonic)) return true;
  const isWhole = memoryForms.get(slot)?.memoryBytes === 16;
  return scheme === 'legacy' && isWhole && !NEVER_ALIGNED.test(mnemonic);
}

export interface Elements {
  readonly count: number;
  readonly bytes: number;
}

/** The elements of a memory operand, if the instruction must not touch those that are masked off. */
export function guardableElements(spelling: Spelling, slot: number): Elements | undefined {
  const { source, mnemonic, slots, memoryForms } = spelling;
  const { memory, mask, lanes, lanewise } = source;
  const { input, output, fixed } = slots[slot];
  // `maskmovdqu` and `maskmovq` may fault on any byte.
  if ((mask ?? memory?.signs) === undefined || fixed !== undefined) return undefined;
  if (memory) return { count: memory.elements, bytes: memory.elementBytes };
  const suppresses = (lanewise || COMPARISONS.test(mnemonic)) && !UNSUPPRESSED.test(mnemonic);
  if (!suppresses || input === undefined || output !== undefined) return undefined;
  const bytes = layoutOf(source, 0).parameters[input].laneBytes;
  return lanes * bytes === memoryForms.get(slot)?.memoryBytes ? { count: lanes, bytes } : undefined;
}
