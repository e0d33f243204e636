// Masks as few comparisons as there can be: a negation and an `and` go into the comparison beside them, and a
// test of both ends of a range becomes one.
//
//   not(lt(x, 97)) and not(lt(122, x))   =>   lt.u8(sub(x, 97), 26)
import type { Lane, LaneOp } from '../../ir/lanes';
import type { Value } from '../../ir/nodes';
import { hull } from '../../ir/ranges';
import { Node, isUniform, scalarOf } from './nodes';
import { integerLane, laneOf } from './vectors';
import type { Vectors } from './vectors';

/** What gives the operands. */
export interface Operands {
  readonly v: Vectors;
  lanes(node: Node, width: number): Value;
  mask(node: Node): Value;
}

/** `value` is at least or at most `limit`. */
interface Bound {
  readonly value: Node;
  readonly limit: bigint;
  readonly isLower: boolean;
  readonly width: number;
}

const COMPARISONS = new Set(['eq', 'lt', 'le', 'ltu']);

export const commonLaneOf = ({ args: [x, y], width }: Node): Lane =>
  x.type === 'int' ? integerLane(width, hull(x.range, y.range)) : laneOf(x);

const withoutNot = (node: Node): [Node, boolean] =>
  node.op === 'not' ? [node.args[0], true] : [node, false];
const isComparison = (node: Node): boolean => COMPARISONS.has(withoutNot(node)[0].op);

/** What it says of an integer, where it has this outcome. */
function boundIn(node: Node, truth: boolean): Bound | undefined {
  const [{ op, args, width }, isNegated] = withoutNot(node);
  const at =
    op === 'lt' && args[0].type === 'int'
      ? args.findIndex(({ constant }) => constant !== undefined)
      : -1;
  if (at < 0) return undefined;
  const holds = truth !== isNegated;
  const margin = holds ? (at === 0 ? 1n : -1n) : 0n;
  return {
    value: args[1 - at],
    limit: (args[at].constant as bigint) + margin,
    isLower: holds === (at === 0),
    width,
  };
}

function between(w: Operands, { op, args }: Node): Value | undefined {
  const { v } = w;
  const [p, q] = args.map((arg) => boundIn(arg, op === 'and'));
  if (!p || p.value !== q?.value || p.isLower === q.isLower) return undefined;
  const [lo, hi] = p.isLower ? [p.limit, q.limit] : [q.limit, p.limit];
  if (lo > hi) return undefined;
  const lane = `u${8 * p.width}` as Lane;
  const above = v.op('sub', lane, [w.lanes(p.value, p.width), v.splat(lane, lo)]);
  return v.op('le', lane, [above, v.splat(lane, hi - lo)], { isNegated: op === 'or' });
}

function comparison(w: Operands, node: Node, among: Value[]): Value {
  const [compared, isNegated] = withoutNot(node);
  const { op, args, width } = compared;
  const lane = op === 'ltu' ? (`u${8 * width}` as Lane) : commonLaneOf(compared);
  const operands = args.map((arg) => w.lanes(arg, width));
  return w.v.op(op === 'ltu' ? 'lt' : (op as LaneOp), lane, [...operands, ...among], { isNegated });
}

export function conditionOf(w: Operands, node: Node): Value {
  const { b, count, full } = w.v;
  const { op, args, n } = node;
  if (isComparison(node)) return comparison(w, node, []);
  if (op === 'not') {
    const [first, second] = args[0].args;
    const isClamped = args[0].op === 'or' && COMPARISONS.has(first.op) && isUniform(second);
    if (isClamped)
      return comparison(w, new Node('not', 'mask', [first]), [b.xor(w.mask(second), full)]);
    return b.xor(w.mask(args[0]), full);
  }
  if (op === 'phase') {
    let bits = 0n;
    for (let lane = scalarOf(node).n; lane < count; lane += n) bits |= 1n << BigInt(lane);
    return b.int(bits);
  }
  const range = op === 'xor' ? undefined : between(w, node);
  if (range) return range;
  const last = op === 'and' ? args.findLastIndex(isComparison) : -1;
  if (last >= 0) return comparison(w, args[last], [w.mask(args[1 - last])]);
  return b.binary(op as 'and' | 'or' | 'xor', w.mask(args[0]), w.mask(args[1]));
}
