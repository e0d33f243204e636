// Rules for the instructions that a target lacks, each spelled with other intrinsics. Those are lowered
// in their turn, so a rule need not ask what the target has unless another spelling is faster.
import type { Intrinsic } from '../../../../types/catalog';
import type { Rule, Rules } from '../lowering';
import { ARITHMETIC } from './arithmetic';
import { BITS } from './bits';
import { COMPARISONS } from './compare';
import { COMPRESSION } from './compress';
import { CONVERSIONS } from './convert';
import { DECOMPOSITIONS } from './decompose';
import { FUSED } from './fused';
import { GATHERS } from './gather';
import { LOGIC } from './logic';
import { MASKED_MEMORY } from './masked-memory';
import { MMX } from './mmx';
import { PERMUTATIONS } from './permute';
import { SCALAR_BITS } from './scalar-bits';
import { SHIFTS } from './shift';

/** These apply a write mask by themselves. */
const MASKING: Rules = { ...COMPRESSION, ...GATHERS, ...MASKED_MEMORY };

const ON_VECTORS: Rules = {
  ...ARITHMETIC,
  ...BITS,
  ...COMPARISONS,
  ...CONVERSIONS,
  ...DECOMPOSITIONS,
  ...FUSED,
  ...LOGIC,
  ...PERMUTATIONS,
  ...SHIFTS,
};

export const RULE_TABLES: readonly Rules[] = [MASKING, ON_VECTORS, MMX, SCALAR_BITS];

export function ruleFor({
  meaning,
  mask,
  scalar,
  topic,
  memory,
  parameters,
}: Intrinsic): Rule | undefined {
  if (!parameters.some(({ type }) => /^__m\d/.test(type)) && meaning in SCALAR_BITS)
    return SCALAR_BITS[meaning];
  if (topic === 'mmx' && memory === undefined) return MMX[meaning];
  if (scalar && memory === undefined) return undefined;
  return MASKING[meaning] ?? (mask === undefined ? ON_VECTORS[meaning] : undefined);
}
