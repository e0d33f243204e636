// One vector iteration: the graph's nodes as operations on lanes.
import type { Lane, LaneOp } from '../../ir/lanes';
import { known } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import { contains, hull } from '../../ir/ranges';
import { commonLaneOf, conditionOf } from './conditions';
import type { Exit } from './flatten';
import { INT32 } from './graph';
import type { Store } from './memory';
import { isUniform, scalarOf } from './nodes';
import type { Access, Node } from './nodes';
import { Obstacle } from './obstacles';
import { PROVED } from './preheader';
import { elementLane, integerLane, laneOf } from './vectors';
import type { Vectors } from './vectors';
import { footprintOf, sourceWidthOf } from './widths';

export interface Iteration {
  /** The number of the scalar iteration that its first lane stands for. */
  readonly k: Value;
  /** How many of its lanes do. */
  readonly active: Value;
  readonly exits: readonly Exit[];
  /** Jumps out of the vector loop. If no other way out follows, it is given the lanes that take this one. */
  readonly leave: (lanes: Value | undefined) => void;
  /** The value of a parameter before the first lane. */
  readonly carried: (node: Node) => Value;
}

/** In every function's domain, and far from its slow paths. */
const HARMLESS = 1;

export class Widening {
  /** The mask of the active lanes. */
  readonly active: Value;
  /** They are made once every way out has been tested. */
  readonly stores: (() => void)[] = [];
  private readonly made = new Map<Node, Value>();
  private tested = 0;

  constructor(
    readonly v: Vectors,
    readonly iteration: Iteration,
  ) {
    this.active = v.first(iteration.active);
  }

  /** Its lanes, at this size if it is an integer. */
  lanes(node: Node, width = node.width): Value {
    const { v } = this;
    const lane = laneOf(node, width);
    if (isUniform(node)) return v.splat(lane, scalarOf(node));
    if (node.op === 'member' && width > node.width) return this.member(node, lane);
    if (node.op === 'counter')
      return v.op('add', lane, [v.splat(lane, this.iteration.k), v.indices(lane)]);
    return v.convert(this.own(node), laneOf(node), lane);
  }

  mask(node: Node): Value {
    const { b, full } = this.v;
    return isUniform(node) ? b.select(scalarOf(node), full, 0) : this.own(node);
  }

  /** The active lanes among a mask's. */
  activeIn(node: Node): Value {
    return this.v.both(this.mask(node), this.active);
  }

  private own(node: Node): Value {
    const { made, v } = this;
    let value = made.get(node);
    if (value) return value;
    if (node.access) this.test(node.access.exits);
    v.b.position = node.position ?? v.b.position;
    value = node.access
      ? this.read(node, node.access)
      : node.type === 'mask'
        ? conditionOf(this, node)
        : this.compute(node);
    made.set(node, value);
    return value;
  }

  /** Leaves the loop if a lane takes one of the first `count` ways out. */
  test(count = this.iteration.exits.length): void {
    const { v, iteration } = this;
    const { b } = v;
    const masks = iteration.exits.slice(this.tested, count).map(({ mask }) => this.mask(mask));
    // A load among them has had the earlier ones tested.
    const pending = masks.slice(masks.length - Math.max(count - this.tested, 0));
    if (pending.length === 0) return;
    this.tested = count;
    const lanes = v.op('bits', 'u64', [
      v.both(
        pending.reduce((x, y) => b.or(x, y)),
        this.active,
      ),
    ]);
    this.leaveIf(b.ne(lanes, 0), count === iteration.exits.length ? lanes : undefined);
  }

  leaveIf(condition: Value, lanes?: Value): void {
    const { b } = this.v;
    const leave = (): void => {
      this.iteration.leave(lanes);
    };
    b.when(condition, leave, true);
    if (b.dead) throw new Obstacle('never');
  }

  private addressOf({ start, step, offset }: Access): Value {
    const { b } = this.v;
    return b.add(b.sub(start, offset), b.mul(this.iteration.k, step));
  }

  private member(node: Node, lane: Lane): Value {
    const access = node.access as Access;
    const { step, span, offset, bytes, exits } = access;
    this.test(exits);
    const records = { stride: step.n, span, members: [{ offset, lane }] };
    const args = [this.addressOf(access), this.iteration.active];
    return this.v.op('deinterleave', lane, args, { from: elementLane(node, bytes), records });
  }

  /** Reads the bytes that hold the lanes' bits, and no others. */
  private bitmap(start: Value, first: Value): Value {
    const { v, iteration } = this;
    const { b, count } = v;
    const place = b.add(first, iteration.k);
    const [address, skipped] = [b.add(start, b.binary('shr', place, 3)), b.and(first, 7)];
    if (this.active !== v.full) {
      const bytes = b.binary('shr', b.add(b.add(skipped, iteration.active), 7), 3);
      const vector = v.op('load', 'u8', [address, v.first(bytes)], { count: 16 });
      return b.and(b.binary('shr', b.transfer('int', vector), skipped), v.full);
    }
    const read = (at: Value, bytes: number): Value =>
      b.access(PROVED, () => b.load('int', at, bytes));
    const whole = read(address, count / 8);
    if (known(skipped) === 0) return whole;
    const last = read(b.add(address, b.binary('shr', b.add(skipped, count - 1), 3)), 1);
    return b.and(b.binary('shr', b.or(whole, b.binary('shl', last, count)), skipped), v.full);
  }

  private poll(node: Node, { start, bytes }: Access): Value {
    const { b } = this.v;
    const type = node.type === 'mask' ? 'int' : node.type;
    const read = (): Value => b.access(PROVED, () => b.reload(type, start, bytes));
    const zero = (): Value => (type === 'int' ? b.int(0) : b.float(0, type));
    return this.v.splat(laneOf(node), b.choose(b.ne(this.activeIn(node.args[0]), 0), read, zero));
  }

