// The passes, in order: from what a front end built to what the target's back end can take.
import { findSlowSteps } from './analysis/findings';
import { debug } from './ir/debug';
import type { ExitTable } from './ir/exits';
import type { Func } from './ir/nodes';
import { printFunction } from './ir/print';
import type { Program } from './ir/program';
import { verify } from './ir/verify';
import { eliminateDeadCode } from './ir/dead-code';
import { convertBranches } from './opt/if-conversion';
import { predicateLoops } from './opt/loop-predication';
import { shareLoops } from './opt/parallel';
import { markPolledLoads } from './opt/polled-loads';
import { addPolls } from './opt/polls';
import { chooseRepresentations } from './opt/representations';
import type { Speculation } from './opt/representations';
import { unrollLoops } from './opt/unroll';
import { vectoriseLoops } from './opt/vectorisation';
import type { Target } from './target';

/** What a program from JavaScript's source comes with. */
export interface FromSource {
  readonly exits: ExitTable;
  readonly speculation: Speculation;
}

interface Pass {
  readonly name: string;
  /** `no-optimise` skips it. */
  readonly optional?: boolean;
  readonly run: (program: Program, target: Target, source: FromSource) => void;
}

const each =
  (run: (func: Func, program: Program, target: Target) => void) =>
  (program: Program, target: Target): void => {
    for (const func of [...program.functions]) run(func, program, target);
  };

const DEAD_CODE = { name: 'dead code elimination', run: each(eliminateDeadCode) };

const REPRESENTATIONS: Pass = {
  name: 'representations',
  run: (program, _, { exits, speculation }) => {
    chooseRepresentations(program, exits, speculation);
  },
};

const LOWERING = {
  name: 'lowering',
  run: each((func, program, target) => {
    target.lower(func, program);
  }),
};

const FOR_SOURCE: readonly Pass[] = [
  DEAD_CODE,
  { name: 'polled loads', run: each(markPolledLoads) },
  REPRESENTATIONS,
  DEAD_CODE,
  { name: 'parallel loops', run: shareLoops },
  { name: 'unrolling', optional: true, run: each(unrollLoops) },
  { name: 'loop predication', optional: true, run: each(predicateLoops) },
  DEAD_CODE,
  { name: 'findings', run: findSlowSteps },
  { name: 'vectorisation', optional: true, run: each(vectoriseLoops) },
  { name: 'if-conversion', optional: true, run: each(convertBranches) },
];

const POLLS = {
  name: 'polls',
  run: (program: Program, _: Target, source?: FromSource): void => {
    if (source) addPolls(program, source.exits);
  },
};

/** A kernel's loop has no numbers and no checks, and native code polls for it. */
const FOR_ALL = [LOWERING, POLLS, DEAD_CODE];

function inspect({ functions }: Program, stage: string, allowsJavaScript: boolean): void {
  if (debug.dump) {
    process.stderr.write(`; after ${stage}\n${functions.map(printFunction).join('\n')}\n\n`);
  }
  if (debug.verify) for (const func of functions) verify(func, stage, allowsJavaScript);
}

export function runPasses(program: Program, target: Target, source?: FromSource): void {
  let allowsJavaScript = source !== undefined;
  inspect(program, 'the front end', allowsJavaScript);
  if (source) {
    for (const pass of FOR_SOURCE) {
      if (pass.optional && !debug.optimise) continue;
      pass.run(program, target, source);
      allowsJavaScript &&= pass !== REPRESENTATIONS;
      inspect(program, pass.name, allowsJavaScript);
    }
  }
  for (const { name, run } of FOR_ALL) {
    run(program, target, source);
    inspect(program, name, false);
  }
}
