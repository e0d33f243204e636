/** In the bit order of native/cpu/features.h. */
export const FEATURES = [
  'sse',
  'sse2',
  'sse3',
  'ssse3',
  'sse4.1',
  'sse4.2',
  'avx',
  'avx2',
  'fma',
  'f16c',
  'avx512f',
  'avx512bw',
  'avx512cd',
  'avx512dq',
  'avx512vl',
] as const;

export type Feature = (typeof FEATURES)[number];

/** From narrowest to widest. Native code takes a target as its index here. */
export const TARGETS = ['scalar', 'sse2', 'avx2', 'avx512'] as const;

export type Target = (typeof TARGETS)[number];

/** What each target needs, which is also all that it allows when it is the cap. */
export const TARGET_FEATURES: Readonly<Record<Target, readonly Feature[]>> = {
  scalar: [],
  sse2: FEATURES.slice(0, FEATURES.indexOf('sse3')),
  avx2: FEATURES.slice(0, FEATURES.indexOf('avx512f')),
  avx512: FEATURES,
};

export function featureBits(features: readonly Feature[]): number {
  return features.reduce((bits, feature) => bits | (1 << FEATURES.indexOf(feature)), 0);
}
