// Steps that only the engine can take, and so no other thread. Whether `**` is one is known only once
// representations have been chosen: a square is not, nor a power of two.
import type { Translated } from '../frontend/source';
import { POWER_NEEDS_ENGINE, onlyEngine } from '../frontend/source/outside/workspace';
import type { EngineStep } from '../frontend/source/outside/workspace';
import { refusalAt } from '../frontend/source/refusals';
import { known, walk } from '../ir/nodes';
import type { Func } from '../ir/nodes';
import { reachableFrom } from '../ir/program';
import type { Program } from '../ir/program';
import { POWER, ROUTINE_NAMES } from '../ir/routines';

/** One on a path that is seldom taken can wait for the event loop. */
function powerIn(functions: readonly Func[]): EngineStep | undefined {
  let found: EngineStep | undefined;
  for (const { body } of functions) {
    walk(body, (one) => {
      if (one.kind !== 'value' || one.op !== 'runtime' || ROUTINE_NAMES[one.n] !== 'host') return;
      if (!one.seldom && known(one.args[0]) === POWER)
        found ??= { ...POWER_NEEDS_ENGINE, position: one.position };
    });
  }
  return found;
}

const refusalOf = (step: EngineStep, where: string): Error =>
  refusalAt(step.position ? [step.position.describe()] : [], onlyEngine(step, where));

export const hasPower = ({ functions }: Program): boolean => powerIn(functions) !== undefined;

export function checkParallelLoops({ functions }: Program): void {
  const step = powerIn(reachableFrom(functions.filter(({ isParallel }) => isParallel)));
  if (step) throw refusalOf(step, 'in parallel');
}

/** A function of its own, so that its closure keeps nothing else alive. */
const refuser = (step: EngineStep) => (): Error => refusalOf(step, 'under async');

/** What makes the error for `async`, if the function has such a step. */
export function obstacleToAsync({ program, workspace }: Translated): (() => Error) | undefined {
  const step = workspace.engineStep ?? powerIn(program.functions);
  return step && refuser(step);
}
