// Accesses at a computed index. In general a load is a gather, and a store keeps the loop scalar. These do better:
//
//   key[i & 3]                          the same vector in every iteration
//   hex[byte >> 4]                      a permutation of a table that is held in registers
//   valid[i >> 3] & (1 << (i & 7))      a mask, read as it is
//   a[i] > a[best]                      a running maximum beside `best`
//   if (c) out[n++] = x                 a compressing store
import { MOST_COEFFICIENT } from '../../analysis/affine';
import { log2 } from '../../ir/fold';
import { known, within } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import { ANY, SAFE, signedBits } from '../../ir/ranges';
import { INT32 } from './graph';
import type { Graph } from './graph';
import { loadNode } from './memory';
import type { Memory, Store } from './memory';
import { Node, isAffine, isUniform, scalarOf } from './nodes';
import type { Access } from './nodes';
import { Obstacle } from './obstacles';
import type { Preheader } from './preheader';
import { Vectors } from './vectors';

interface Element {
  readonly array: Value;
  readonly index: Node;
  readonly scale: number;
}

/** A load at the index that a parameter holds. `param` stands for its value. */
export interface Shadow extends Element {
  readonly old: Value;
  readonly param: Node;
  /** The sign of so many bits is extended. */
  readonly bits?: number;
}

/** A store at the index that a parameter holds. */
export type Append = Store & Element;

const LONGEST_PERIOD = 8;
const LARGEST_TABLE = 2n ** 40n;

/** The same low 32 bits, less what JavaScript's bitwise operators do to the rest. */
function word(node: Node): Node {
  const { op, n, args } = node;
  const isCut = (op === 'sext' && n === 32) || (op === 'and' && args[1].constant === 0xffffffffn);
  return isCut ? word(args[0]) : node;
}

/** If the node is `op` of a linear one and a constant: those two. */
function linearBy(op: 'and' | 'shift', { op: its, args }: Node): [Node, number] | [] {
  const fits = op === 'and' ? its === 'and' : its === 'shr' || its === 'sar';
  const linear = fits && args[1].constant !== undefined ? args[0].linear : undefined;
  return linear ? [linear, Number(args[1].constant)] : [];
}

/** What the index has been checked against, given the operands of the comparison that guards its access. */
const lengthIn = (check: readonly Node[], index: Node): Value | undefined =>
  check[0] === index && isUniform(check[1]) ? scalarOf(check[1]) : undefined;

export class Indexed {
  readonly shadows: Shadow[] = [];
  readonly appends: Append[] = [];
  /** No vector may have fewer lanes, or more. */
  leastLanes = 4;
  mostLanes = 64;
  private readonly elements = new Map<Node, { array: Node; index: Node; scale: number }>();
  /** For a load of a bitmap's word: the number of each iteration's bit, and the mask of those that are set. */
  private readonly bitmaps = new Map<Node, { place: Node; bits: number; mask: Node }>();

  constructor(
    private readonly g: Graph,
    private readonly before: Preheader,
    private readonly memory: Memory,
    /** How large a table of such elements can be held in registers. */
    private readonly tableBytes: (element: number) => number,
  ) {}

  element(array: Node, index: Node, scale: number): Node {
    const { g } = this;
    const address = g.integer('add', array, g.integer('mul', index, g.int(scale)));
    if (!isAffine(address)) this.elements.set(address, { array, index, scale });
    return address;
  }

  private elementAt(old: Value, address: Node): Element {
    const { op, args } = address;
    const sum = op === 'add' ? { array: args[1], index: args[0], scale: 1 } : undefined;
    const element = this.elements.get(address) ?? sum;
    if (!element || !isUniform(element.array)) throw new Obstacle('rows', old.position);
    return { ...element, array: scalarOf(element.array) };
  }

