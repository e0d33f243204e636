// Permutations.
import type { Value } from '../../ir/nodes';
import type { Call, Lowering, Rule, Rules } from '../lowering';
import { all, blend, byPieces, bytesIn, concatenate, logic } from '../vectors';
import { negative } from './compare';
import { rearrange } from './rearrange';

/** Picks among candidates by the bits of the indices from `bit` up, each moved to where `blendv` reads it. */
function pickAmong(
  x: Lowering,
  candidates: readonly Value[],
  indices: Value,
  bit: number,
  lane: 1 | 4,
): Value {
  if (candidates.length === 1) return candidates[0];
  const chosen = x.op(lane === 4 ? 'slli_epi32' : 'slli_epi16', indices, 8 * lane - 1 - bit);
  const fewer = Array.from({ length: candidates.length / 2 }, (_, at) =>
    x.op(
      lane === 4 ? 'blendv_ps' : 'blendv_epi8',
      candidates[2 * at],
      candidates[2 * at + 1],
      chosen,
    ),
  );
  return pickAmong(x, fewer, indices, bit + 1, lane);
}

/** Indices of lanes, as the indices of their halves. */
function halved(x: Lowering, indices: Value, lane: number): Value {
  const bits = 8 * lane;
  const doubled = logic(x, 'and', x.op(`slli_epi${bits}`, indices, 1), all(x, indices, lane, 0xfe));
  const both = logic(x, 'or', doubled, x.op(`slli_epi${bits}`, doubled, bits / 2));
  return logic(x, 'or', both, all(x, indices, lane, 2 ** (bits / 2)));
}

/** One lane at a time, through memory. Narrow lanes are gathered into words first. */
function byMemory(
  x: Lowering,
  tables: readonly Value[],
  indices: Value,
  lane: number,
  startOf: (byte: number) => number,
  count: number,
): Value {
  const { b } = x;
  const bytes = bytesIn(indices);
  tables.forEach((table, at) => x.store(x.scratch(64 + at * bytesIn(table)), table));
  x.store(x.scratch(), logic(x, 'and', indices, all(x, indices, lane, count - 1)));
  const element = (byte: number): Value => {
    const offset = b.mul(b.reload('int', x.scratch(byte), 1), lane);
    return b.reload('int', x.scratch(64 + startOf(byte), offset), lane);
  };
  const words = Array.from({ length: bytes / 8 }, (_, index) => {
    let word = b.int(0);
    for (let at = 0; at < 8; at += lane)
      word = b.or(word, b.binary('shl', element(8 * index + at), 8 * at));
    return b.transfer('v128', word);
  });
  return concatenate(x, words, 8);
}

/** Each lane of the result is the lane of the tables, end to end, that the same lane of `indices` names. */
export function lookUp(x: Lowering, tables: readonly Value[], indices: Value, lane: number): Value {
  const { b, target } = x;
  const bytes = bytesIn(indices);
  const count = (tables.length * bytesIn(tables[0])) / lane;
  const { data } = indices;
  if (data) return rearrange(x, tables, bytes, lane, (at) => data[at * lane] % count);
  if (target.neon) return target.neon.lookUp(b, tables, indices, lane);
  if (!target.has('ssse3')) return byMemory(x, tables, indices, lane, () => 0, count);
  if (lane === 1 && target.has('avx512f')) {
    // Words can be permuted, and then each gives one of its bytes.
    const byteAt = (places: Value): Value => {
      const halves = x.op('srli_epi16', places, 1);
      const word =
        tables.length === 1
          ? x.op('permutexvar_epi16', halves, tables[0])
          : x.op('permutex2var_epi16', tables[0], halves, tables[1]);
      return x.op(
        'srlv_epi16',
        word,
        logic(x, 'and', x.op('slli_epi16', places, 3), all(x, indices, 2, 8)),
      );
    };
    const odd = x.op('slli_epi16', byteAt(x.op('srli_epi16', indices, 8)), 8);
    return logic(x, 'or', logic(x, 'and', byteAt(indices), all(x, indices, 2, 0xff)), odd);
  }
  if (lane === 4 && target.has('avx2') && bytes >= 32) {
    const pieces = tables.flatMap((table) => b.pieces(table, 32));
    const each = (own: Value): Value =>
      pickAmong(
        x,
        pieces.map((piece) => x.op('permutevar8x32_epi32', piece, own)),
        own,
        3,
        4,
      );
    return byPieces(x, [indices], each);
  }
  if (lane > 1) return lookUp(x, tables, halved(x, indices, lane), lane / 2);
  const blocks = tables.flatMap((table) => b.pieces(table, 16));
  return byPieces(x, [indices], (own) => {
    const low = logic(x, 'and', own, all(x, own, 1, 15));
    const repeated = blocks.map((block) => b.join(Array<Value>(bytesIn(own) / 16).fill(block)));
    return pickAmong(
      x,
      repeated.map((block) => x.op('shuffle_epi8', block, low)),
      own,
      4,
      1,
    );
  });
}

