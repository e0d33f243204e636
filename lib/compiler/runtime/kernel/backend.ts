// Choosing a back end for a traced body, and loading the result into native code.
import type { NativeKernel } from '../../../../types/addon/kernel';
import { addon } from '../../../addon';
import { words } from '../../../intrinsics/stage';
import { forBlocks } from '../../backend/blocks';
import { NO_EXECUTABLE_MEMORY, hostTarget, modelledIn, obstacleToJit } from '../host';
import { Frame } from '../../ir/frame';
import { programForCode } from '../../backend/program';
import { generate } from '../../backend/x64';
import { loopOf } from '../../frontend/trace/loop';
import type { Round } from '../../ir/iteration';
import type { Built } from './types';

export interface Loaded extends Built {
  readonly run: NativeKernel;
}

function loadJit(round: Round): Loaded | undefined {
  const frame = new Frame(round.exchangeBytes);
  const body = loopOf(round, hostTarget, frame);
  const { code, disassemble } = generate(body, hostTarget, frame, {
    resultsAt: 0,
    startsDefault: true,
  });
  const run = addon.loadKernel(programForCode(frame, round.streams), code, words);
  return run && { run, backend: 'jit', reason: undefined, modelled: modelledIn(body), disassemble };
}

export function load(round: Round, blocksOnly: boolean): Loaded {
  const obstacle = blocksOnly ? "the option backend is 'blocks'" : obstacleToJit;
  const compiled = obstacle === undefined ? loadJit(round) : undefined;
  if (compiled) return compiled;
  const { program, modelled, disassemble } = forBlocks(round);
  const reason = obstacle ?? NO_EXECUTABLE_MEMORY;
  return {
    run: addon.loadKernel(program, undefined, words),
    backend: 'blocks',
    reason,
    modelled,
    disassemble,
  };
}