  /** The least and the most that an index is in any iteration. */
  private endsOf({ op, args, linear, range }: Node): Value[] {
    const { g, before } = this;
    const { b } = g;
    const step = linear && within(range, -SAFE, SAFE) ? known(g.stepOf(linear)) : undefined;
    if (linear && step !== undefined && Math.abs(step) <= MOST_COEFFICIENT) {
      const ends = [scalarOf(linear), b.add(scalarOf(linear), b.mul(before.last, step))];
      return step < 0 ? ends.reverse() : ends;
    }
    const keepsOrder =
      op === 'sar' ||
      (op === 'shr' && args[0].range.lo >= 0n) ||
      (op === 'add' && within(range, -SAFE, SAFE));
    if (!keepsOrder || !isUniform(args[1])) return [b.int(range.lo), b.int(range.hi)];
    return this.endsOf(args[0]).map((end) => b.binary(op, end, scalarOf(args[1])));
  }

  /** It covers all the elements from `first` to `last`. */
  private accessTo(old: Value, { array, scale }: Element, [first, last]: readonly Value[]): Access {
    const { g, before, memory } = this;
    const { b } = g;
    before.require(b.and(b.le(-LARGEST_TABLE, first), b.le(last, LARGEST_TABLE)));
    const extent = b.add(b.mul(b.sub(last, first), scale), old.n);
    const access = memory.access(old, b.add(array, b.mul(first, scale)), b.int(0), extent);
    memory.accesses.push(access);
    return access;
  }

  private periodic(old: Value, { array, index, scale }: Element): Node | undefined {
    const { g, before } = this;
    const { b } = g;
    const [linear, bits = 0] = linearBy('and', index);
    const period = bits + 1;
    if (!linear || log2(period) < 0 || period > LONGEST_PERIOD) return undefined;
    before.require(b.le(bits, before.last));
    this.leastLanes = Math.max(this.leastLanes, period);
    const elements = Array.from({ length: period }, (_, phase) => {
      const at = b.and(b.add(scalarOf(linear), b.mul(g.stepOf(linear), phase)), bits);
      return g.uniform(before.load(old, b.add(array, b.mul(at, scale))));
    });
    return elements.reduce((others, element, phase) => {
      const mask = new Node('phase', 'mask', [], ANY, period);
      return g.select(Object.assign(mask, { scalar: b.int(phase) }), element, others);
    });
  }

  /** As much of the table is loaded as its array has. An index beyond that has failed its check. */
  private lookUp(old: Value, { array, index, scale }: Element, access: Access): Node | undefined {
    const { g, before, memory } = this;
    const { b } = g;
    const bytes = Number(index.range.hi + 1n) * scale;
    const fits = scale === old.n && index.range.lo >= 0n && bytes <= this.tableBytes(scale);
    const [offset, size] =
      (fits && !memory.isPolled(old) ? before.placeOf(array) : undefined) ?? [];
    if (!offset || !size) return undefined;
    const there = b.select(b.ltu(offset, size), b.min(b.sub(size, offset), bytes), 0);
    const v = new Vectors(b, bytes <= 16 && scale === 1 ? 16 : 64);
    const registers = Array.from(
      { length: 2 ** Math.ceil(Math.log2(Math.max(bytes / v.count, 1))) },
      (_, at) => {
        const count = b.min(b.sub(there, at * v.count), v.count);
        const mask = b.select(b.lt(0, count), v.first(b.max(count, 1)), 0);
        return g.uniform(v.op('load', 'u8', [b.add(array, at * v.count), mask]), 'mask');
      },
    );
    return loadNode('table', old, access, [index, ...registers], bytes);
  }

  /** Notes that a word may turn out to be used for one bit. */
  private noteBitmap(
    old: Value,
    { array, index, scale }: Element,
    load: Node,
    isCertain: boolean,
  ): void {
    const { g, before } = this;
    const { b } = g;
    const isOffset = index.op === 'add' && isUniform(index.args[1]);
    const [place, shift = 0] = linearBy('shift', isOffset ? index.args[0] : index);
    if (
      !place ||
      known(g.stepOf(place)) !== 1 ||
      2 ** shift !== 8 * scale ||
      scale !== old.n ||
      scale > 4
    )
      return;
    const start = b.add(array, isOffset ? b.mul(scalarOf(index.args[1]), scale) : 0);
    const ends = [b.int(0), before.last].map((k) =>
      b.add(start, b.binary('sar', b.add(scalarOf(place), k), 3)),
    );
    if (!isCertain && !before.provesInside(ends, 1)) return;
    before.require(b.le(0, scalarOf(place)));
    const mask = new Node('bitmap', 'mask', [g.uniform(start), g.uniform(scalarOf(place))]);
    this.bitmaps.set(load, {
      place,
      bits: 8 * scale,
      mask: Object.assign(mask, { access: load.access }),
    });
  }

