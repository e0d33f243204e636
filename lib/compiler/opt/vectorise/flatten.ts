// If-conversion of a loop's body into a graph. Each branch becomes a mask, and each phi a select.
//
//   when lt(x, 0)                           m = lt(x, 0)
//     store(p, 0); jump (n)                 store(p, 0) under m
//   unless ltu(x, length) exit      =>      leave if not(m) and not(ltu(x, length))
//   jump (add(n, 1))                        select(m, n, add(n, 1))
//
// A way out of the loop is not followed, and neither is a branch that is seldom taken. If any lane would
// take one, the vector iteration stores nothing, and the scalar loop goes on from its first lane.
import { known, some, upTo, within } from '../../ir/nodes';
import type { Block, Op, Statement, Value } from '../../ir/nodes';
import { HIGHEST, SAFE } from '../../ir/ranges';
import { POWER } from '../../ir/routines';
import { INT32, sourceOf } from './graph';
import type { Graph } from './graph';
import { meet } from './integers';
import type { IntegerOp } from './integers';
import { Indexed } from './indexed';
import { Memory } from './memory';
import type { Reading } from './memory';
import { Node, isAffine, isUniform, scalarOf } from './nodes';
import type { NodeOp } from './nodes';
import { Obstacle } from './obstacles';
import type { Preheader } from './preheader';
import { ALL_BITS } from './widths';
import type { Root } from './widths';

export interface Exit {
  readonly mask: Node;
  /** The loop itself may go on, so vectors are tried again after some scalar iterations. */
  readonly resumes: boolean;
}

/** A check that a cursor is below a bound, which is made in the iterations of a mask. */
export interface Limit {
  readonly param: Node;
  readonly bound: Value;
  readonly mask: Node;
}

/** One of the conditions on the way to a statement. */
interface Literal {
  readonly mask: Node;
  /** If it only says that a branch was not taken: the one block that the branch goes to. */
  readonly elseOf?: Block;
}

interface Edge {
  readonly mask: Node;
  readonly args: readonly Node[];
}

// prettier-ignore
const FLOAT_OPS: Partial<Record<Op, NodeOp>> = {
  fadd: 'add', fsub: 'sub', fmul: 'mul', fdiv: 'div', fmin: 'min', fmax: 'max', fand: 'and', for: 'or',
  fxor: 'xor', fminimum: 'minimum', fmaximum: 'maximum', fsqrt: 'sqrt', fround: 'round',
};
const INTEGER_OPS = new Set<Op>(['add', 'sub', 'mul', 'and', 'or', 'xor', 'shl', 'shr', 'sar']);
const LARGEST_STEP = 2 ** 20;

const cannotWrap = (g: Graph, node: Node): boolean =>
  isAffine(node) &&
  within(scalarOf(node), -(2 ** 61), 2 ** 61) &&
  Math.abs(known(g.stepOf(node)) ?? Infinity) <= LARGEST_STEP;

export class Flattening {
  readonly exits: Exit[] = [];
  readonly limits: Limit[] = [];
  readonly memory: Memory;
  readonly indexed: Indexed;
  private readonly nodes = new Map<Value, Node>();
  private readonly joins = new Map<Block, { depth: number; edges: Edge[] }>();
  /** The value that each branch's mask stands for. */
  private readonly conditions = new Map<Node, Value>();
  private path: Literal[] = [];

  constructor(
    private readonly g: Graph,
    private readonly before: Preheader,
    reading: Omit<Reading, 'exits'>,
    tableBytes: (element: number) => number,
  ) {
    this.memory = new Memory(g, before, { ...reading, exits: this.exits });
    this.indexed = new Indexed(g, before, this.memory, tableBytes);
  }

  bind(old: Value, node: Node): void {
    this.nodes.set(old, node);
  }

  readonly of = (old: Value): Node => {
    if (!this.nodes.has(old)) this.nodes.set(old, this.g.uniform(this.before.of(old)));
    return this.nodes.get(old) as Node;
  };

  private readonly maskOf = (old: Value): Node => this.g.truth(this.of(old));

  private get mask(): Node {
    return this.g.all(this.path.map(({ mask }) => mask));
  }

  /** What the ways out and the stores use. */
  roots(): Root[] {
    const stored = this.memory.stores.flatMap(({ access, mask, value }): Root[] => [
      [mask, ALL_BITS],
      [value, 8 * access.bytes],
    ]);
    return [...this.exits.map(({ mask }): Root => [mask, ALL_BITS]), ...stored];
  }

  leaveIf(condition: Node, resumes: boolean): void {
    const { g, before } = this;
    const mask = g.all([this.mask, condition]);
    if (isUniform(mask)) before.require(g.b.not(scalarOf(mask)));
    else this.exits.push({ mask, resumes });
  }

