// The target that this process runs, and what keeps it from running machine code.
import { cpu } from '../../cpu';
import { WATCHED } from '../../intrinsics/frame';
import { words } from '../../intrinsics/stage';
import type * as Arm64 from '../backend/arm64';
import { x64Target } from '../backend/x64';
import { some, touchesMxcsr, walk } from '../ir/nodes';
import type { Program } from '../ir/program';

// eslint-disable-next-line @typescript-eslint/no-require-imports -- no other CPU needs it
const loadArm64 = (): typeof Arm64 => require('../backend/arm64') as typeof Arm64;

export const hostTarget =
  cpu.neon.length > 0 ? loadArm64().arm64Target(cpu.neon) : x64Target(cpu.features);

function obstacle(): string | undefined {
  if (cpu.target !== 'scalar' || cpu.neon.length > 0) return undefined;
  if (process.arch === 'x64' || cpu.cap !== undefined) return 'the target is scalar';
  return process.arch === 'arm64' ? 'NEON is not in use' : `there is no JIT for ${process.arch}`;
}

export const obstacleToJit = obstacle();

/** Where exact flags are slow, a program that reads or sets MXCSR makes its thread keep them from now on. */
export function noteUseOfMxcsr({ functions }: Program): void {
  if (hostTarget.relaxed === undefined) return;
  const uses = functions.some(({ body }) =>
    some(body, (one) => one.kind === 'value' && one.op === 'intrinsic' && touchesMxcsr(one)),
  );
  if (uses) words[WATCHED] = 1;
}

export const NO_EXECUTABLE_MEMORY = 'the system refuses executable memory';

/** The intrinsics that lowered code calls native code for, except on paths that it seldom takes. Each gets a remark. */
export function modelledIn({ functions, imports, remarks }: Program): readonly string[] {
  const names = new Set<string>();
  for (const { body } of [...functions, ...imports.keys()]) {
    walk(body, (statement) => {
      if (statement.kind !== 'value' || statement.op !== 'step') return;
      const { intrinsic, seldom, position } = statement;
      if (!intrinsic || seldom) return;
      names.add(intrinsic.name);
      const message = `${intrinsic.name} has no fast form on this CPU, so it calls the model. Use other intrinsics in hot loops`;
      remarks.push({ kind: 'modelled', position, message });
    });
  }
  return Object.freeze([...names]);
}
