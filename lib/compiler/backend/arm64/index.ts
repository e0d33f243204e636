// The AArch64 targets.
import type { NeonFeature } from '../../../features';
import { eliminateDeadCode } from '../../ir/dead-code';
import type { Program } from '../../ir/program';
import { lower } from '../../lower';
import { neonWith } from '../../lower/neon';
import { relax } from '../../lower/neon/relax';
import type { Features, RelaxedTarget, Target } from '../../target';
import { REACH } from './assemble';
import { generate, orElse } from './generate';
import { COMPILED } from './templates';

/** Rules for x86 choose their spelling as on a CPU with these, which is the one that suits NEON. */
const LIKE = new Set(['sse', 'sse2', 'sse3', 'ssse3', 'sse4.1', 'sse4.2', 'fma']);

/**
 * The result runs under any MXCSR and keeps its flags exactly. Its `relaxed` twin needs the default modes,
 * and gives the flags that the processor has. Tests pass a short `reach` to get the long branches.
 */
export function arm64Target(given: readonly NeonFeature[], reach = REACH): Target {
  const features: Features = {
    vectorBytes: 16,
    integerBytes: 16,
    hasMasks: false,
    argumentRegisters: { general: COMPILED.general.length, vector: COMPILED.vector.length },
    has: (feature) => LIKE.has(feature),
    hasAll: (list) => list.every((feature) => LIKE.has(feature)),
    neon: neonWith(given),
  };
  const relaxedPrograms = new WeakSet<Program>();
  const exact: Target = {
    ...features,
    lower(func, program) {
      lower(func, program, features);
    },
    generate: (program, { resultsAt }) =>
      generate(program, { resultsAt, isRelaxed: relaxedPrograms.has(program), reach }),
  };
  const relaxed: RelaxedTarget = {
    ...exact,
    orElse,
    lower(func, program) {
      if (relax(func)) {
        relaxedPrograms.add(program);
        eliminateDeadCode(func);
      }
      lower(func, program, features);
    },
  };
  return { ...exact, relaxed };
}