  /** Tests before the loop that a check has this outcome in every iteration, if its first and last tell. */
  private predicate(condition: Value, truth: boolean): boolean {
    const { g, before } = this;
    const { b } = g;
    const { op, args } = condition;
    const node = this.of(condition);
    if (isUniform(node)) {
      before.require(truth ? scalarOf(node) : b.not(scalarOf(node)));
      return true;
    }
    if (op === 'not') return this.predicate(args[0], !truth);
    if (op !== 'lt' && (op !== 'ltu' || !truth)) return false;
    const sides = args.map(this.of);
    if (truth && sides[0].isCursor && isUniform(sides[1])) {
      this.limits.push({ param: sides[0], bound: scalarOf(sides[1]), mask: this.mask });
      return true;
    }
    if (!sides.every((side) => cannotWrap(g, side)) || (op === 'ltu' && !isUniform(sides[1])))
      return false;
    for (const k of [b.int(0), before.last]) {
      const [x, y] = sides.map((side) => g.valueAt(side, k));
      before.require(truth ? b.binary(op, x, y) : b.le(y, x));
    }
    if (op === 'ltu') before.require(b.le(0, scalarOf(sides[1])));
    return true;
  }

  /** `c ? x : y`, which may be a minimum or a maximum of integers. */
  private select(mask: Node, x: Node, y: Node, condition: Value | undefined): Node {
    const { g } = this;
    if (condition?.op === 'not') return this.select(g.not(mask), y, x, condition.args[0]);
    const [less, more] = condition?.op === 'lt' ? condition.args.map(this.of) : [];
    const isCarried = [x, y].some(({ op }) => op === 'carried');
    if (less === x && more === y && !isCarried) return g.extreme('min', x, y);
    if (less === y && more === x && !isCarried) return g.extreme('max', x, y);
    return g.select(mask, x, y);
  }

  /** A counter that is shifted as unsigned was known not to be negative, by a test that is now before the loop. */
  private unsigned(x: Node): Node {
    const { g, before } = this;
    if (!cannotWrap(g, x)) return x;
    for (const k of [g.b.int(0), before.last]) before.require(g.b.le(0, g.valueAt(x, k)));
    return g.linear(scalarOf(x), g.stepOf(x), meet(x.range, upTo(HIGHEST)));
  }

  /** An index that is made from a double nearly always fits in 32 bits. */
  private truncate(x: Node): Node {
    const { g } = this;
    if (sourceOf(x).type === 'int' && x.args[0].range.hi <= SAFE && x.args[0].range.lo >= -SAFE)
      return x.args[0];
    const whole = g.toInteger(x, INT32);
    this.leaveIf(g.equal(whole, g.int(INT32.lo)), true);
    return whole;
  }

  private condition({ op }: Value, [x, y]: readonly Node[]): Node | undefined {
    const { g } = this;
    if (op === 'not') return g.not(g.truth(x));
    if (op === 'eq') return this.indexed.isClear(x, y) ?? g.equal(x, y);
    if (op === 'lt') return g.less(x, y);
    if (op === 'ltu') return g.lessUnsigned(x, y);
    if (op === 'feq' || op === 'flt' || op === 'fle')
      return g.compareFloats(op.slice(1) as 'eq', x, y);
    if (op !== 'fits') return undefined;
    const product = g.float('mul', [g.toFloat(x), g.toFloat(y)]);
    const size = g.float('and', [product, g.uniform(g.b.transfer('f64', g.b.int(2n ** 63n - 1n)))]);
    return g.compareFloats('le', size, g.number(Number(SAFE)));
  }

  private compute(old: Value, args: Node[]): Node {
    const { g, indexed } = this;
    const { op, type, n } = old;
    const [x, y] = args;
    const [float, mask] = [FLOAT_OPS[op], this.condition(old, args)];
    if (float) return g.float(float, args, n);
    if (mask) return g.bit(mask);
    const bit = op === 'and' ? indexed.bitOf(x, y) : undefined;
    if (op === 'shr' && x.op === 'linear' && x.range.lo < 0n)
      return g.integer(op, this.unsigned(x), y);
    if (INTEGER_OPS.has(op)) return bit ?? g.integer(op as IntegerOp, x, y);
    switch (op) {
      case 'element':
        return indexed.element(x, y, n);
      case 'sext':
        return indexed.extendedShadow(x, n) ?? g.sext(x, n);
      case 'div':
        return g.quotient(x, y);
      case 'rem':
        return g.remainder(x, y);
      case 'select':
        return this.select(g.truth(x), y, args[2], old.args[0]);
      case 'tofloat':
        return g.toFloat(x);
      case 'truncate':
        return this.truncate(x);
      case 'wrap':
        return g.wrap(x);
      case 'clamp':
        return g.clamp(x);
      case 'convert':
        return type === 'f32' ? g.rounded(x) : g.widened(x);
      case 'fmaths':
        return new Node('maths', 'f64', [this.mask, ...args], undefined, n);
      case 'transfer':
        return g.transfer(type as Node['type'], x);
      default:
        throw new Obstacle(op === 'frem' ? 'remainder' : 'operation', old.position);
    }
  }

