// The nodes for integers, each in the form that needs the narrowest lanes.
import { log2 } from '../../ir/fold';
import { known } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import * as ranges from '../../ir/ranges';
import type { Range } from '../../ir/ranges';
import { Masks } from './masks';
import { Node, isAffine, isUniform, scalarOf } from './nodes';
import type { NodeOp } from './nodes';

const { BINARY_RULES, contains, hull, signedBits, unsignedBits } = ranges;

export type IntegerOp = 'add' | 'sub' | 'mul' | 'and' | 'or' | 'xor' | 'shl' | 'shr' | 'sar';

/** A loop that computes with its index runs on vectors for up to so many iterations, so that 32 bits hold it. */
export const MOST_COUNTED = 2n ** 31n - 2n ** 20n;

export const meet = (a: Range, b: Range): Range => {
  const both = { lo: ranges.max(a.lo, b.lo), hi: ranges.min(a.hi, b.hi) };
  return both.lo <= both.hi ? both : a;
};

/** The size of the narrowest lane that holds all of it, with a sign or without. */
export function widthOf(range: Range): number {
  const fits = (bytes: number): boolean =>
    contains((range.lo < 0n ? signedBits : unsignedBits)(BigInt(8 * bytes)), range);
  return [1, 2, 4].find(fits) ?? 8;
}

/** Whether each of its lanes is one of some constants, as masks choose. */
const isChoice = ({ op, args, constant }: Node): boolean =>
  op === 'select' ? isChoice(args[1]) && isChoice(args[2]) : constant !== undefined;

export class Integers extends Masks {
  /** Whether some range rests on `MOST_COUNTED`. */
  counts = false;
  private readonly counterNode = new Node('counter', 'int', [], { lo: 0n, hi: MOST_COUNTED });
  private readonly extended = new Map<Node, Node>();
  private readonly spelled = new Map<Node, Node>();

  get counter(): Node {
    this.counts = true;
    return this.counterNode;
  }

  int(value: number | bigint): Node {
    return this.uniform(this.b.int(value));
  }

  linear(start: Value, step: Value, range: Range): Node {
    if (known(step) === 0) return this.uniform(start);
    return Object.assign(new Node('linear', 'int', [], range), { scalar: start, step });
  }

  stepOf({ step }: Node): Value {
    return step ?? this.b.int(0);
  }

  /** An affine node's value in iteration `k`. */
  valueAt(node: Node, k: Value): Value {
    const { b } = this;
    return isUniform(node) ? scalarOf(node) : b.add(scalarOf(node), b.mul(k, this.stepOf(node)));
  }

  /** The same value, in a form that has lanes. */
  data(node: Node): Node {
    if (node.op !== 'linear') return node;
    let sum = this.spelled.get(node);
    if (sum) return sum;
    const moved = this.integer('mul', this.counter, this.uniform(this.stepOf(node)));
    const start = this.uniform(scalarOf(node));
    const range = meet(BINARY_RULES.add(moved.range, start.range), node.range);
    sum = Object.assign(new Node('add', 'int', [moved, start], range), { linear: node });
    this.spelled.set(node, sum);
    return sum;
  }

  protected make(op: NodeOp, args: readonly Node[], range: Range, n = 0): Node {
    return range.lo === range.hi ? this.int(range.lo) : new Node(op, 'int', args, range, n);
  }

  /** The same value, in lanes that also hold this range. */
  loosened(node: Node, range: Range): Node {
    const x = this.data(node);
    const chooses = x.op === 'select' && x.args.slice(1).every(isUniform);
    return new Node(
      chooses ? 'select' : 'add',
      'int',
      chooses ? x.args : [x, this.int(0)],
      hull(x.range, range),
    );
  }

  /** 0 or 1. */
  bit(mask: Node): Node {
    return this.select(mask, this.int(1), this.int(0));
  }

  truth(node: Node): Node {
    return this.not(this.equal(node, this.int(0)));
  }

