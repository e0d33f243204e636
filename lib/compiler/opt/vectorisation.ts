// Finds the loops that the vectoriser can be asked about, and loads it only if there is one. What becomes of
// each innermost loop without intrinsics is noted for `explain`.
import { isInnermost } from '../analysis/findings';
import { debug } from '../ir/debug';
import { isVector, some, walk } from '../ir/nodes';
import type { Func, Loop, Position, Statement } from '../ir/nodes';
import type { Program } from '../ir/program';
import type { Remark } from '../ir/remarks';
import type { Features } from '../target';
import type * as Vectoriser from './vectorise';
import { OBSTACLES } from './vectorise/obstacles';

// eslint-disable-next-line @typescript-eslint/no-require-imports -- as above
const loadVectoriser = (): typeof Vectoriser => require('./vectorise') as typeof Vectoriser;

const usesVectors = (one: Statement): boolean =>
  one.kind === 'value' &&
  one.intrinsic !== undefined &&
  [one, ...one.args].some(({ type }) => isVector(type));

function described({ lanes, widest, overlapTests, reassociates }: Vectoriser.Plan): string {
  const notes = [
    `${lanes} iterations at a time, in lanes of up to ${8 * widest} bits`,
    overlapTests > 0 ? ['unless its arrays overlap in a way that shows'] : [],
    reassociates ? ['with its sum in another order'] : [],
  ];
  return notes.flat().join(', ');
}

export function vectoriseLoops(func: Func, { remarks, main }: Program, target: Features): void {
  if (!debug.vectorise) return;
  const candidates = new Set<Loop>();
  // A loop may have several versions, and is as good as the best.
  const found = new Map<Position, Remark>();
  walk(func.body, (loop) => {
    if (loop.kind !== 'loop' || loop.role === 'remainder' || !loop.position) return;
    if (!isInnermost(loop) || some(loop.body, usesVectors)) return;
    if (loop.role === 'predicated') candidates.add(loop);
    found.set(loop.position, {
      kind: 'scalar',
      position: loop.position,
      message: OBSTACLES.uncounted,
    });
  });
  const report: Vectoriser.Report = ({ position }, outcome) => {
    if (position === undefined || found.get(position)?.kind === 'vectorised') return;
    const remark: Remark =
      outcome instanceof Error
        ? { kind: 'scalar', position, message: outcome.message, cause: outcome.position }
        : { kind: 'vectorised', position, message: described(outcome) };
    found.set(position, remark);
  };
  const { integerBytes: bytes, hasMasks } = target;
  const unit = {
    bytes,
    hasMasks,
    shufflesBytes: target.has('ssse3'),
    permutesBytes: target.has('avx512vbmi'),
  };
  if (candidates.size > 0)
    loadVectoriser().vectorise(func, candidates, unit, report, func === main);
  remarks.push(...found.values());
}
