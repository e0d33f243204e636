// The x86-64 code generator.
import type { Program } from '../../ir/program';
import type { Target } from '../../target';
import { allocate } from './allocate';
import { assemble } from './assemble';
import type { Assembled } from './assemble';
import { analyse } from './liveness';
import { select } from './select';
import type { SelectOptions } from './select';

export type { Assembled, SelectOptions };

/** The program is lowered. Constants and spill slots are added to it. */
export function generate(program: Program, target: Target, options: SelectOptions): Assembled {
  const { body, frame } = program.main;
  const steps = analyse(select(body, target, frame, options));
  return assemble(allocate(steps, target, frame), target);
}
