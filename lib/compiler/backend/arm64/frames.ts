// The way into machine code and out of it, each function's stack frame, and the way into native code.
//
// The entry is AAPCS64's. It takes the context's address, moves to the stack below the context, and
// returns the code of the exit that was taken. An exit from any depth only has to move back.
import { OWN_STACK, ROUTINE_TABLE, SAVED_MXCSR, STACK_LIMIT, THREAD_STACK } from '../../ir/layout';
import { STACK_OVERFLOW } from '../../ir/program';
import { ROUTINE_NAMES } from '../../ir/routines';
import type { Allocated } from '../allocator/allocate';
import { series } from '../convention';
import { CONTEXT, FIRST_VECTOR, FRAME, LINK, SP, X16, X17, ZERO, placed } from './templates';
import type { Block, Placed } from './templates';

const LINE = 64;
/** In native/kernel/routines.cc it follows the IR's routines. */
const RUN_STEP = ROUTINE_NAMES.length;

/** Two registers of one size, and where they wait. */
type Pair = readonly [size: string, first: number, second: number, offset: number];

const pairsOf = (size: string, first: number, count: number, at: number, bytes = 8): Pair[] =>
  series(0, count).map((index) => {
    const register = first + 2 * index;
    return [size, register, register + 1, at + 2 * bytes * index];
  });

const moveAll = (kind: 'stp' | 'ldp', pairs: readonly Pair[]): Placed[] =>
  pairs.map(([size, first, second, at]) => placed(`${kind}.${size}`, first, second, SP, at));

const loadStackPointer = (offset: number): Placed[] => [
  placed('ldr.x', X17, CONTEXT, offset),
  placed('offset', SP, X17, 0),
];

const storeStackPointer = (offset: number): Placed[] => [
  placed('offset', X17, SP, 0),
  placed('str.x', X17, CONTEXT, offset),
];

/** The frame record, x19 to x28, and d8 to d15. */
const CALLEE_SAVED = [
  ...pairsOf('x', FRAME, 1, 0),
  ...pairsOf('x', 19, 5, 16),
  ...pairsOf('d', 8, 4, 96),
];
const SAVED_FPSR = 16 * CALLEE_SAVED.length;
const ENTRY_BYTES = SAVED_FPSR + 16;

export interface Boundary {
  /** The registers that any of the program's functions may write. */
  readonly written: ReadonlySet<number>;
  /** It has no exact account of MXCSR's flags, so it reports those that FPSR has. */
  readonly reportsFpsr: boolean;
}

const savedFor = ({ written }: Boundary): Pair[] =>
  CALLEE_SAVED.filter(([size, first, second]) => {
    const base = size === 'x' ? 0 : FIRST_VECTOR;
    return second >= CONTEXT || written.has(base + first) || written.has(base + second);
  });

export const entry = (boundary: Boundary): Placed[] => [
  placed('bti'),
  placed('offset', SP, SP, -ENTRY_BYTES),
  ...moveAll('stp', savedFor(boundary)),
  placed('offset', FRAME, SP, 0),
  placed('mov.x', CONTEXT, 0),
  placed('str.x', FRAME, CONTEXT, THREAD_STACK),
  ...loadStackPointer(OWN_STACK),
  ...(boundary.reportsFpsr ? [placed('msr.fpsr', ZERO)] : []),
];

/** FPSR has the same flags in the same order, but for MXCSR's second. */
const REPORT_FPSR = [
  placed('mrs.fpsr', X16),
  placed('and.imm.w', X17, X16, 0x1en),
  placed('and.imm.w', X16, X16, 0x1fn),
  placed('add.w', X17, X17, X16),
  placed('ldr.w', X16, CONTEXT, SAVED_MXCSR),
  placed('orr.w', X17, X17, X16),
  placed('str.w', X17, CONTEXT, SAVED_MXCSR),
];

export const exit = (boundary: Boundary): Placed[] => [
  ...(boundary.reportsFpsr ? REPORT_FPSR : []),
  placed('offset', SP, FRAME, 0),
  ...moveAll('ldp', savedFor(boundary)),
  placed('offset', SP, SP, ENTRY_BYTES),
  placed('ret'),
];

