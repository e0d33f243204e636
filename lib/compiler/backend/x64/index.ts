// The x86-64 code generator.
import type { Frame } from '../../ir/frame';
import type { Statement } from '../../ir/nodes';
import type { Target } from '../../target';
import { allocate } from './allocate';
import { assemble } from './assemble';
import type { Assembled } from './assemble';
import { analyse } from './liveness';
import { select } from './select';
import type { SelectOptions } from './select';

export type { Assembled, SelectOptions };

/** `body` is lowered and pruned. Constants and spill slots are added to the frame. */
export function generate(
  body: readonly Statement[],
  target: Target,
  frame: Frame,
  options: SelectOptions,
): Assembled {
  const steps = analyse(select(body, target, frame, options));
  return assemble(allocate(steps, target, frame), target);
}
