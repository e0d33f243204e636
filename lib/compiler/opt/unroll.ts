// Unrolls short loops with constant bounds, so that the loop around them becomes the innermost one
// and loses its checks.
//
//   for (k = 0; k < 3; k++)                sum += a[p] * m[0]
//     sum += a[p + k] * m[k]        =>     sum += a[p + 1] * m[1]
//                                          sum += a[p + 2] * m[2]
import { affineOf, combine } from '../analysis/affine';
import { known, some } from '../ir/nodes';
import type { Func, Loop, Statement, Value } from '../ir/nodes';
import { Rewriter } from '../ir/rewriter';

const MOST_ITERATIONS = 16;
/** Of one loop with all that it holds, once unrolled. */
const MOST_STATEMENTS = 640;
/** The pass may add this many statements in all. */
const ALLOWANCE = 4000;

/** `a < b` goes on as long as `slack`, which is `b - a - 1`, is not negative. */
function iterationsUntil(loop: Loop, slack: ReturnType<typeof affineOf>): number | undefined {
  if (slack.terms.size !== 1) return undefined;
  const [[param, factor]] = slack.terms;
  const index = loop.params.indexOf(param);
  const init = index < 0 ? undefined : known(loop.inits[index]);
  if (init === undefined || loop.next === undefined) return undefined;
  const step = combine(affineOf(loop.next[index]), affineOf(param), -1);
  const fall = -factor * Number(step.constant);
  if (step.terms.size > 0 || fall <= 0) return undefined;
  return Math.max(Math.floor((factor * init + Number(slack.constant) - 1) / fall) + 1, 0);
}

/** How often its first test lets it go on, if constants decide that. */
function tripCountOf(loop: Loop): number | undefined {
  const test = loop.body.find(({ kind }) => kind === 'when');
  if (test?.kind !== 'when') return undefined;
  const negated = test.condition.op === 'not';
  const { op, args } = negated ? test.condition.args[0] : test.condition;
  if (op !== 'lt') return undefined;
  const [a, b] = args.map((arg) => affineOf(arg));
  const gap = negated ? combine(b, a, -1) : combine(a, b, -1);
  return iterationsUntil(loop, negated ? gap : { ...gap, constant: gap.constant + 1n });
}

/** Its size once unrolled. Infinity if it holds a loop that cannot be. */
function sizeOf(statement: Statement): number {
  if (!('body' in statement)) return 1;
  const size = statement.body.reduce((sum, inner) => sum + sizeOf(inner), 1);
  if (statement.kind !== 'loop') return size;
  const count = tripCountOf(statement) ?? Infinity;
  return count > MOST_ITERATIONS ? Infinity : size * Math.max(count, 1);
}

const isShort = (statement: Statement): boolean =>
  statement.kind === 'loop' &&
  tripCountOf(statement) !== undefined &&
  sizeOf(statement) <= MOST_STATEMENTS;

class Unrolling extends Rewriter {
  private allowance = ALLOWANCE;
  private isInside = false;

  protected override copyLoop(loop: Loop): void {
    const { isInside } = this;
    if (!isShort(loop) || (!isInside && this.allowance < 0)) {
      super.copyLoop(loop);
      return;
    }
    if (!isInside) this.allowance -= sizeOf(loop);
    this.isInside = true;
    let values: Value[] | undefined = loop.inits.map(this.of);
    // The last copy gets no further than the test. If the count was wrong, the loop itself follows.
    for (let left = tripCountOf(loop) ?? 0; left >= 0 && values; left--) {
      values = this.copyIteration(loop, values);
    }
    if (values) super.copyLoop(loop, values);
    this.isInside = isInside;
  }
}

export function unrollLoops(func: Func): void {
  if (some(func.body, isShort)) new Unrolling(func).run();
}