  private affine(op: IntegerOp, x: Node, y: Node): Node | undefined {
    const { b } = this;
    if (!isAffine(x) || !isAffine(y)) return undefined;
    const start = b.binary(op, scalarOf(x), scalarOf(y));
    if (isUniform(x) && isUniform(y)) return this.uniform(start);
    const range = BINARY_RULES[op](x.range, y.range);
    if (op === 'add' || op === 'sub')
      return this.linear(start, b.binary(op, this.stepOf(x), this.stepOf(y)), range);
    if (op !== 'mul' || (!isUniform(x) && !isUniform(y))) return undefined;
    const [moving, factor] = isUniform(y) ? [x, y] : [y, x];
    return this.linear(start, b.mul(this.stepOf(moving), scalarOf(factor)), range);
  }

  private withConstant(op: IntegerOp, x: Node, k: bigint): Node | undefined {
    if (op === 'mul')
      return k === 1n ? x : k === -1n ? this.integer('sub', this.int(0), x) : undefined;
    if (op !== 'and') return k === 0n ? x : undefined;
    const isWhole = k === -1n || ((k & (k + 1n)) === 0n && contains({ lo: 0n, hi: k }, x.range));
    return isWhole ? x : undefined;
  }

  integer(op: IntegerOp, first: Node, second: Node): Node {
    const affine = this.affine(op, first, second);
    if (affine) return affine;
    const isShift = op === 'shl' || op === 'shr' || op === 'sar';
    const swaps = isUniform(first) && !isShift && op !== 'sub';
    const [x, given] = (swaps ? [second, first] : [first, second]).map((arg) => this.data(arg));
    const y = isShift ? this.integer('and', given, this.int(63)) : given;
    const simpler = y.constant === undefined ? undefined : this.withConstant(op, x, y.constant);
    if (simpler) return simpler;
    const areBits = [x, y].every(({ range }) => contains(ranges.BOOLEAN, range));
    if ((op === 'and' || op === 'or' || op === 'xor') && areBits && [x, y].some(isChoice))
      return this.bit(this.connect(op, this.truth(x), this.truth(y)));
    const isNegation = ({ op: its, args }: Node): boolean =>
      its === 'sub' && args[0].constant === 0n;
    if (op === 'add' && isNegation(y)) return this.integer('sub', x, y.args[1]);
    if (op === 'add' && isNegation(x)) return this.integer('sub', y, x.args[1]);
    const range = BINARY_RULES[op](x.range, y.range);
    const shift = op === 'mul' ? log2(Number(y.constant)) : -1;
    return shift > 0 && shift < 53
      ? this.make('shl', [x, this.int(shift)], range)
      : this.make(op, [x, y], range);
  }

  sext(given: Node, bits: number): Node {
    const range = signedBits(BigInt(bits));
    if (contains(range, given.range)) return given;
    if (isUniform(given)) return this.uniform(this.b.sext(scalarOf(given), bits));
    const x = this.data(given);
    if (contains(range, x.range)) return x;
    const made = this.extended.get(x);
    const node = made?.n === bits ? made : new Node('sext', 'int', [x], range, bits);
    this.extended.set(x, node);
    return node;
  }

  /** A bound that the loop does not change is brought into the range of what it is compared with. */
  private clamped(bound: Node, { lo, hi }: Range): Node {
    const { b } = this;
    const node = this.uniform(b.max(b.min(scalarOf(bound), hi), lo));
    node.range = meet(node.range, { lo, hi });
    return node;
  }

  private compare(op: 'eq' | 'lt', x: Node, y: Node): Node {
    const { b } = this;
    const { lo, hi } = BINARY_RULES[op](x.range, y.range);
    if (lo === hi) return lo === 1n ? this.always : this.never;
    const [bound, other] = isUniform(x) ? [x, y] : [y, x];
    if (!isUniform(bound) || widthOf(hull(x.range, y.range)) === widthOf(other.range))
      return new Node(op, 'mask', [x, y]);
    const inside = this.clamped(bound, other.range);
    const mask = new Node(op, 'mask', bound === x ? [inside, y] : [x, inside]);
    const [given, cut] = [scalarOf(bound), scalarOf(inside)];
    if (op === 'eq') return this.all([mask, this.uniformMask(b.eq(given, cut))]);
    return this.any([mask, this.uniformMask(bound === x ? b.lt(given, cut) : b.lt(cut, given))]);
  }

