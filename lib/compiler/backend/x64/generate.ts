// The x86-64 code generator: selection, allocation and a frame for each function, and then assembly.
import { STACK_BYTES } from '../../ir/layout';
import type { Func } from '../../ir/nodes';
import type { Program } from '../../ir/program';
import type { Generated, GenerateOptions } from '../../target';
import { allocate } from '../allocator/allocate';
import type { Allocated } from '../allocator/allocate';
import { CallGraph } from '../call-graph';
import { Pool } from '../pool';
import { assemble } from './assemble';
import { EVERY_REGISTER } from './convention';
import { entry, exit, frameBytes, overflow, withFrame } from './frames';
import type { Isa } from './isa';
import { X64 } from './machine';
import { needsDefaultModes, select } from './select';
import type { Surroundings } from './select';
import type { Block, Placed } from './templates';

interface Shared extends Generated {
  readonly written: ReadonlySet<number>;
}

/** Each was lowered for one target, so it has one translation. */
const sharedCode = new WeakMap<Program, Shared>();

function allocateFunction(func: Func, around: Surroundings): Allocated<Placed> {
  const { frame } = func;
  return allocate(select(func, around), new X64(around.target, frame, around.pool), frame);
}

/** A shared function calls no other, takes no exit, and leaves MXCSR's modes alone. */
function generateShared(program: Program, target: Isa): Shared {
  let shared = sharedCode.get(program);
  if (shared) return shared;
  const { main, pool } = program;
  const allocated = allocateFunction(main, {
    target,
    pool: new Pool(pool),
    graph: new CallGraph(program),
    resultsAt: 0,
    staysDefault: false,
    switchesModes: false,
    writtenBy: () => EVERY_REGISTER,
  });
  const stackBytes = frameBytes(main.frame.bytes);
  const bytes = main.frame.bytes === 0 ? 0 : stackBytes;
  const blocks = withFrame(allocated, { bytes, exit: undefined, check: undefined });
  const parts = { blocks, seldom: allocated.seldom, pool, entries: new Map(), imports: new Map() };
  shared = { ...assemble(parts, target), stackBytes, written: allocated.touched };
  sharedCode.set(program, shared);
  return shared;
}

/** The program is lowered. Constants and spill slots are added to it. */
export function generate(program: Program, target: Isa, options: GenerateOptions): Generated {
  const graph = new CallGraph(program);
  const imports = new Map<Func, Shared>();
  for (const [func, { program: its }] of program.imports)
    if (graph.imported.has(func)) imports.set(func, generateShared(its, target));
  const allocated = new Map<Func, Allocated<Placed>>();
  const staysDefault = options.startsDefault && !graph.setsMxcsr;
  const switchesModes =
    !staysDefault &&
    (graph.hasPlain ||
      [...graph.ops].some(needsDefaultModes) ||
      [...graph.imported].some((func) => graph.modeOf(func) === 'default'));
  const around: Surroundings = {
    target,
    pool: new Pool(program.pool),
    graph,
    resultsAt: options.resultsAt,
    staysDefault,
    switchesModes,
    writtenBy: (callee) =>
      imports.get(callee)?.written ?? allocated.get(callee)?.touched ?? EVERY_REGISTER,
  };
  for (const func of graph.order) allocated.set(func, allocateFunction(func, around));

  // Without recursion no function is on the stack twice, and native code sees to the room beforehand.
  const leafBytes = Math.max(0, ...[...imports.values()].map(({ stackBytes }) => stackBytes));
  const total = graph.order.reduce((sum, { frame }) => sum + frameBytes(frame.bytes), leafBytes);
  const checks = graph.isRecursive || total >= STACK_BYTES;
  const leave: Block = { code: exit(target) };
  const overflows = [false, true].map((restores) => overflow(target, restores, leave));
  const [blocks, seldom]: Block[][][] = [[], []];
  const entries = new Map<Func, Block>();
  for (const [func, its] of [...allocated].reverse()) {
    const bytes = frameBytes(func.frame.bytes);
    const restores = switchesModes && graph.modeOf(func) === 'default';
    const check = checks ? { bytes: bytes + leafBytes, overflow: overflows[+restores] } : undefined;
    const own = withFrame(its, { bytes, exit: leave, check });
    if (func === program.main) {
      blocks.push([{ code: entry(), next: own[0] }], own, [leave]);
    } else {
      own[0].name = func.name;
      entries.set(func, own[0]);
      blocks.push(own);
    }
    seldom.push([...its.seldom]);
  }
  if (checks) seldom.push(overflows);
  const parts = {
    blocks: blocks.flat(),
    seldom: seldom.flat(),
    pool: program.pool,
    entries,
    imports,
  };
  return { ...assemble(parts, target), stackBytes: checks ? STACK_BYTES : total };
}
