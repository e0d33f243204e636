// Choosing a back end for a traced body, and loading the result into native code.
import type { NativeKernel } from '../../types/addon/kernel';
import { addon } from '../addon';
import { schedule } from './blocks';
import type { Effects, Graph } from './graph';
import { compile } from './jit/compile';
import { disassemble } from './jit/iced';
import type { Assembled } from './jit/iced';
import { obstacleTo } from './jit/select';
import { lower } from './lower';
import { Program, sealOf } from './program';
import type { Layout } from './program';
import type { Compiled } from './types';

export interface Loaded extends Compiled {
  readonly run: NativeKernel;
}

/** A function of its own, so that the closure does not keep the graph alive. */
function listing(steps: readonly string[], assembled?: Assembled): () => string {
  const text = steps.join('\n');
  return () => [text, ...(assembled ? disassemble(assembled) : [])].join('\n').trim();
}

function loadJit(layout: Layout, effects: Effects): Loaded | undefined {
  const program = new Program(layout, effects);
  const assembled = compile(program, effects);
  const { code, starts } = assembled;
  const words = program.encode();
  const run = addon.loadKernel(words, code, -starts.loop & 63, sealOf(words, code));
  const disassemble = listing(program.describe(), assembled);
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
    disassemble: listing(program.describe()),
  };
}