  less(x: Node, y: Node): Node {
    if (isUniform(x) && isUniform(y)) return this.uniformMask(this.b.lt(scalarOf(x), scalarOf(y)));
    return this.compare('lt', this.data(x), this.data(y));
  }

  lessUnsigned(x: Node, y: Node): Node {
    const [p, q] = [x, y].map((one) => this.less(one, this.int(0)));
    const { range } = this.data(x);
    // In its own lanes, what is negative is above all that is not.
    if (
      y.range.lo >= 0n &&
      isUniform(y) &&
      !isUniform(x) &&
      range.lo < 0n &&
      range.hi >= 0n &&
      widthOf(range) < 8
    )
      return new Node('ltu', 'mask', [
        this.data(x),
        this.clamped(y, { lo: 0n, hi: range.hi + 1n }),
      ]);
    if (y.range.lo >= 0n) return this.all([this.not(p), this.less(x, y)]);
    return this.connect('xor', this.less(x, y), this.connect('xor', p, q));
  }

  equal(x: Node, y: Node): Node {
    if (isUniform(x) && isUniform(y)) return this.uniformMask(this.b.eq(scalarOf(x), scalarOf(y)));
    for (const [choice, other] of [
      [x, y],
      [y, x],
    ]) {
      if (choice.op !== 'select' || !isChoice(choice) || !isChoice(other)) continue;
      const [mask, ...arms] = choice.args;
      const [set, clear] = arms.map((arm) => this.equal(arm, other));
      const isXor = set === this.not(clear);
      return isXor ? this.connect('xor', mask, clear) : this.either(mask, set, clear);
    }
    return this.compare('eq', this.data(x), this.data(y));
  }

  /** A sum or difference that is cut off at the ends of an unsigned lane. */
  private saturated(op: 'min' | 'max', x: Node, limit: Node, range: Range): Node | undefined {
    const bytes = Math.max(...x.args.map((arg) => (arg.range.lo < 0n ? 8 : widthOf(arg.range))));
    if (x.op !== (op === 'min' ? 'add' : 'sub') || bytes > 2) return undefined;
    const end = op === 'min' ? 2n ** BigInt(8 * bytes) - 1n : 0n;
    return limit.constant === end
      ? new Node(`${x.op}Saturating`, 'int', x.args, range, bytes)
      : undefined;
  }

  extreme(op: 'min' | 'max', first: Node, second: Node): Node {
    const [x, y] = (isUniform(first) ? [second, first] : [first, second]).map((one) =>
      this.data(one),
    );
    if (isUniform(x)) return this.uniform(this.b[op](scalarOf(x), scalarOf(y)));
    const range = (op === 'min' ? ranges.minimumOf : ranges.maximumOf)(x.range, y.range);
    const negated = [x, y].find((one) => one.op === 'sub' && one.args[0].constant === 0n)?.args[1];
    if (op === 'max' && negated && (negated === x || negated === y)) return this.absolute(negated);
    const cut = isUniform(y) ? this.clamped(y, range) : y;
    return this.saturated(op, x, y, range) ?? this.make(op, [x, cut], range);
  }

  private absolute(x: Node): Node {
    const range = ranges.absoluteOf(x.range);
    if (x.range.lo >= 0n) return x;
    const [p, q] = x.args;
    if (x.op !== 'sub' || widthOf(hull(p.range, q.range)) >= Math.min(widthOf(x.range), 8))
      return this.make('abs', [x], range);
    return this.make('sub', [this.extreme('max', p, q), this.extreme('min', p, q)], range);
  }

  select(mask: Node, first: Node, second: Node): Node {
    if (mask.constant !== undefined) return mask.constant === 1n ? first : second;
    if (first === second) return first;
    if (mask.op === 'not') return this.select(mask.args[0], second, first);
    if ([mask, first, second].every(isUniform))
      return this.uniform(
        this.b.op('select', scalarOf(first).type, [mask, first, second].map(scalarOf)),
      );
    const [x, y] = [this.data(first), this.data(second)];
    return new Node('select', x.type, [mask, x, y], hull(x.range, y.range));
  }
}
