// If-conversion: a short choice between integers becomes a select, which cannot be mispredicted.
import { isTrue } from '../ir/nodes';
import type { Block, Jump, Statement } from '../ir/nodes';
import type { Pass, Rewriter } from '../ir/rewriter';

const LONGEST_ARM = 10;

/** An arm that may run even when it is not chosen, provided that its guards fold away. */
function isCheap(arm: readonly Statement[], block: Block): boolean {
  const last = arm.at(-1);
  if (arm.length > LONGEST_ARM || last?.kind !== 'jump' || last.target !== block) return false;
  return arm.every(
    (statement) =>
      statement === last ||
      statement.kind === 'guard' ||
      (statement.kind === 'value' && statement.effect === 'pure' && statement.type === 'int'),
  );
}

/** Returns false at a guard that is still needed. */
function speculate(rewriter: Rewriter, arm: readonly Statement[]): boolean {
  for (const statement of arm) {
    if (statement.kind === 'value') rewriter.copyValue(statement);
    if (statement.kind === 'guard' && !isTrue(rewriter.of(statement.condition))) return false;
  }
  return true;
}

export const flattenBranch: Pass = (rewriter, block) => {
  if (block.kind !== 'block' || block.jumps.length !== 2) return false;
  const { b, lowering, of } = rewriter;
  const { body, results } = block;
  const at = body.findIndex(({ kind }) => kind !== 'value');
  const branch = body[at];
  if (branch.kind !== 'when' || branch.cold) return false;
  const arms = [branch.body, body.slice(at + 1)];
  if (!arms.every((arm) => isCheap(arm, block))) return false;
  if (!results.every((phi) => phi.type === 'int' && !lowering.masks.formatOf(phi))) return false;

  const undo = b.checkpoint();
  rewriter.copy(body.slice(0, at));
  const condition = of(branch.condition);
  if (condition.op === 'const' || !arms.every((arm) => speculate(rewriter, arm))) {
    undo();
    return false;
  }
  const [taken, other] = arms.map((arm) => (arm.at(-1) as Jump).args.map(of));
  rewriter.bindAll(
    results,
    results.map((_, index) => b.select(condition, taken[index], other[index])),
  );
  return true;
};
