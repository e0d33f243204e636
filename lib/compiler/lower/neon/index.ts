// Lowering for NEON. Its rules are tried first, and spell an intrinsic of any width with NEON's own
// instructions. What they leave goes to the rules for x86, whose steps come back here.
//
//   v3 = _mm256_avg_epu8(v1, v2)   =>   v4 = neon urhadd.b(v1.low, v2.low)
//                                       v5 = neon urhadd.b(v1.high, v2.high)
import type { Intrinsic } from '../../../../types/catalog';
import type { NeonFeature } from '../../../features';
import { isVector } from '../../../intrinsics/vectors';
import type { Rule, Rules } from '../lowering';
import { storeLow } from '../plain-memory';
import type { Neon } from '../primitives';
import { COMPRESSION } from './compress';
import { EXTENSIONS } from './extensions';
import { FLOATS } from './floats';
import { INTEGERS } from './integers';
import { anyBits, bitsOf, signsOf, spread } from './masks';
import { neon } from './operations';
import { PERMUTATIONS, broadcast, lookUp, rearrange } from './permute';
import { ON_WORDS, lowerScalar } from './scalars';

export const ON_VECTORS: Rules = { ...EXTENSIONS, ...FLOATS, ...INTEGERS, ...PERMUTATIONS };

/** The back end selects these by itself. */
const BITWISE = new Set(['And', 'Andnot', 'Or', 'Xor']);
const CONTROLS = new Set(['Fence', 'Getcsr', 'Setcsr']);

/** AArch64's hint for streaming needs a pair of registers, and is left out. */
const stream: Rule = (x, [address, a], { intrinsic: { memory } }) =>
  storeLow(x, address, a, (memory?.elements ?? 0) * (memory?.elementBytes ?? 0));

export function ruleFor({
  meaning,
  mask,
  rounding,
  topic,
  family,
  parameters,
}: Intrinsic): Rule | undefined {
  if (family === 'stream' && meaning === 'Store') return stream;
  if (meaning in COMPRESSION) return COMPRESSION[meaning];
  if (mask !== undefined || rounding !== undefined || topic === 'mask') return undefined;
  if (topic === 'mmx' || parameters.some(({ type }) => type === '__m64')) return undefined;
  return (parameters.some(({ type }) => isVector(type)) ? ON_VECTORS : ON_WORDS)[meaning];
}

export const neonWith = (features: readonly NeonFeature[]): Neon => ({
  has: (feature) => features.includes(feature),
  selects: ({ meaning, family, returns, mask }) =>
    family === 'prefetch' ||
    CONTROLS.has(meaning) ||
    (BITWISE.has(meaning) && returns.startsWith('__m128') && mask === undefined),
  lowerScalar,
  select: (b, mask, set, clear) => neon(b, 'bsl.b', [mask, set, clear]),
  broadcast,
  rearrange,
  lookUp,
  signsOf,
  bitsOf,
  anyBits,
  spread,
});
