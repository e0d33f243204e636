// The target that this process runs, and what keeps it from running machine code.
import { cpu } from '../../cpu';
import { walk } from '../ir/nodes';
import type { Statement } from '../ir/nodes';
import { Target } from '../target';

export const hostTarget = new Target(cpu.features);

function obstacle(): string | undefined {
  if (cpu.target !== 'scalar') return undefined;
  return process.arch === 'x64' ? 'the target is scalar' : `there is no JIT for ${process.arch}`;
}

export const obstacleToJit = obstacle();

export const NO_EXECUTABLE_MEMORY = 'the system refuses executable memory';

/** The intrinsics that lowered code calls native code for, except on paths that it seldom takes. */
export function modelledIn(body: readonly Statement[]): readonly string[] {
  const names = new Set<string>();
  walk(body, (statement) => {
    if (statement.kind !== 'value' || statement.op !== 'step') return;
    if (statement.intrinsic && !statement.seldom) names.add(statement.intrinsic.name);
  });
  return Object.freeze([...names]);
}
