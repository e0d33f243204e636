// Calls of native routines.
import { OWN_STACK, ROUTINE_TABLE, THREAD_STACK } from '../../ir/layout';
import type { Value } from '../../ir/nodes';
import { ROUTINE_NAMES } from '../../ir/routines';
import { Virtual } from '../allocator/code';
import { shortcutOf } from '../blocks/shortcuts';
import { assign, fixedFor } from '../convention';
import { readers } from '../selection';
import { NATIVE, NATIVE_CLOBBERS } from './convention';
import type { Selector } from './selector';
import { RAX64, RBX, RCX, RDI, RDX, RSI, RSP, instruction, r64 } from './templates';
import type { Memory, Template } from './templates';

/** In native/kernel/routines.cc it follows the IR's routines. */
const RUN_STEP = ROUTINE_NAMES.length;

export const inContext = (size: Memory['size'], offset: number): Memory => ({
  size,
  base: 'context',
  offset,
});

/** Native code runs on the thread's stack. */
function callNative(s: Selector, routine: number): Template[] {
  return [
    ...(s.target.avx ? [instruction('vzeroupper')] : []),
    instruction('mov', r64(RDI), r64(RBX)),
    instruction('mov', RAX64, inContext('r64', ROUTINE_TABLE)),
    instruction('mov', inContext('r64', OWN_STACK), r64(RSP)),
    instruction('mov', r64(RSP), inContext('r64', THREAD_STACK)),
    instruction('call', { size: 'r64', base: IN_RAX, offset: 8 * routine }),
    instruction('mov', r64(RSP), inContext('r64', OWN_STACK)),
  ];
}

const IN_RAX = Object.assign(new Virtual('general', 8), { register: RAX64.register });

export function selectRoutine(s: Selector, value: Value): void {
  const args = readers(value.args.map((arg) => s.virtual(arg)));
  const results = assign(value.type === 'void' ? [] : [s.own(value)], NATIVE);
  const code = callNative(s, value.n);
  if (value.type === 'int') code.push(instruction('mov', r64(results[0].first), RAX64));
  s.epoch++;
  const fixed = fixedFor(args, NATIVE);
  s.nodes.push({ kind: 'call', args, fixed, code, results, clobbers: NATIVE_CLOBBERS });
}

export function selectStep(s: Selector, { n, intrinsic }: Value): void {
  if (intrinsic === undefined) throw new Error('immintrin: a step has no intrinsic');
  const code = [
    instruction('mov', { size: 'r32', register: RSI }, intrinsic.id),
    instruction('mov', { size: 'r32', register: RDX }, shortcutOf(intrinsic)),
    instruction('lea', r64(RCX), { size: 'memory', base: 'stack', offset: n }),
    ...callNative(s, RUN_STEP),
  ];
  s.epoch++;
  s.nodes.push({ kind: 'call', args: [], fixed: [], code, results: [], clobbers: NATIVE_CLOBBERS });
}
