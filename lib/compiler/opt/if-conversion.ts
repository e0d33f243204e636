// If-conversion: a short choice between integers becomes a select, which cannot be mispredicted.
//
//   block -> (v3)
//     when v1                              v2 = add(count, 1)
//       v2 = add(count, 1)          =>     v3 = select(v1, v2, count)
//       jump (v2)
//     jump (count)
import { MaskFormats } from '../analysis/masks';
import { some, walk } from '../ir/nodes';
import type { Block, Func, Jump, Loop, Statement, Value, When } from '../ir/nodes';
import { Rewriter } from '../ir/rewriter';

const LONGEST_ARM = 10;

/** An arm that may run even when it is not chosen. */
function isCheap(arm: readonly Statement[], block: Block): boolean {
  const last = arm.at(-1);
  if (arm.length > LONGEST_ARM || last?.kind !== 'jump' || last.target !== block) return false;
  return arm.every(
    (statement) =>
      statement === last ||
      (statement.kind === 'value' && statement.effect === 'pure' && statement.type === 'int'),
  );
}

/** Where its branch is, if it can be converted, and otherwise -1. */
function branchOf(block: Block, masks: MaskFormats): number {
  const { body, results, jumps } = block;
  if (jumps.length !== 2) return -1;
  const at = body.findIndex(({ kind }) => kind !== 'value');
  const branch = body[at];
  if (branch.kind !== 'when' || branch.cold) return -1;
  if (!isCheap(branch.body, block) || !isCheap(body.slice(at + 1), block)) return -1;
  return results.every((phi) => phi.type === 'int' && !masks.formatOf(phi)) ? at : -1;
}

class IfConversion extends Rewriter {
  private readonly places = new Set<Value>();

  constructor(
    func: Func,
    private readonly masks: MaskFormats,
  ) {
    super(func);
  }

  /** In a search such as `if (a[i] > a[best]) best = i` the branch is easy to predict, and a select would hold up the next load. */
  protected override copyLoop(loop: Loop): void {
    const { params, next = [], role, body } = loop;
    walk(role === 'predicated' ? body : [], (one) => {
      const place = one.kind === 'value' && one.op === 'load' ? one.args[0].args.at(1) : undefined;
      if (place && params.includes(place)) this.places.add(next[params.indexOf(place)]);
    });
    super.copyLoop(loop);
  }

  protected override copyBlock(block: Block): void {
    const at = block.results.some((phi) => this.places.has(phi)) ? -1 : branchOf(block, this.masks);
    if (at < 0) {
      super.copyBlock(block);
      return;
    }
    const { body, results } = block;
    const branch = body[at] as When;
    this.copy(body.slice(0, at));
    const [taken, other] = [branch.body, body.slice(at + 1)].map((arm) => {
      this.copy(arm.slice(0, -1));
      return (arm.at(-1) as Jump).args.map(this.of);
    });
    const condition = this.of(branch.condition);
    this.bindAll(
      results,
      results.map((_, index) => this.b.select(condition, taken[index], other[index])),
    );
  }
}

export function convertBranches(func: Func): void {
  const masks = new MaskFormats();
  if (some(func.body, (one) => one.kind === 'block' && branchOf(one, masks) >= 0)) {
    new IfConversion(func, masks).run();
  }
}
