// Building operations on a fixed number of lanes.
import type { Builder, Integer } from '../../ir/builder';
import { bytesOfLanes, fullMask, numberOf, sizeOfLane } from '../../ir/lanes';
import type { Lane, LaneOp, Lanes } from '../../ir/lanes';
import { vectorOf } from '../../ir/nodes';
import type { Type, Value } from '../../ir/nodes';
import { contains, signedBits } from '../../ir/ranges';
import type { Range } from '../../ir/ranges';
import type { Node } from './nodes';
import { PROVED } from './preheader';

type More = Partial<Lanes>;

const GIVE_INTEGERS = new Set<LaneOp>(['eq', 'lt', 'le', 'count', 'bits']);
const GIVE_SCALARS = new Set<LaneOp>(['extract', 'reduce']);
const LOADS = new Set<LaneOp>(['load', 'gather', 'deinterleave']);
const STORES = new Set<LaneOp>(['store', 'interleave', 'compress']);

/** Signed, unless only an unsigned one holds the range. */
export function integerLane(width: number, range: Range): Lane {
  const isUnsigned = width < 8 && range.lo >= 0n && !contains(signedBits(BigInt(8 * width)), range);
  return `${isUnsigned ? 'u' : 'i'}${8 * width}` as Lane;
}

export const laneOf = ({ type, width, range }: Node, bytes = width): Lane =>
  type === 'f32' || type === 'f64' ? type : integerLane(bytes, range);

/** The lanes that elements of this size are moved in. */
export const elementLane = ({ type }: Node, bytes: number): Lane =>
  type === 'int' ? (`u${8 * bytes}` as Lane) : (type as Lane);

export class Vectors {
  /** The mask of all lanes. */
  readonly full: Value;

  constructor(
    readonly b: Builder,
    readonly count: number,
  ) {
    this.full = b.int(fullMask(count));
  }

  op(op: LaneOp, lane: Lane, args: readonly Value[], more: More = {}): Value {
    const { b } = this;
    const lanes = { op, lane, count: this.count, ...more };
    const n = numberOf(lanes);
    let type: Type = vectorOf(bytesOfLanes(lane, lanes.count));
    if (GIVE_INTEGERS.has(op)) type = 'int';
    else if (GIVE_SCALARS.has(op)) type = lane === 'f32' || lane === 'f64' ? lane : 'int';
    if (STORES.has(op)) return b.access(PROVED, () => b.lanes('lanes.store', 'void', args, n));
    return b.access(PROVED, () => b.lanes(LOADS.has(op) ? 'lanes.load' : 'lanes', type, args, n));
  }

  splat(lane: Lane, scalar: Integer, more?: More): Value {
    return this.op('splat', lane, [this.b.value(scalar)], more);
  }

  /** 0, 1, 2 and so on. */
  indices(lane: Lane): Value {
    const bytes = new Uint8Array(bytesOfLanes(lane, this.count));
    for (let index = 0; index < this.count; index++) bytes[index * sizeOfLane(lane)] = index;
    return this.b.constant(vectorOf(bytes.length), bytes);
  }

  convert(vector: Value, from: Lane, to: Lane): Value {
    const isSame =
      sizeOfLane(from) === sizeOfLane(to) && from.startsWith('f') === to.startsWith('f');
    return isSame ? vector : this.op('convert', to, [vector], { from });
  }

  select(lane: Lane, mask: Value, set: Value, clear: Value): Value {
    return mask === this.full ? set : this.op('select', lane, [mask, set, clear]);
  }

  /** Of two masks. */
  both(x: Value, y: Value): Value {
    return x === this.full ? y : y === this.full ? x : this.b.and(x, y);
  }

  /** The mask of the first `active` lanes, from 1 to all of them. */
  first(active: Value): Value {
    const { b } = this;
    return active.op === 'const'
      ? b.int(fullMask(active.n))
      : b.binary('shr', -1, b.sub(64, active));
  }
}
