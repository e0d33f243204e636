// Elements with a stride, such as one channel of RGBA pixels. The memory of a vector's records is moved in
// whole registers, of which the last is pulled back so that it ends with the last element.
import { regroup } from '../../analysis/affine';
import { bytesOfLanes, fullMask, sizeOfLane } from '../../ir/lanes';
import type { Lane, Lanes, Records } from '../../ir/lanes';
import { known } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import type { Lowering } from '../lowering';
import { loadLow, storeLow } from '../plain-memory';
import { copyElement, eachBit } from '../rules/masked-memory';
import { ANY, permute, permutesWhole } from './permute';
import type { Origin } from './permute';
import { bytesOf, call, isFull } from './spelling';
import type { Spelling, Spellings } from './spelling';

/** The memory from the lowest element to the end of the highest. */
class Area {
  readonly records: Records;
  readonly element: number;
  /** The size of the pieces that it is moved in, and where each starts. */
  readonly piece: number;
  readonly starts: number[];
  private readonly bytes: number;
  private readonly first: number;

  constructor(
    private readonly x: Lowering,
    private readonly address: Value,
    private readonly active: Value,
    readonly lanes: Lanes,
    stores: boolean,
  ) {
    const { stride, span } = (this.records = lanes.records as Records);
    this.element = sizeOfLane(lanes.from as Lane);
    this.bytes = (lanes.count - 1) * Math.abs(stride) + span;
    this.first = stride < 0 ? this.bytes - span : 0;
    const most = permutesWhole(x, this.element) || stores ? x.target.integerBytes : 16;
    this.piece = Math.min(most, 2 ** Math.floor(Math.log2(this.bytes)));
    this.starts = Array.from({ length: Math.ceil(this.bytes / this.piece) }, (_, at) =>
      Math.min(at * this.piece, this.bytes - this.piece),
    );
  }

  get isWhole(): boolean {
    return known(this.active) === this.lanes.count;
  }

  /** Of a lane's record. */
  placeOf(lane: number): number {
    return this.first + lane * this.records.stride;
  }

  addressAt(place: number): Value {
    return regroup(this.x.b, this.x.b.add(this.address, place - this.first));
  }

  /** The bytes of a piece that are within the active records. */
  activeAt(start: number): Value {
    const { b } = this.x;
    const { stride, span } = this.records;
    if (this.isWhole) return b.int(fullMask(this.piece));
    const used = b.add(b.mul(this.active, Math.abs(stride)), span - Math.abs(stride));
    const count = b.sub(stride < 0 ? b.sub(this.bytes, used) : used, start);
    const low = this.x.named('_bzhi_u64', -1, b.min(b.max(count, 0), this.piece));
    return stride < 0 ? b.xor(low, fullMask(this.piece)) : low;
  }
}

const deinterleave: Spelling = (x, [address, active], lanes) => {
  const area = new Area(x, address, active, lanes, false);
  const { piece, starts, element, records } = area;
  const size = sizeOfLane(lanes.lane);
  const pieces = starts.map((start) =>
    area.isWhole
      ? loadLow(x, area.addressAt(start), piece)
      : call(x, piece, 'maskz_loadu_epi8', area.activeAt(start), area.addressAt(start)),
  );
  const pattern = Array.from({ length: bytesOf(lanes) }, (_, at): Origin => {
    if (at >= lanes.count * size) return ANY;
    const place = area.placeOf(Math.floor(at / size)) + records.members[0].offset + (at % size);
    const source = Math.floor(place / piece);
    return at % size < element ? [source, place - starts[source]] : undefined;
  });
  return permute(x, pieces, pattern);
};

/** Without masks, elements that are not all written go from the scratch to their places one by one. */
function storeEach(
  x: Lowering,
  area: Area,
  masks: readonly Value[],
  vectors: readonly Value[],
): void {
  const { b } = x;
  const { element, lanes, records } = area;
  records.members.forEach(({ offset, lane }, member) => {
    x.store(x.scratch(), vectors[member]);
    const copy = (at: Value): void => {
      const to = b.add(area.addressAt(area.placeOf(0) + offset), b.mul(at, records.stride));
      copyElement(b, regroup(b, to), x.scratch(0, b.mul(at, sizeOfLane(lane))), element);
    };
    if (!isFull(masks[member], lanes.count)) eachBit(b, masks[member], copy);
    else for (let at = 0; at < lanes.count; at++) copy(b.int(at));
  });
}

const interleave: Spelling = (x, [address, active, ...parts], lanes) => {
  const { b } = x;
  const area = new Area(x, address, active, lanes, true);
  const { piece, starts, element, records } = area;
  const { count } = lanes;
  const [masks, vectors] = [0, 1].map((side) => parts.filter((_, at) => at % 2 === side));
  const origins = new Map<number, Origin>();
  records.members.forEach(({ offset, lane }, member) => {
    for (let at = 0; at < count * element; at++) {
      const [index, byte] = [Math.floor(at / element), at % element];
      origins.set(area.placeOf(index) + offset + byte, [member, index * sizeOfLane(lane) + byte]);
    }
  });
  const areAll = masks.every((mask) => isFull(mask, count));
  const isDense =
    areAll && area.isWhole && records.members.length * element === Math.abs(records.stride);
  if (!isDense && !x.target.hasMasks) {
    storeEach(x, area, masks, vectors);
    return active;
  }
  const signs = areAll
    ? []
    : records.members.map(({ lane }, at) =>
        x.masks.asVector(masks[at], sizeOfLane(lane), bytesOfLanes(lane, count)),
      );
  for (const start of starts) {
    const pattern = Array.from({ length: Math.max(piece, 16) }, (_, at) =>
      at < piece ? origins.get(start + at) : undefined,
    );
    const value = permute(
      x,
      vectors,
      pattern.map((origin) => origin ?? ANY),
    );
    if (isDense) {
      storeLow(x, area.addressAt(start), value, piece);
      continue;
    }
    const written = areAll
      ? b.int(pattern.reduce((bits, origin, at) => (origin ? bits | (1n << BigInt(at)) : bits), 0n))
      : call(x, piece, 'movepi8_mask', permute(x, signs, pattern));
    call(
      x,
      piece,
      'mask_storeu_epi8',
      area.addressAt(start),
      area.isWhole ? written : b.and(written, area.activeAt(start)),
      value,
    );
  }
  return active;
};

export const RECORDS: Spellings = { deinterleave, interleave };
