// Choosing a back end for a traced body, and loading the result into native code.
import type { NativeKernel } from '../../types/addon/kernel';
import { addon } from '../addon';
import { schedule } from './blocks';
import type { Effects, Graph } from './graph';
import { compile } from './jit/compile';
import { disassemble } from './jit/iced';
import { obstacleTo } from './jit/select';
import { lower } from './lower';
import { Program, sealOf } from './program';
import type { Layout } from './program';
import type { Compiled } from './types';

export interface Loaded extends Compiled {
  readonly run: NativeKernel;
}

// The listings are made by functions of their own, whose closures do not keep the graph alive.
function listing(steps: string, code?: Uint8Array, loop = 0): () => string {
  return () => [steps, ...(code ? disassemble(code, loop) : [])].join('\n').trim();
}

function loadJit(layout: Layout, effects: Effects): Loaded | undefined {
  const program = new Program(layout, effects);
  const { code, loop } = compile(program, effects);
  const words = program.encode();
  const run = addon.loadKernel(words, code, -loop & 63, sealOf(words, code));
  const disassemble = listing(program.describe().join('\n'), code, loop);
  return run && { run, backend: 'jit', reason: undefined, disassemble };
}

export function load(graph: Graph, layout: Layout, traced: Effects, blocksOnly: boolean): Loaded {
  const effects = lower(graph, traced);
  const obstacle = blocksOnly ? "the option backend is 'blocks'" : obstacleTo(effects);
  const compiled = obstacle === undefined ? loadJit(layout, effects) : undefined;
  if (compiled) return compiled;
  const program = schedule(graph, layout, effects);
  return {
    run: addon.loadKernel(program.encode()),
    backend: 'blocks',
    reason: obstacle ?? 'the system refuses executable memory',
    disassemble: listing(program.describe().join('\n')),
  };
}
