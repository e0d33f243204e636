// The AArch64 code generator: selection, allocation and a frame for each function, and then assembly.
import { DEFAULT_MXCSR, MXCSR_STICKY_FLAGS, WATCHED } from '../../../intrinsics/frame';
import { SAVED_MXCSR, STACK_BYTES } from '../../ir/layout';
import type { Func } from '../../ir/nodes';
import type { Program } from '../../ir/program';
import type { Generated } from '../../target';
import { allocate } from '../allocator/allocate';
import type { Allocated } from '../allocator/allocate';
import { CallGraph } from '../call-graph';
import { titled } from '../layout';
import { Pool } from '../pool';
import { assemble } from './assemble';
import { encode } from './encoder';
import {
  MODEL_STUB_BYTES,
  entry,
  exit,
  frameBytes,
  modelStub,
  overflow,
  withFrame,
} from './frames';
import { Arm64 } from './machine';
import { select } from './select';
import type { Surroundings } from './selector';
import { EVERY_REGISTER, X16, X17, placed } from './templates';
import type { Block, Placed } from './templates';

export interface Options {
  readonly resultsAt: number;
  /** Its float intrinsics have been made plain, so their flags are in FPSR. */
  readonly isRelaxed: boolean;
  /** How far a short branch may go. */
  readonly reach: number;
}

interface Shared extends Generated {
  readonly written: ReadonlySet<number>;
}

/** Each was lowered for one target, so it has one translation. */
const sharedCode = new WeakMap<Program, Shared>();

function allocateFunction(func: Func, around: Surroundings): Allocated<Placed> {
  return allocate(select(func, around), new Arm64(func.frame, around.pool), func.frame);
}

function stubFor(functions: Iterable<Allocated<Placed>>): Block[] {
  const steps = ({ code }: Block): boolean =>
    (code as Placed[]).some(({ name, callee }) => name === 'call' && callee === undefined);
  const isCalled = [...functions].some(({ blocks, seldom }) => [...blocks, ...seldom].some(steps));
  return isCalled ? [modelStub()] : [];
}

/** A shared function calls no other, and takes no exit. */
function generateShared(program: Program): Shared {
  let shared = sharedCode.get(program);
  if (shared) return shared;
  const { main, pool } = program;
  const allocated = allocateFunction(main, {
    pool: new Pool(pool),
    resultsAt: 0,
    isRelaxed: false,
    writtenBy: () => EVERY_REGISTER,
  });
  const bytes = frameBytes(main.frame.bytes);
  const isEmpty = main.frame.bytes === 0;
  const own = withFrame(allocated, { bytes, isEmpty, exit: undefined, check: undefined });
  const stub = stubFor([allocated]);
  const assembled = assemble({
    blocks: [...own, ...allocated.seldom, ...stub],
    pool,
    entries: new Map(stub.map((block) => [undefined, block])),
    imports: new Map(),
  });
  shared = { ...assembled, stackBytes: bytes, written: allocated.touched };
  sharedCode.set(program, shared);
  return shared;
}

/** The program is lowered. Constants and spill slots are added to it. */
export function generate(program: Program, { resultsAt, isRelaxed, reach }: Options): Generated {
  const graph = new CallGraph(program);
  const imports = new Map<Func, Shared>();
  for (const [func, { program: its }] of program.imports)
    if (graph.imported.has(func)) imports.set(func, generateShared(its));
  const allocated = new Map<Func, Allocated<Placed>>();
  const around: Surroundings = {
    pool: new Pool(program.pool),
    resultsAt,
    isRelaxed,
    writtenBy: (callee) =>
      imports.get(callee)?.written ?? allocated.get(callee)?.touched ?? EVERY_REGISTER,
  };
  for (const func of graph.order) allocated.set(func, allocateFunction(func, around));

  // Without recursion no function is on the stack twice, and native code sees to the room beforehand.
  const leafBytes =
    MODEL_STUB_BYTES + Math.max(0, ...[...imports.values()].map(({ stackBytes }) => stackBytes));
  const total = graph.order.reduce((sum, { frame }) => sum + frameBytes(frame.bytes), leafBytes);
  const checks = graph.isRecursive || total >= STACK_BYTES;
  // A caller's registers include those that its callees write.
  const { touched: written } = allocated.get(program.main) as Allocated<Placed>;
  const boundary = { written, reportsFpsr: isRelaxed };
  const leave: Block = { code: exit(boundary) };
  const overflows = overflow(leave);
  const stub = stubFor(allocated.values());
  const [blocks, seldom]: (readonly Block[])[][] = [[], []];
  const entries = new Map<Func | undefined, Block>(stub.map((block) => [undefined, block]));
  for (const [func, its] of [...allocated].reverse()) {
    const bytes = frameBytes(func.frame.bytes);
    const check = checks ? { bytes: bytes + leafBytes, overflow: overflows } : undefined;
    const own = withFrame(its, { bytes, isEmpty: func.frame.bytes === 0, exit: leave, check });
    if (func === program.main) {
      blocks.push([{ code: entry(boundary), next: own[0] }], own, [leave]);
    } else {
      own[0].name = func.name;
      entries.set(func, own[0]);
      blocks.push(own);
    }
    seldom.push(its.seldom);
  }
  const all = [...blocks, ...seldom, checks ? [overflows] : [], stub].flat();
  const assembled = assemble({ blocks: all, pool: program.pool, entries, imports }, reach);
  return { ...assembled, stackBytes: checks ? STACK_BYTES : total };
}

/** A line of code that picks one, and then both. */
export function orElse(relaxed: Generated, exact: Generated): Generated {
  const LINE = 64;
  const test = [
    placed('bti'),
    placed('ldr.w.near', X16, 0, SAVED_MXCSR),
    placed('ldr.w', X17, 0, 4 * WATCHED),
    placed('and.imm.w', X16, X16, BigInt(~MXCSR_STICKY_FLAGS)),
    placed('eor.imm.w', X16, X16, BigInt(DEFAULT_MXCSR)),
    placed('orr.w', X16, X16, X17),
  ];
  const left = LINE - 4 * test.length;
  test.push(placed('cbz.w', X16, left), placed('b', left - 4 + relaxed.code.length));
  const words = new Uint32Array(LINE / 4).fill(encode('brk', []));
  words.set(test.map(({ name, operands }) => encode(name, operands)));
  const lists = [relaxed.disassemble, titled('exact', exact.disassemble)];
  return {
    code: Buffer.concat([new Uint8Array(words.buffer), relaxed.code, exact.code]),
    stackBytes: Math.max(relaxed.stackBytes, exact.stackBytes),
    disassemble: () => lists.map((list) => list()).join('\n'),
  };
}
