// From the IR that a front end built to IR that the target's code generator can take.
import type { Frame } from './ir/frame';
import { walk } from './ir/nodes';
import type { Statement } from './ir/nodes';
import type { Target } from './target';
import { flattenBranch } from './opt/if-conversion';
import { prune } from './opt/dead-code';
import { Rewriter } from './ir/rewriter';
import type { Pass } from './ir/rewriter';
import { splitLoop } from './opt/loop-predication';

/** They share one copy of the function with lowering, since each copy costs a millisecond or so. */
const PASSES: readonly Pass[] = [splitLoop, flattenBranch];

/** Splitting and unrolling may add this many statements, and twice the function's own number. */
const ALLOWANCE = 2000;

export function optimise(body: Statement[], target: Target, frame: Frame): Statement[] {
  const rewriter = new Rewriter(target, frame, PASSES);
  rewriter.allowance = ALLOWANCE;
  walk(prune(body), () => (rewriter.allowance += 2));
  rewriter.copy(body);
  return prune(rewriter.b.body);
}
