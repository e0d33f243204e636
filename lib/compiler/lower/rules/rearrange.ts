// Any rearrangement of bytes that is known when compiling.
import { isZero } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import type { Lowering } from '../lowering';
import { blend, bytesIn, lanesOf, logic, zeros } from '../vectors';

/** For each byte of a piece, the byte of one source piece that goes there, or -1. */
type Picks = readonly number[];

const maskOf = (x: Lowering, picks: Picks): Value =>
  lanesOf(x.b, picks.length, 1, (at) => (picks[at] < 0 ? 0 : -1));

const inWords = (picks: Picks): boolean =>
  picks.every((pick, at) =>
    picks[at & ~3] < 0 ? pick < 0 : pick === (picks[at & ~3] & ~3) + (at & 3),
  );

/** The bytes that are not picked may hold anything. */
function moveWords(x: Lowering, source: Value, picks: Picks): Value {
  const order = picks.filter((_, at) => at % 4 === 0).map((pick, at) => (pick < 0 ? at : pick / 4));
  if (order.every((from, at) => from === at)) return source;
  if (order.length === 8)
    return x.op(
      'permutevar8x32_epi32',
      source,
      lanesOf(x.b, 32, 4, (at) => order[at]),
    );
  return x.op(
    'shuffle_epi32',
    source,
    order.reduce((bits, from, at) => bits | (from << (2 * at)), 0),
  );
}

/** The bytes that are not picked are zero. */
function moveBytes(x: Lowering, source: Value, picks: Picks): Value {
  const { b, target } = x;
  const shuffles = target.has('ssse3');
  // One shuffle moves all bytes that stay in their half. Without it, one shift moves all that go equally far.
  const wayOf = (pick: number, at: number): number => (shuffles ? (pick ^ at) & 16 : at - pick);
  const ways = new Set(picks.flatMap((pick, at) => (pick < 0 ? [] : wayOf(pick, at))));
  const parts = [...ways].map((way) => {
    const own = picks.map((pick, at) => (pick >= 0 && wayOf(pick, at) === way ? pick : -1));
    if (!shuffles)
      return logic(
        x,
        'and',
        x.op(way < 0 ? 'bsrli_si' : 'bslli_si', source, Math.abs(way)),
        maskOf(x, own),
      );
    const from = way === 0 ? source : x.op('permute4x64_epi64', source, 0x4e);
    return x.op(
      'shuffle_epi8',
      from,
      lanesOf(b, picks.length, 1, (at) => (own[at] < 0 ? -1 : own[at] & 15)),
    );
  });
  return parts.reduce((all, part) => logic(x, 'or', all, part));
}

/** `from` gives, for each lane of the result, its lane among the sources end to end, or -1 for zero. */
export function rearrange(
  x: Lowering,
  sources: readonly Value[],
  bytes: number,
  lane: number,
  from: (index: number) => number,
): Value {
  const { b } = x;
  if (x.target.neon) return x.target.neon.rearrange(b, sources, bytes, lane, from);
  const size = Math.min(bytes, bytesIn(sources[0]), x.target.integerBytes, 32);
  const pieces = sources.flatMap((source) => b.pieces(source, size));
  const results = Array.from({ length: bytes / size }, (_, index) => {
    const picksBySource = new Map<Value, number[]>();
    for (let at = 0; at < size; at++) {
      const start = lane * from(Math.floor((index * size + at) / lane));
      const source = start < 0 ? undefined : pieces[Math.floor(start / size)];
      if (source === undefined || isZero(source)) continue;
      const picks = picksBySource.get(source) ?? Array<number>(size).fill(-1);
      picks[at] = (start % size) + (at % lane);
      picksBySource.set(source, picks);
    }
    const groups = [...picksBySource];
    if (!groups.every(([, picks]) => inWords(picks))) {
      return groups
        .map(([source, picks]) => moveBytes(x, source, picks))
        .reduce((p, q) => logic(x, 'or', p, q));
    }
    const isFull = groups.flatMap(([, picks]) => picks.filter((pick) => pick >= 0)).length === size;
    return groups.reduce(
      (result, [source, picks], at) => {
        const moved = moveWords(x, source, picks);
        return at === 0 && isFull ? moved : blend(x, maskOf(x, picks), moved, result, 4);
      },
      zeros(b, size),
    );
  });
  return b.join(results);
}
