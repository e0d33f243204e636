// The passes, in order: from what a front end built to what the target's back end can take.
import type { Func } from './ir/nodes';
import type { Program } from './ir/program';
import { eliminateDeadCode } from './opt/dead-code';
import { convertBranches } from './opt/if-conversion';
import { predicateLoops } from './opt/loop-predication';
import type { Target } from './target';

interface Pass {
  readonly name: string;
  readonly run: (func: Func, program: Program, target: Target) => void;
}

const PASSES: readonly Pass[] = [
  { name: 'dead code', run: eliminateDeadCode },
  { name: 'loop predication', run: predicateLoops },
  { name: 'dead code', run: eliminateDeadCode },
  { name: 'if-conversion', run: convertBranches },
  {
    name: 'lowering',
    run: (func, program, target) => {
      target.lower(func, program);
    },
  },
  { name: 'dead code', run: eliminateDeadCode },
];

export function runPasses(program: Program, target: Target, isKernel = false): void {
  const functions = [...program.functions];
  for (const { run } of isKernel ? PASSES.slice(-2) : PASSES)
    for (const func of functions) run(func, program, target);
}
