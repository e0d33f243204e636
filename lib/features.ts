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
  'mmx',
  'popcnt',
  'lzcnt',
  'bmi1',
  'bmi2',
  'adx',
  'aes',
  'pclmulqdq',
  'sha',
  'gfni',
  'vaes',
  'vpclmulqdq',
  'avxvnni',
  'avx512ifma',
  'avx512vbmi',
  'avx512vbmi2',
  'avx512vnni',
  'avx512bitalg',
  'avx512vpopcntdq',
  'avx512bf16',
  'avx512vp2intersect',
] as const;

export type Feature = (typeof FEATURES)[number];

/** From narrowest to widest. Native code takes a target as its index here. */
export const TARGETS = ['scalar', 'sse2', 'avx2', 'avx512'] as const;

export type Target = (typeof TARGETS)[number];

/** What each target needs. */
export const TARGET_FEATURES: Readonly<Record<Target, readonly Feature[]>> = {
  scalar: [],
  sse2: FEATURES.slice(0, FEATURES.indexOf('sse3')),
  avx2: FEATURES.slice(0, FEATURES.indexOf('avx512f')),
  avx512: FEATURES.slice(0, FEATURES.indexOf('mmx')),
};

/** What each target leaves on when it is the cap: all that does not belong to a wider one. */
export const ALLOWED_FEATURES: Readonly<Record<Target, readonly Feature[]>> = {
  scalar: [],
  sse2: [...TARGET_FEATURES.sse2, 'mmx'],
  avx2: FEATURES.filter((feature) => !feature.startsWith('avx512')),
  avx512: FEATURES,
};

/** The features that bring the registers and the encoding which this one's instructions use. */
export function basesOf(feature: Feature): Feature[] {
  if (feature.startsWith('avx512')) return ['avx', 'avx512f'];
  return /^(avx|fma|f16c|vaes|vpclmulqdq)/.test(feature) ? ['avx'] : [];
}

/** A bit for each feature. There are more than 32, so the bitwise operators do not work on it. */
export function featureBits(features: readonly Feature[]): number {
  return FEATURES.reduce((bits, one, at) => (features.includes(one) ? bits + 2 ** at : bits), 0);
}

export function hasFeature(bits: number, feature: Feature): boolean {
  return Math.floor(bits / 2 ** FEATURES.indexOf(feature)) % 2 === 1;
}

/** What generated code uses on AArch64, in the bit order of native/cpu/features.h. */
export const NEON_FEATURES = ['neon', 'crc32', 'aes', 'pmull', 'dotprod', 'i8mm'] as const;

export type NeonFeature = (typeof NEON_FEATURES)[number];
