// The way into machine code and out of it, and each function's stack frame.
//
// The entry is System V's on every system, and native/kernel/memory.cc bridges Windows' convention.
// It takes the context's address, moves to the stack below the context, and returns the code of the
// exit that was taken. An exit from any depth only has to move back.
import type { MemoryOperand } from '../../../x86/instruction';
import { OWN_STACK, SAVED_MXCSR, STACK_LIMIT, THREAD_STACK } from '../../ir/layout';
import { STACK_OVERFLOW } from '../../ir/program';
import type { Allocated } from '../allocator/allocate';
import type { Isa } from './isa';
import { addressIn } from './machine';
import { EAX, RAX64, RBP, RBX, RDI, RSP, placed, r64 } from './templates';
import type { Block, Placed } from './templates';

const LINE = 64;
const SAVED = [RBX, RBP, 12, 13, 14, 15].map(r64);
const RSP64 = r64(RSP);

const inContext = (offset: number, size: MemoryOperand['size'] = 'r64'): MemoryOperand => ({
  size,
  address: addressIn('context', offset),
});

/** It leaves the new stack as a call would, with room for a return address below a cache line. */
export const entry = (): Placed[] => [
  placed('endbr64'),
  ...SAVED.map((register) => placed('push', register)),
  // The return address and six registers leave the stack 8 bytes off the alignment that a call needs.
  placed('sub', RSP64, 8),
  placed('mov', r64(RBX), r64(RDI)),
  placed('mov', inContext(THREAD_STACK), RSP64),
  placed('mov', RSP64, inContext(OWN_STACK)),
  placed('sub', RSP64, 8),
];

export const exit = ({ avx }: Isa): Placed[] => [
  placed('mov', RSP64, inContext(THREAD_STACK)),
  placed('add', RSP64, 8),
  ...SAVED.toReversed().map((register) => placed('pop', register)),
  ...(avx ? [placed('vzeroupper')] : []),
  placed('ret'),
];

/** `restores` says that the thread's MXCSR is waiting in the context. */
export function overflow({ avx }: Isa, restores: boolean, next: Block): Block {
  const restore = placed(avx ? 'vldmxcsr' : 'ldmxcsr', inContext(SAVED_MXCSR, 'memory'));
  return { code: [...(restores ? [restore] : []), placed('mov', EAX, STACK_OVERFLOW)], next };
}

/** With the return address, so that every frame starts on a cache line. */
export const frameBytes = (used: number): number => Math.ceil((used + 8) / LINE) * LINE;

export interface Frame {
  /** From `frameBytes`, or 0 if it needs none. */
  readonly bytes: number;
  /** Where its exits go. */
  readonly exit: Block | undefined;
  /** Where it goes if fewer than `bytes` are left. */
  readonly check: { readonly bytes: number; readonly overflow: Block } | undefined;
}

/** Gives the function's usual blocks with their prologue, and adds the epilogues. */
export function withFrame({ blocks, seldom }: Allocated<Placed>, frame: Frame): Block[] {
  const { bytes, check } = frame;
  const move = (mnemonic: string): Placed[] =>
    bytes === 0 ? [] : [placed(mnemonic, RSP64, bytes - 8)];
  for (const block of [...blocks, ...seldom]) {
    if (block.leaves === 'exit') block.next = frame.exit;
    else if (block.leaves) block.code.push(...move('add'), placed('ret'));
  }
  blocks[0].code.unshift(...move('sub'));
  if (check === undefined) return [...blocks];
  // The stack pointer never passes the limit, since a signal may come at any time.
  const code = [
    placed('lea', RAX64, { size: 'memory', address: addressIn('stack', -check.bytes) }),
    placed('cmp', RAX64, inContext(STACK_LIMIT)),
  ];
  return [{ code, condition: 'b', taken: check.overflow, next: blocks[0] }, ...blocks];
}
