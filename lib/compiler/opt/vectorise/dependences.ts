// Whether several iterations can run at once: all their loads, and then all their stores. They can unless
// a store overlaps a load that should have come after it, or another store, within that many iterations.
//
//   a[i] = a[i + 1]       any number of lanes
//   a[i] = a[i - 8]       up to 8
//   out[i] = a[i]         unless `out` starts less than a vector after `a`, which is tested at run time
import { affineOf, sumOf } from '../../analysis/affine';
import type { Builder } from '../../ir/builder';
import { known } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import type { Access } from './nodes';
import { Obstacle } from './obstacles';
import type { Preheader } from './preheader';

const MOST_TESTS = 48;
const LARGEST_STEP = 2n ** 22n;

interface Member {
  readonly access: Access;
  /** From the group's base. */
  readonly offset: number;
}

/** Accesses that stay a constant distance apart. */
export interface Group {
  readonly base: Value;
  readonly step: Value;
  /** The step, if it is a constant other than 0. */
  readonly stride: number | undefined;
  readonly members: Member[];
}

const isElement = ({ extent, bytes, isAppend }: Access): boolean =>
  known(extent) === bytes && !isAppend;

export function groupsOf(b: Builder, accesses: readonly Access[]): Group[] {
  const groups: Group[] = [];
  for (const access of accesses) {
    const { start, step } = access;
    const { terms, constant } = affineOf(start);
    const isNear = BigInt.asIntN(40, constant) === constant;
    const [base, offset] = isNear ? [sumOf(b, [...terms]), Number(constant)] : [start, 0];
    const stride = known(step) === 0 ? undefined : known(step);
    const group = groups.find(
      (one) =>
        one.base === base &&
        one.step === step &&
        isElement(access) &&
        isElement(one.members[0].access),
    );
    if (group) group.members.push({ access, offset });
    else groups.push({ base, step, stride, members: [{ access, offset }] });
  }
  return groups;
}

/** The pairs of a store and any other access. */
function pairsOf(first: Group, second: Group): [Member, Member][] {
  return first.members.flatMap((store) =>
    second.members.flatMap((other): [Member, Member][] =>
      store.access.isStore && other.access !== store.access ? [[store, other]] : [],
    ),
  );
}

/** How many iterations after the store's, at least and at most, the other access must not meet it. */
function windowOf({ access: store }: Member, { access: other }: Member, lanes: number): number[] {
  return [other.isStore ? 1 - lanes : other.order > store.order ? 0 : 1, lanes - 1];
}

/** Whether they would meet if their groups had one base. */
function collides([store, other]: [Member, Member], stride: number, lanes: number): boolean {
  const [least, most] = windowOf(store, other, lanes);
  for (let later = least; later <= most; later++) {
    const distance = other.offset + stride * later - store.offset;
    if (distance < store.access.bytes && -distance < other.access.bytes) return true;
  }
  return false;
}

/** An access that keeps so many iterations from running at once, whatever the arrays are. */
export function conflictIn(groups: readonly Group[], lanes: number): Access | undefined {
  for (const group of groups) {
    const pair = pairsOf(group, group).find((one) => collides(one, group.stride ?? 0, lanes));
    if (pair) return pair[1].access;
  }
  return undefined;
}

/** Groups with one stride keep their distance, so only a short range of distances is wrong. */
function keepDistance(
  b: Builder,
  first: Group,
  second: Group,
  stride: number,
  lanes: number,
): Value {
  const [ahead, behind] = [pairsOf(first, second), pairsOf(second, first)];
  // The values of `first.base - second.base`, ends excluded, with which a pair may meet.
  const wrong = [ahead, behind].flatMap((pairs, side) =>
    pairs.flatMap(([store, other]) => {
      const moves = windowOf(store, other, lanes).map((later) => stride * later);
      const gap = other.offset - store.offset;
      const ends = [
        gap + Math.min(...moves) - store.access.bytes,
        gap + Math.max(...moves) + other.access.bytes,
      ];
      return side === 0 ? ends : ends.map((end) => -end);
    }),
  );
  const [lo, hi] = [Math.min(...wrong), Math.max(...wrong)];
  const distance = b.sub(first.base, second.base);
  const isFar = b.not(b.ltu(b.sub(distance, lo + 1), hi - lo - 1));
  const worksInPlace =
    lo < 0 && hi > 0 && ![...ahead, ...behind].some((pair) => collides(pair, stride, lanes));
  return worksInPlace ? b.or(isFar, b.eq(distance, 0)) : isFar;
}