  private value(old: Value): Node | undefined {
    const { g, memory } = this;
    const { op, effect, position, volatile, intrinsic, safety } = old;
    if (op === 'atomicAdd' || volatile === 'atomic' || intrinsic?.control)
      throw new Obstacle('atomic', position);
    if (op === 'call' || op === 'runtime')
      throw new Obstacle(old.args[0]?.n === POWER ? 'engine' : 'call', position);
    const args = old.args.map(this.of);
    if (effect === 'pure' && args.every(isUniform))
      return g.uniform(g.b.like(old, args.map(scalarOf)));
    if (op !== 'load' && op !== 'store') return this.compute(old, args);
    const isCompared = typeof safety === 'object' && (safety.op === 'lt' || safety.op === 'ltu');
    const check = isCompared ? safety.args.map(this.of) : [];
    const place = isAffine(args[0]) ? memory : this.indexed;
    if (op === 'load') return place.load(old, args[0], this.mask, check);
    place.store(old, args[0], g.data(args[1]), this.mask, check);
    return undefined;
  }

  /** The open blocks that these statements jump to. */
  private targetsOf(body: readonly Statement[]): Set<Block> {
    const targets = new Set<Block>();
    some(
      body,
      (one) => one.kind === 'jump' && this.joins.has(one.target) && !targets.add(one.target),
    );
    return targets;
  }

  private when(condition: Value, body: readonly Statement[], cold: boolean): void {
    const targets = this.targetsOf(body);
    if (cold || targets.size === 0) {
      if (!cold || !this.predicate(condition, false)) this.leaveIf(this.maskOf(condition), cold);
      return;
    }
    const [mask, outer] = [this.maskOf(condition), this.path];
    this.conditions.set(mask, condition);
    this.path = [...outer, { mask }];
    this.list(body);
    const elseOf = targets.size === 1 ? [...targets][0] : undefined;
    this.path = [...outer, { mask: this.g.not(mask), elseOf }];
  }

  /** An edge's mask holds for the lanes that have entered the block, and have taken no earlier edge. */
  private jump(target: Block, args: readonly Value[]): void {
    const { depth, edges } = this.joins.get(target) as { depth: number; edges: Edge[] };
    const literals = this.path.slice(depth).filter(({ elseOf }) => elseOf !== target);
    edges.push({ mask: this.g.all(literals.map(({ mask }) => mask)), args: args.map(this.of) });
  }

  private block(block: Block): boolean {
    const { g, path } = this;
    const onward = this.targetsOf(block.body);
    const edges: Edge[] = [];
    this.joins.set(block, { depth: path.length, edges });
    this.list(block.body);
    this.joins.delete(block);
    if (edges.length === 0) return false;
    const elseOf = onward.size === 1 ? [...onward][0] : undefined;
    const arrives = { mask: g.any(edges.map(({ mask }) => mask)), elseOf };
    this.path = onward.size === 0 ? path : [...path, arrives];
    block.results.forEach((phi, at) => {
      const arms = edges.map(({ args }) => args[at]);
      const node = arms.reduceRight((rest, arm, index) => {
        const { mask } = edges[index];
        return this.select(mask, arm, rest, this.conditions.get(mask));
      });
      const isNew =
        !arms.includes(node) && !isAffine(node) && node.args.some((arg) => arms.includes(arg));
      if (isNew && phi.bounds && phi.type === 'int') node.range = meet(node.range, phi.bounds);
      this.bind(phi, node);
    });
    return true;
  }

  /** `isBody` for the loop's own list, whose end is reached. */
  list(body: readonly Statement[], isBody = false): void {
    for (const [index, statement] of body.entries()) {
      const follows =
        index === 0 || body[index - 1].kind === 'block' || body[index - 1].kind === 'when';
      if (!isBody && follows && this.targetsOf(body.slice(index)).size === 0) {
        this.leaveIf(this.g.always, false);
        return;
      }
      if (statement.kind === 'value') {
        const node = this.value(statement);
        if (node)
          this.bind(
            statement,
            Object.assign(node, { position: node.position ?? statement.position }),
          );
      } else if (statement.kind === 'guard') {
        const { condition } = statement;
        if (!this.predicate(condition, true))
          this.leaveIf(this.g.not(this.maskOf(condition)), false);
      } else if (statement.kind === 'when') {
        this.when(statement.condition, statement.body, statement.cold);
      } else if (statement.kind === 'jump') {
        this.jump(statement.target, statement.args);
      } else if (statement.kind !== 'block' || !this.block(statement)) {
        if (isBody) throw new Obstacle('never');
        return;
      }
    }
  }
}
