// Choosing a back end for a traced body, and loading the result into native code.
import type { NativeKernel } from '../../../../types/addon/kernel';
import { addon } from '../../../addon';
import { words } from '../../../intrinsics/stage';
import { forBlocks } from '../../backend/blocks';
import { NO_EXECUTABLE_MEMORY, hostTarget, modelledIn, obstacleToJit } from '../host';
import { readDebugOptions } from '../../ir/debug';
import { runPasses } from '../../pipeline';
import { programForCode } from '../../backend/program';
import { announce } from '../perf-map';
import { programOf } from '../../frontend/trace/loop';
import { stepsOf } from '../../ir/iteration';
import type { Iteration } from '../../ir/iteration';
import type { Program } from '../../ir/program';
import type { Generated, Target } from '../../target';
import type { Built } from './types';

export interface Loaded extends Built {
  readonly run: NativeKernel;
}

function generate(iteration: Iteration, target: Target): Generated & { program: Program } {
  const program = programOf(iteration, target.vectorBytes);
  runPasses(program, target);
  return { program, ...target.generate(program, { resultsAt: 0, startsDefault: false }) };
}

/** A kernel has no variants, so where there is a relaxed target its code has both and picks one. */
function generateForHost(iteration: Iteration): Generated & { program: Program } {
  const { relaxed } = hostTarget;
  const obeysMxcsr = stepsOf(iteration).values.some(({ intrinsic }) => intrinsic?.mxcsr);
  const exact = generate(iteration, hostTarget);
  if (relaxed === undefined || !obeysMxcsr) return exact;
  const usual = generate(iteration, relaxed);
  return { program: usual.program, ...relaxed.orElse(usual, exact) };
}

function loadJit(iteration: Iteration): Loaded | undefined {
  readDebugOptions();
  const { program, code, stackBytes, disassemble } = generateForHost(iteration);
  const run = addon.loadKernel(programForCode(program, iteration.streams), code, words, stackBytes);
  if (run === undefined) return undefined;
  announce(run.address, code.length, 'kernel');
  return { run, backend: 'jit', reason: undefined, modelled: modelledIn(program), disassemble };
}

export function load(iteration: Iteration, blocksOnly: boolean): Loaded {
  const obstacle = blocksOnly ? "the option backend is 'blocks'" : obstacleToJit;
  const compiled = obstacle === undefined ? loadJit(iteration) : undefined;
  if (compiled) return compiled;
  const { program, modelled, disassemble } = forBlocks(iteration);
  const reason = obstacle ?? NO_EXECUTABLE_MEMORY;
  return {
    run: addon.loadKernel(program, undefined, words),
    backend: 'blocks',
    reason,
    modelled,
    disassemble,
  };
}
