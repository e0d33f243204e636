// The x86-64 targets.
import { TARGET_FEATURES } from '../../../features';
import type { Feature } from '../../../features';
import { lower } from '../../lower';
import type { Features, Target } from '../../target';
import { COMPILED } from './convention';
import { generate } from './generate';

export function x64Target(given: readonly Feature[]): Target {
  // Generated code takes all five parts of AVX-512 for granted, or uses none.
  const avx512 = TARGET_FEATURES.avx512.every((feature) => given.includes(feature));
  const usable = new Set<string>(given.filter((name) => avx512 || !name.startsWith('avx512')));
  const has = (feature: string): boolean => usable.has(feature);
  const avx = has('avx');
  const vectorBytes = avx512 ? 64 : avx ? 32 : 16;
  const features: Features = {
    vectorBytes,
    integerBytes: has('avx2') ? vectorBytes : 16,
    hasMasks: avx512,
    argumentRegisters: { general: COMPILED.general.length, vector: COMPILED.vector.length },
    has,
    hasAll: (list) => list.every(has),
  };
  return {
    ...features,
    lower(func, program) {
      lower(func, program, features);
    },
    generate: (program, options) => generate(program, { has, vectorBytes, avx, avx512 }, options),
  };
}