  private read(node: Node, access: Access): Value {
    const { v } = this;
    const { op, args, n } = node;
    if (op === 'bitmap') return this.bitmap(scalarOf(args[0]), scalarOf(args[1]));
    if (op === 'table') {
      const operands = [this.lanes(args[0], access.bytes), ...args.slice(1).map(scalarOf)];
      return v.op('lookUp', elementLane(node, access.bytes), operands, { n });
    }
    if (op === 'poll') return this.poll(node, access);
    if (op === 'member') return this.member(node, laneOf(node));
    const [lane, mask] = [elementLane(node, access.bytes), this.activeIn(args[0])];
    if (op === 'load') return v.op('load', lane, [this.addressOf(access), mask]);
    const width = contains(INT32, args[2].range) ? 4 : 8;
    const indices = integerLane(width, INT32);
    return v.op('gather', lane, [scalarOf(args[1]), mask, this.lanes(args[2], width)], {
      n,
      indices,
    });
  }

  private select(node: Node): Value {
    const { v } = this;
    const [mask, x, y] = node.args;
    const arms = [x, y].map((arm) => this.lanes(arm, node.width));
    const [less, more] = mask.op === 'lt' && node.type !== 'int' ? mask.args : [];
    if (less === x && more === y) return v.op('min', laneOf(node), arms);
    if (less === y && more === x) return v.op('max', laneOf(node), arms);
    return v.select(laneOf(node), this.mask(mask), arms[0], arms[1]);
  }

  /** Computes a maths function for several vectors in step, so that each fills the others' waits. */
  static interleave(all: readonly Widening[], node: Node): void {
    const { args, n } = node;
    const operands = all.flatMap((w) => args.slice(1).map((arg) => w.lanes(arg)));
    all.forEach(({ made, v }, at) =>
      made.set(node, v.op('maths', 'f64', operands, { n, part: [at, all.length] })),
    );
  }

  /** Lanes that are masked off get a harmless argument, and with none left the function is skipped. */
  private maths({ args: [path, ...args], n }: Node): Value {
    const { v } = this;
    const [mask, harmless] = [this.activeIn(path), v.splat('f64', v.b.float(HARMLESS))];
    const operands = args.map((arg) => v.select('f64', mask, this.lanes(arg), harmless));
    const call = (): Value => v.op('maths', 'f64', operands, { n });
    return path.constant === 1n ? call() : v.b.choose(v.b.eq(mask, 0), () => harmless, call);
  }

  private shift(node: Node): Value {
    const { op, args, width } = node;
    const [x, count] = args;
    const lane = `${op === 'sar' && x.range.lo < 0n ? 'i' : 'u'}${8 * width}` as Lane;
    const counts = isUniform(count) ? scalarOf(count) : this.lanes(count, width);
    return this.v.op(op === 'shl' ? op : 'shr', lane, [this.lanes(x, width), counts]);
  }

  private compute(node: Node): Value {
    const { v } = this;
    const { op, type, args, width, n } = node;
    const [x, y] = args;
    const lane = laneOf(node);
    const operands = (): Value[] => args.map((arg) => this.lanes(arg, width));
    if (op === 'add' && y.constant === 0n) return this.lanes(x, width);
    switch (op) {
      case 'select':
        return this.select(node);
      case 'maths':
        return this.maths(node);
      case 'shl':
      case 'shr':
      case 'sar':
        return this.shift(node);
      case 'sext':
      case 'transfer':
        return this.lanes(x, width);
      case 'carried':
        return v.op('slide', lane, [this.iteration.carried(node), this.lanes(x, width)]);
      case 'convert': {
        const from = x.type === 'int' ? sourceWidthOf(x) : footprintOf(x);
        return v.convert(this.lanes(x, from), laneOf(x, from), lane);
      }
      case 'wrap':
      case 'clamp':
        return v.op(op, 'i32', [this.lanes(x)], { from: laneOf(x) });
      case 'min':
      case 'max':
        return v.op(op, commonLaneOf(node), operands());
      case 'abs':
        return v.op(op, integerLane(width, x.range), operands());
      case 'mulhi':
      case 'addSaturating':
      case 'subSaturating':
        return v.op(op, elementLane(node, width), operands());
      default: {
        const hasHalves =
          op === 'mul' && type === 'int' && width === 8 && contains(INT32, hull(x.range, y.range));
        return v.op(hasHalves ? 'mulHalves' : (op as LaneOp), lane, operands(), { n });
      }
    }
  }

  /** Computes what the record's stores need. */
  prepare(record: readonly Store[]): void {
    const { v } = this;
    const [{ access, value, mask }] = record;
    const { step, span, bytes } = access;
    const [address, from] = [this.addressOf(access), elementLane(value, bytes)];
    if (step.n === bytes) {
      const args = [address, this.activeIn(mask), this.lanes(value, bytes)];
      this.stores.push(() => v.op('store', from, args));
      return;
    }
    const widths = record.map((store) =>
      isUniform(store.value) ? bytes : Math.max(store.value.width, bytes),
    );
    const members = record.map((store, at) => ({
      offset: store.access.offset,
      lane: laneOf(store.value, widths[at]),
    }));
    const parts = record.flatMap((store, at) => [
      this.mask(store.mask),
      this.lanes(store.value, widths[at]),
    ]);
    const records = { stride: step.n, span, members };
    this.stores.push(() =>
      v.op('interleave', from, [address, this.iteration.active, ...parts], { from, records }),
    );
  }
}