  /** The mask of the iterations whose bit is set, if `count` picks that from the word. */
  private bitIn(given: Node, count: Node): Node | undefined {
    const bitmap = this.bitmaps.get(given.op === 'sext' ? given.args[0] : word(given));
    const [place, bits] = linearBy('and', count);
    if (!bitmap || !place || bits !== bitmap.bits - 1) return undefined;
    if (place.scalar !== bitmap.place.scalar || place.step !== bitmap.place.step) return undefined;
    [this.leastLanes, this.mostLanes] = [Math.max(this.leastLanes, 8), 32];
    return bitmap.mask;
  }

  /** For `(word >> (i & 7)) & 1`. */
  bitOf(x: Node, y: Node): Node | undefined {
    const { op, args } = word(x);
    const isShift = y.constant === 1n && (op === 'shr' || op === 'sar');
    const mask = isShift ? this.bitIn(word(args[0]), args[1]) : undefined;
    return mask && this.g.bit(mask);
  }

  /** For `(word & (1 << (i & 7))) === 0`. */
  isClear(x: Node, y: Node): Node | undefined {
    const { op, args } = word(x);
    if (y.constant !== 0n || op !== 'and') return undefined;
    const [bit, other] = (word(args[0]).op === 'shl' ? args : args.toReversed()).map(word);
    const mask =
      bit.op === 'shl' && bit.args[0].constant === 1n ? this.bitIn(other, bit.args[1]) : undefined;
    return mask && this.g.not(mask);
  }

  /** A shadow whose sign is extended is another, so that it is compared as it is carried. */
  extendedShadow(node: Node, bits: number): Node | undefined {
    const shadow = this.shadows.find(({ param }) => param === node);
    const param = new Node('carried', 'int', [], signedBits(BigInt(bits)));
    return shadow?.old.n === bits / 8 && this.shadows.push({ ...shadow, param, bits })
      ? param
      : undefined;
  }

  load(old: Value, address: Node, mask: Node, check: readonly Node[]): Node {
    const { g, before, memory } = this;
    const { b } = g;
    const element = this.elementAt(old, address);
    const { array, index, scale } = element;
    if (index.isCursor) {
      const param = loadNode('carried', old, undefined, []);
      this.shadows.push({ ...element, old, param });
      return param;
    }
    const length = lengthIn(check, index);
    const access = this.accessTo(
      old,
      element,
      length ? [b.int(0), b.sub(length, 1)] : this.endsOf(index),
    );
    const held =
      (memory.mayHoist(old, mask) ? this.periodic(old, element) : undefined) ??
      this.lookUp(old, element, access);
    const isWide = length !== undefined && index.range.hi > INT32.hi && !held;
    if (isWide) before.require(b.le(length, INT32.hi));
    const load =
      held ??
      loadNode(
        'gather',
        old,
        access,
        [mask, g.uniform(array), isWide ? g.sext(index, 32) : index],
        scale,
      );
    if (load.access) this.noteBitmap(old, element, load, mask.constant === 1n);
    return load;
  }

  store(old: Value, address: Node, value: Node, mask: Node, check: readonly Node[]): void {
    const { b } = this.g;
    const element = this.elementAt(old, address);
    const { index, scale } = element;
    if (!index.isCursor || scale !== old.n) throw new Obstacle('scatter', old.position);
    const first = scalarOf(index);
    const [last, length] = [b.add(first, this.before.last), lengthIn(check, index)];
    const access = this.accessTo(old, element, [
      first,
      length ? b.min(last, b.sub(length, 1)) : last,
    ]);
    this.appends.push({
      ...element,
      access: Object.assign(access, { isAppend: true }),
      mask,
      value,
    });
  }
}