const shuffleBytes: Rule = (x, [a, indices], { bytes }) => {
  const { data } = indices;
  if (data)
    return rearrange(x, [a], bytes, 1, (at) =>
      data[at] & 0x80 ? -1 : (at & ~15) + (data[at] & 15),
    );
  const picked = byMemory(x, [a], indices, 1, (byte) => byte & ~15, 16);
  return blend(x, negative(x, indices, 1), all(x, a, 1, 0), picked, 1);
};

/** A rule from where each lane of `size` bytes comes from. By default they are the intrinsic's lanes. */
const fixed =
  (from: (at: number, count: number, call: Call) => number, size?: number, swapped = false): Rule =>
  (x, sources, call) => {
    const lane = size ?? call.lane;
    return rearrange(x, swapped ? sources.toReversed() : sources, call.bytes, lane, (at) =>
      from(at, call.bytes / lane, call),
    );
  };

const duplicate: Rule = (x, [a], { intrinsic, lane }) =>
  x.op('shuffle_epi32', a, lane === 8 ? 0x44 : intrinsic.family === 'movehdup' ? 0xf5 : 0xa0);

export const PERMUTATIONS: Rules = {
  Permutexvar: (x, [indices, a], { lane }) => lookUp(x, [a], indices, lane),
  Permutex2var: (x, [a, indices, c], { lane }) => lookUp(x, [a, c], indices, lane),
  Permutevar: (x, [a, indices], { lane }) =>
    byPieces(
      x,
      [a, indices],
      (p, q) => lookUp(x, [p], lane === 8 ? x.op('srli_epi64', q, 1) : q, lane),
      16,
    ),
  ShuffleBytes: shuffleBytes,
  Duplicate: duplicate,
  Alignr: fixed((at, count, { immediate }) => at + (immediate % count), undefined, true),
  AlignrBytes: (x, sources, { immediate }) => {
    const each = (a: Value, c: Value): Value =>
      immediate < 16
        ? logic(x, 'or', x.op('bsrli_si', c, immediate), x.op('bslli_si', a, 16 - immediate))
        : x.op('bsrli_si', a, immediate - 16);
    return byPieces(x, sources, each, 16);
  },
  PermuteFours: fixed((at, _, { immediate }) => (at & ~3) + ((immediate >> (2 * (at & 3))) & 3)),
  ShufflePairs: (x, sources, { immediate }) => {
    let done = 0;
    const each = (p: Value, q: Value): Value => {
      const count = bytesIn(p) / 8;
      return x.op('shuffle_pd', p, q, (immediate >> ((done += count) - count)) & (2 ** count - 1));
    };
    return byPieces(x, sources, each, x.target.vectorBytes);
  },
  Permute2x128: fixed(
    (at, _, { immediate }) => ((immediate >> (4 * at)) & 8 ? -1 : (immediate >> (4 * at)) & 3),
    16,
  ),
  ShuffleBlocks: fixed((at, count, { immediate }) => {
    const pick = count === 2 ? (immediate >> at) & 1 : (immediate >> (2 * at)) & 3;
    return pick + (2 * at < count ? 0 : count);
  }, 16),
};
