// Permutations. One that is known when compiling is matched against NEON's fixed ones, and any other
// is a table lookup.
//
//   _mm_shuffle_ps(a, b, 0x88)   =>   uzp1 a.4s, b.4s
import type { Builder } from '../../ir/builder';
import { isZero, vectorOf } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import type { Call, Lowering, Rule, Rules } from '../lowering';
import { bytesIn, lanesOf, splat, zeros } from '../vectors';
import { TABLE, each, neon, on, typed } from './operations';

interface Pattern {
  readonly name: string;
  readonly immediates: readonly number[];
  /** For each byte of the result, its place in the operands end to end. */
  readonly picks: readonly number[];
  readonly operands: number;
}

function patterns(): Pattern[] {
  const all: Pattern[] = [];
  for (const lane of [8, 4, 2, 1]) {
    const count = 16 / lane;
    const add = (
      stem: string,
      operands: number,
      from: (at: number) => number,
      ...immediates: number[]
    ): void => {
      const picks = Array.from(
        { length: 16 },
        (_, at) => lane * from(Math.floor(at / lane)) + (at % lane),
      );
      all.push({ name: on(stem, lane), immediates, picks, operands });
    };
    for (const odd of [0, 1]) {
      add(`zip${odd + 1}`, 2, (at) => (at % 2) * count + (odd * count) / 2 + (at >> 1));
      add(`uzp${odd + 1}`, 2, (at) => 2 * at + odd);
      add(`trn${odd + 1}`, 2, (at) => (at % 2) * count + (at & ~1) + odd);
    }
    if (lane < 8) add('rev64', 1, (at) => at ^ (count / 2 - 1));
    for (let index = 0; index < count; index++) {
      add('dup', 1, () => index, index);
      if (lane === 1) add('ext', 2, (at) => at + index, index);
      for (let from = 0; lane >= 4 && from < count; from++)
        add('ins', 2, (at) => (at === index ? count + from : at), index, from);
    }
  }
  // An insertion overwrites its operand, which may then need a copy.
  return all.sort((p, q) => +p.name.startsWith('ins') - +q.name.startsWith('ins'));
}

const PATTERNS = patterns();

/** Byte `at` of the result is byte `places[at]` of `sources[at]`. */
function shuffle(b: Builder, sources: readonly Value[], places: readonly number[]): Value {
  const zero = zeros(b, 16);
  const distinct = [...new Set(sources)];
  const takes = (at: number, source: Value, place: number): boolean =>
    sources[at] === source && (source === zero || places[at] === place);
  if (sources.every((_, at) => takes(at, distinct[0], at))) return distinct[0];
  if (distinct.length <= 2) {
    const orders =
      distinct.length === 1 ? [[distinct[0], distinct[0]]] : [distinct, distinct.toReversed()];
    for (const { name, immediates, picks, operands } of PATTERNS) {
      const found = orders.find((pair) =>
        picks.every((pick, at) => takes(at, pair[pick >> 4], pick & 15)),
      );
      if (found) return neon(b, name, found.slice(0, operands), ...immediates);
    }
    if (sources.every((source, at) => takes(at, source, at))) {
      const [kept, other] = distinct[0] === zero ? distinct.toReversed() : distinct;
      const mask = lanesOf(b, 16, 1, (at) => (sources[at] === kept ? -1 : 0));
      return other === zero
        ? neon(b, 'and.b', [kept, mask])
        : neon(b, 'bsl.b', [mask, kept, other]);
    }
  }
  // An index that is out of range gives zero, or with `tbx` leaves the byte as it is.
  return distinct.reduce((result, source) => {
    if (source === zero) return result;
    const indices = lanesOf(b, 16, 1, (at) => (sources[at] === source ? places[at] : -1));
    return result === zero
      ? neon(b, 'tbl.b', [source, indices])
      : neon(b, 'tbx.b', [result, source, indices]);
  }, zero);
}

/** `from` gives, for each lane of the result, its lane among the sources end to end, or -1 for zero. */
export function rearrange(
  b: Builder,
  sources: readonly Value[],
  bytes: number,
  lane: number,
  from: (index: number) => number,
): Value {
  const pieces = sources.flatMap((source) => b.pieces(source, 16));
  const results = Array.from({ length: bytes / 16 }, (_, index) => {
    const places = Array.from({ length: 16 }, (__, at) => {
      const byte = 16 * index + at;
      return lane * from(Math.floor(byte / lane)) + (byte % lane);
    });
    const origins = places.map((place) =>
      place < 0 || isZero(pieces[place >> 4]) ? zeros(b, 16) : pieces[place >> 4],
    );
    return shuffle(
      b,
      origins,
      places.map((place) => place & 15),
    );
  });
  return b.join(results);
}

/** Each lane of the result is the lane of the tables, end to end, that the same lane of `indices` names. */
export function lookUp(b: Builder, tables: readonly Value[], indices: Value, lane: number): Value {
  const table = tables.flatMap((one) => b.pieces(one, 16));
  const unit = Math.min(lane, 4);
  const places = b.pieces(indices, 16).map((piece) => {
    const index = neon(b, 'and.b', [piece, splat(b, 16, lane, (16 * table.length) / lane - 1)]);
    if (lane === 1) return index;
    const copies = lane === 8 ? neon(b, 'trn1.s', [index, index]) : index;
    const starts = neon(b, on('mul', unit), [copies, splat(b, 16, 1, lane)]);
    return neon(b, 'orr.b', [starts, lanesOf(b, 16, 1, (at) => at % lane)]);
  });
  if (table.length === 1) return b.join(places.map((one) => neon(b, 'tbl.b', [table[0], one])));
  const found = places.map((one) => neon(b, TABLE, [one, ...table.slice(0, 4)]));
  if (table.length <= 4) return b.join(found);
  const upper = places.map((one) =>
    neon(b, TABLE, [neon(b, 'eor.b', [one, splat(b, 16, 1, 64)]), ...table.slice(4)]),
  );
  return b.join(found.map((one, at) => neon(b, 'orr.b', [one, upper[at]])));
}

