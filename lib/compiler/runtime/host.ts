// The target that this process runs, and what keeps it from running machine code.
import { cpu } from '../../cpu';
import { x64Target } from '../backend/x64';
import { walk } from '../ir/nodes';
import type { Program } from '../ir/program';

export const hostTarget = x64Target(cpu.features);

function obstacle(): string | undefined {
  if (cpu.target !== 'scalar') return undefined;
  return process.arch === 'x64' ? 'the target is scalar' : `there is no JIT for ${process.arch}`;
}

export const obstacleToJit = obstacle();

export const NO_EXECUTABLE_MEMORY = 'the system refuses executable memory';

/** The intrinsics that lowered code calls native code for, except on paths that it seldom takes. */
export function modelledIn({ functions, imports }: Program): readonly string[] {
  const names = new Set<string>();
  for (const { body } of [...functions, ...imports.keys()]) {
    walk(body, (statement) => {
      if (statement.kind !== 'value' || statement.op !== 'step') return;
      if (statement.intrinsic && !statement.seldom) names.add(statement.intrinsic.name);
    });
  }
  return Object.freeze([...names]);
}