/** Its lowest address in the whole loop, and the one after its highest. */
function extentOf(b: Builder, { base, step, members }: Group, before: Preheader): [Value, Value] {
  before.require(b.between(step, -LARGEST_STEP, LARGEST_STEP));
  const moved = b.mul(step, before.last);
  const lowest = Math.min(...members.map(({ offset }) => offset));
  const ends = members.map(({ offset, access }) => b.add(access.extent, offset));
  const [down, up] =
    known(step) === undefined
      ? [b.min(moved, 0), b.max(moved, 0)]
      : step.n < 0
        ? [moved, 0]
        : [0, moved];
  return [
    b.add(b.add(base, down), lowest),
    b.add(
      b.add(base, up),
      ends.reduce((x, y) => b.max(x, y)),
    ),
  ];
}

/** A filter may work in place: if its stores start no later than these loads, they never catch up with them. */
function staysBehind(
  { members: [{ access: store }] }: Group,
  { members, stride = 0 }: Group,
): boolean {
  const isEarlierLoad = ({ access }: Member): boolean =>
    !access.isStore && access.order < store.order;
  return store.isAppend === true && stride >= store.bytes && members.every(isEarlierLoad);
}

/** Leaves the loop to scalar code if its arrays overlap in a way that matters. Gives the number of tests. */
export function testOverlaps(
  b: Builder,
  groups: readonly Group[],
  lanes: number,
  before: Preheader,
): number {
  const writes = ({ members }: Group): boolean => members.some(({ access }) => access.isStore);
  const pairs = groups.flatMap((first, at) =>
    groups
      .slice(at + 1)
      .flatMap((second) => (writes(first) || writes(second) ? [[first, second]] : [])),
  );
  if (pairs.length > MOST_TESTS) throw new Obstacle('arrays');
  for (const [first, second] of pairs) {
    if (first.stride !== undefined && first.step === second.step) {
      before.require(keepDistance(b, first, second, first.stride, lanes), 'dependence');
      continue;
    }
    const [[low, high], [otherLow, otherHigh]] = [first, second].map((group) =>
      extentOf(b, group, before),
    );
    const isBefore = staysBehind(first, second) ? b.le(low, otherLow) : b.le(high, otherLow);
    before.require(
      b.or(isBefore, b.le(staysBehind(second, first) ? otherLow : otherHigh, low)),
      'dependence',
    );
  }
  return pairs.length;
}

/** The accesses that are members of one record, which are loaded or stored together. Sets their offsets and spans. */
export function recordsIn(
  { members, stride = 0 }: Group,
  belongs: (access: Access) => boolean,
): Access[][] {
  const records: Member[][] = [];
  for (const member of members
    .filter(({ access }) => belongs(access))
    .sort((x, y) => x.offset - y.offset)) {
    const { access, offset } = member;
    const fits = ([first]: Member[]): boolean =>
      first.access.bytes === access.bytes &&
      (offset - first.offset) % access.bytes === 0 &&
      offset - first.offset < Math.abs(stride) &&
      (access.isStore || first.access.exits === access.exits);
    const record = records.find(fits);
    if (record) record.push(member);
    else records.push([member]);
  }
  return records.map((record) => {
    const span = record[record.length - 1].offset - record[0].offset + record[0].access.bytes;
    return record.map(({ access, offset }) =>
      Object.assign(access, { offset: offset - record[0].offset, span }),
    );
  });
}