/** The low `unit` bytes of an integer or a vector, repeated to fill `bytes`. */
export function broadcast(b: Builder, source: Value, unit: number, bytes: number): Value {
  const piece =
    source.type === 'int'
      ? neon(b, on('dup.general', unit), [source])
      : neon(b, on('dup', unit), [b.view('v128', source)], 0);
  return b.view(vectorOf(bytes), b.join(Array<Value>(Math.ceil(bytes / 16)).fill(piece)));
}

/** A rule from where each lane comes from, among the lanes of the same 128 bits of the sources end to end. */
const inBlocks =
  (from: (at: number, count: number, call: Call) => number, size?: (call: Call) => number): Rule =>
  ({ b }, sources, call) => {
    const lane = size?.(call) ?? call.lane;
    const [count, all] = [16 / lane, call.bytes / lane];
    return rearrange(b, sources, call.bytes, lane, (at) => {
      const pick = from(at % count, count, call);
      return pick < 0 ? -1 : Math.floor(pick / count) * all + (at - (at % count)) + (pick % count);
    });
  };

const field = ({ immediate }: Call, at: number): number => (immediate >> (2 * (at % 4))) & 3;
const inBytes = (): number => 1;

const shuffleBytes: Rule = ({ b }, [a, indices], { bytes }) => {
  const { data } = indices;
  if (data)
    return rearrange(b, [a], bytes, 1, (at) =>
      data[at] & 0x80 ? -1 : (at & ~15) + (data[at] & 15),
    );
  return each(b, [a, indices], (p, q) =>
    neon(b, 'tbl.b', [p, neon(b, 'and.b', [q, splat(b, 16, 1, 0x8f)])]),
  );
};

function insertLane(
  x: Lowering,
  [a, lane]: Value[],
  { intrinsic, immediate }: Call,
): Value | undefined {
  const { unit = 16 } = intrinsic;
  if (unit >= 16) return undefined;
  const pieces = x.b.pieces(a, 16);
  const [index, at] = [Math.floor((immediate * unit) / 16), immediate % (16 / unit)];
  return x.b.join(
    pieces.with(index, neon(x.b, on('ins.general', unit), [pieces[index], lane], at)),
  );
}

export const PERMUTATIONS: Rules = {
  Unpack: inBlocks(
    (at, count, { intrinsic }) =>
      (at % 2) * count + (at >> 1) + (/hi$|hl$/.test(intrinsic.family) ? count / 2 : 0),
    ({ intrinsic, lane }) => (intrinsic.family.startsWith('move') ? 8 : lane),
  ),
  PermuteFours: ({ b }, [a], call) =>
    rearrange(b, [a], call.bytes, call.lane, (at) => (at & ~3) + field(call, at)),
  ShuffleFours: inBlocks((at, count, call) => field(call, at) + (at < 2 ? 0 : count)),
  ShuffleHalf: inBlocks((at, _, call) =>
    at >> 2 === call.intrinsic.unit ? (at & 4) + field(call, at) : at,
  ),
  ShufflePairs: ({ b }, sources, { bytes, immediate }) =>
    rearrange(
      b,
      sources,
      bytes,
      8,
      (at) => ((at % 2) * bytes) / 8 + (at & ~1) + ((immediate >> at) & 1),
    ),
  ShuffleBytes: shuffleBytes,
  Bslli: inBlocks((at, _, { immediate }) => at - immediate, inBytes),
  Bsrli: inBlocks((at, _, { immediate }) => (at + immediate < 16 ? at + immediate : -1), inBytes),
  AlignrBytes: inBlocks(
    (at, _, { immediate }) => (at + immediate < 32 ? (at + immediate) ^ 16 : -1),
    inBytes,
  ),
  Blend: ({ b }, sources, { bytes, lane, immediate }) =>
    rearrange(b, sources, bytes, lane, (at) => at + ((immediate >> (at % 8)) & 1) * (bytes / lane)),
  Same: ({ b }, [source], { intrinsic, args, lane }) =>
    intrinsic.scalar ? neon(b, on('ins', lane), [args[0], source], 0, 0) : undefined,
  Copy: ({ b }, [a], { intrinsic, bytes }) =>
    intrinsic.family === 'move' && bytes === 16 ? neon(b, 'fmov.1d', [a]) : undefined,
  InsertPs: ({ b }, sources, { immediate }) =>
    rearrange(b, sources, 16, 4, (at) => {
      if ((immediate >> at) & 1) return -1;
      return at === ((immediate >> 4) & 3) ? 4 + (immediate >> 6) : at;
    }),
  Insert: insertLane,
  Extract({ b }, [a], { intrinsic, immediate }) {
    const { unit = 16 } = intrinsic;
    if (unit >= 16) return undefined;
    const piece = b.pieces(a, 16)[Math.floor((immediate * unit) / 16) % (bytesIn(a) / 16)];
    const lane = typed(b, 'int', on('umov', unit), [piece], immediate % (16 / unit));
    return unit === 8 ? lane : b.declare(lane, { lo: 0n, hi: 256n ** BigInt(unit) - 1n });
  },
};