export const overflow = (next: Block): Block => ({
  code: [placed('constant', 0, BigInt(STACK_OVERFLOW))],
  next,
});

/** Native code runs on the thread's stack. This takes x16 and x17, and gives x0 the context's address. */
export const callNative = (routine: number): Placed[] => [
  placed('mov.x', 0, CONTEXT),
  ...storeStackPointer(OWN_STACK),
  placed('offset', SP, FRAME, 0),
  placed('ldr.x', X16, CONTEXT, ROUTINE_TABLE),
  placed('ldr.x', X16, X16, 8 * routine),
  placed('blr', X16),
  ...loadStackPointer(OWN_STACK),
];

/** Hides the flags that JavaScript or a generator raises. */
export const keepingFpsr = (call: readonly Placed[]): Placed[] => [
  placed('mrs.fpsr', X17),
  placed('str.x', X17, FRAME, SAVED_FPSR),
  ...call,
  placed('ldr.x', X17, FRAME, SAVED_FPSR),
  placed('msr.fpsr', X17),
];

const CALLER_SAVED = [...pairsOf('x', 0, 8, 0), ...pairsOf('q', 0, 16, 128, 16)];
export const MODEL_STUB_BYTES = 704;

/**
 * Runs a step, and keeps every register, so that a step on a rare path costs the usual one nothing.
 * x16 has the intrinsic's id, with the routine's options above its low 16 bits, and x17 the slots' address.
 */
export function modelStub(): Block {
  const link = MODEL_STUB_BYTES - 8;
  const code = [
    placed('offset', SP, SP, -MODEL_STUB_BYTES),
    ...moveAll('stp', CALLER_SAVED),
    placed('str.x', LINK, SP, link),
    placed('and.imm.w', 1, X16, 0xffffn),
    placed('lsr.imm.x', 2, X16, 16),
    placed('mov.x', 3, X17),
    ...callNative(RUN_STEP),
    placed('ldr.x', LINK, SP, link),
    ...moveAll('ldp', CALLER_SAVED),
    placed('offset', SP, SP, MODEL_STUB_BYTES),
    placed('ret'),
  ];
  return { code, name: 'model' };
}

/** With a word for the return address, and so that every frame starts on a cache line. */
export const frameBytes = (used: number): number => Math.ceil((used + 8) / LINE) * LINE;

export interface Frame {
  /** From `frameBytes`. */
  readonly bytes: number;
  /** It has nothing in its frame. */
  readonly isEmpty: boolean;
  /** Where its exits go. */
  readonly exit: Block | undefined;
  /** Where it goes if fewer than `bytes` are left. */
  readonly check: { readonly bytes: number; readonly overflow: Block } | undefined;
}

/** Gives the function's usual blocks with their prologue, and adds the epilogues. */
export function withFrame({ blocks, seldom }: Allocated<Placed>, frame: Frame): Block[] {
  const { bytes, check } = frame;
  const all = [...blocks, ...seldom];
  const keepsLink =
    all.some(({ leaves }) => leaves === 'return') &&
    all.some(({ code }) =>
      (code as Placed[]).some(({ name }) => name === 'call' || name === 'blr'),
    );
  const move = (by: number): Placed[] =>
    frame.isEmpty && !keepsLink ? [] : [placed('offset', SP, SP, by)];
  const link = (name: string): Placed[] => (keepsLink ? [placed(name, LINK, SP, bytes - 8)] : []);
  for (const block of all) {
    if (block.leaves === 'exit') block.next = frame.exit;
    else if (block.leaves) block.code.push(...link('ldr.x'), ...move(bytes), placed('ret'));
  }
  blocks[0].code.unshift(...move(-bytes), ...link('str.x'));
  if (check === undefined) return [...blocks];
  // The stack pointer never passes the limit, since a signal may come at any time.
  const code = [
    placed('offset', X17, SP, -check.bytes),
    placed('ldr.x', X16, CONTEXT, STACK_LIMIT),
    placed('cmp.x', X17, X16),
  ];
  return [{ code, condition: 'lo', taken: check.overflow, next: blocks[0] }, ...blocks];
}
