// Rules that apply on every target: for intrinsics with no instruction of their own, and for those
// that the IR's plain operations say better, since those fold and combine.
import { CONSTRUCTION } from './construct';
import type { Rules } from './lowering';
import { MASK_ARITHMETIC } from './mask-arithmetic';
import { PLAIN_MEMORY } from './plain-memory';
import { REDUCTIONS } from './reduce';

export const COMPOSITES: Rules = {
  ...CONSTRUCTION,
  ...MASK_ARITHMETIC,
  ...PLAIN_MEMORY,
  ...REDUCTIONS,
};
