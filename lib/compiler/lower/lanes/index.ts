// Spells the vectoriser's operations with intrinsics, which are lowered in their turn. Those on floats are
// plain: they run under the default modes, and owe none of x86's flags or NaNs.
//
//   v3 = lt.f32x16(v1, v2)   =>   v3 = _mm512_cmp_ps_mask(v1, v2, 1)
import { lanesNumbered } from '../../ir/lanes';
import type { Value } from '../../ir/nodes';
import type { Lowering } from '../lowering';
import { ACROSS } from './across';
import { ARITHMETIC } from './arithmetic';
import { CONVERSIONS } from './convert';
import { MEMORY } from './memory';
import { RECORDS } from './records';
import type { Spelling, Spellings } from './spelling';

const SPELLINGS: Spellings = { ...ARITHMETIC, ...CONVERSIONS, ...MEMORY, ...RECORDS, ...ACROSS };

export function lowerLanes(x: Lowering, n: number, args: readonly Value[]): Value {
  const lanes = lanesNumbered(n);
  return x.b.plainly(() => (SPELLINGS[lanes.op] as Spelling)(x, args, lanes));
}
