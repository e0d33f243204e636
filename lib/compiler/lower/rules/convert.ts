// Conversions between lane types.
import { sizeOf } from '../../../intrinsics/sizes';
import type { Value } from '../../ir/nodes';
import type { Call, Lowering, Rule, Rules } from '../lowering';
import { all, allFloats, blend, bytesIn, logic, part, resize, signBit, zeros } from '../vectors';
import { equal, greater, negative } from './compare';
import { magnitudeOf, outside, powerBits, unlessRare } from './rare';

const sourceLane = ({ intrinsic: { parameters, sources } }: Call): string =>
  parameters[sources.at(-1) ?? 0].lane ?? '';
const sourceBytes = (call: Call): number => sizeOf(sourceLane(call) as 'i8');

/** The low lanes of `a`, each `to` bytes wide, filling `bytes`. */
function widen(
  x: Lowering,
  a: Value,
  from: number,
  to: number,
  bytes: number,
  signed: boolean,
): Value {
  const share = (16 * from) / to;
  const pieces = Array.from({ length: bytes / 16 }, (_, index) => {
    let piece = part(x, a, index * share, share, 16);
    for (let lane = from; lane < to; lane *= 2) {
      piece = x.op(
        `unpacklo_epi${8 * lane}`,
        piece,
        signed ? negative(x, piece, lane) : zeros(x.b, 16),
      );
    }
    return piece;
  });
  return x.b.join(pieces);
}

/** The lower half of each lane of `a` and then of `c`, in each 128 bits. */
function packPair(x: Lowering, a: Value, c: Value, lane: number, saturates: boolean): Value {
  if (lane === 8) return x.op('shuffle_ps', a, c, 0x88);
  if (saturates) return x.op(`packs_epi${8 * lane}`, a, c);
  if (lane === 4 && !x.target.has('sse4.1')) {
    const [p, q] = [a, c].map((value) => x.op('srai_epi32', x.op('slli_epi32', value, 16), 16));
    return x.op('packs_epi32', p, q);
  }
  const [p, q] = [a, c].map((value) =>
    logic(x, 'and', value, all(x, value, lane, 2 ** (4 * lane) - 1)),
  );
  return x.op(`packus_epi${8 * lane}`, p, q);
}

/** Lanes of `to` bytes, with zeros after them if they fill less than 16 bytes. */
function narrow(x: Lowering, a: Value, from: number, to: number, saturates = false): Value {
  if (from === to) return a;
  const { b } = x;
  const bytes = bytesIn(a);
  const pieces =
    bytes === 16 ? [a, zeros(b, 16)] : b.pieces(a, Math.min(bytes / 2, x.target.integerBytes));
  const packed = Array.from({ length: pieces.length / 2 }, (_, index) => {
    const pair = packPair(x, pieces[2 * index], pieces[2 * index + 1], from, saturates);
    return bytesIn(pair) === 32 ? x.op('permute4x64_epi64', pair, 0xd8) : pair;
  });
  return narrow(x, b.join(packed), from / 2, to, saturates);
}

/** What `Cast` or `Saturate` makes of wider lanes. */
export function narrowed(x: Lowering, a: Value, call: Call): Value {
  const [from, to] = [sourceBytes(call), call.lane];
  if (!call.intrinsic.meaning.endsWith('Saturate')) return narrow(x, a, from, to);
  const bound = (stem: string, value: Value, limit: bigint): Value =>
    x.op(`${stem}${8 * from}`, value, all(x, a, from, limit));
  if (sourceLane(call)[0] === 'u')
    return narrow(x, bound('min_epu', a, 2n * signBit(to) - 1n), from, to);
  if (from < 8) return narrow(x, a, from, to, true);
  return narrow(x, bound('max_epi', bound('min_epi', a, signBit(to) - 1n), -signBit(to)), from, to);
}

/** Two exact parts, whose sum rounds once. */
function fromIntegers(x: Lowering, a: Value, call: Call): Value | undefined {
  const { lane, bytes } = call;
  const from = sourceLane(call);
  if (from === 'u32' && lane === 4) {
    const [high, low] = [x.op('srli_epi32', a, 16), logic(x, 'and', a, all(x, a, 4, 0xffff))].map(
      (half) => x.op('cvtepi32_ps', half),
    );
    return x.op('add_ps', x.op('mul_ps', high, allFloats(x, a, 4, 65536)), low);
  }
  if (lane !== 8 || from === 'i32') return undefined;
  const longs =
    from === 'u32' ? x.at(bytes, 'cvtepu32_epi64', resize(x, a, Math.max(bytes / 2, 16))) : a;
  const bias = from === 'i64' ? 2 ** 63 : 0;
  const upper = logic(
    x,
    'xor',
    x.op('srli_epi64', longs, 32),
    allFloats(x, longs, 8, 2 ** 84 + bias),
  );
  const lower = logic(
    x,
    'or',
    logic(x, 'and', longs, all(x, longs, 8, 2 ** 32 - 1)),
    allFloats(x, longs, 8, 2 ** 52),
  );
  const sum = x.op(
    'add_pd',
    x.op('sub_pd', upper, allFloats(x, longs, 8, 2 ** 84 + 2 ** 52 + bias)),
    lower,
  );
  // Rounding down, a sum of zero would be -0.
  return logic(x, 'andnot', equal(x, longs, all(x, longs, 8, 0), 8), sum);
}

function toIntegers(x: Lowering, a: Value, call: Call, truncates: boolean): Value | undefined {
  const { lane, bytes, intrinsic } = call;
  const unsigned = intrinsic.resultLane?.[0] === 'u';
  if (sourceLane(call) === 'f32') {
    if (lane !== 4) return undefined;
    return unlessRare(x, call, outside(x, a, 4, 0n, powerBits(4, 32)), 4, () => {
      const isHigh = greater(x, a, all(x, a, 4, powerBits(4, 31) - 1n), 4);
      // Less 2^32 it fits a signed lane, with the same bits.
      const lowered = x.op('sub_ps', logic(x, 'and', isHigh, a), allFloats(x, a, 4, 2 ** 32));
      return x.op(truncates ? 'cvttps_epi32' : 'cvtps_epi32', blend(x, isHigh, lowered, a, 4));
    });
  }
  const limit = lane === 4 ? powerBits(8, 32) - 2n ** 32n : powerBits(8, 51);
  return unlessRare(
    x,
    call,
    outside(x, unsigned ? a : magnitudeOf(x, a, 8), 8, 0n, limit),
    8,
    () => {
      const rounder = allFloats(x, a, 8, 1.5 * 2 ** 52);
      const longs = x.op(
        'sub_epi64',
        x.op('add_pd', x.op('roundscale_pd', a, truncates ? 3 : 4), rounder),
        rounder,
      );
      return resize(x, narrow(x, longs, 8, lane), bytes);
    },
  );
}

const convert =
  (truncates: boolean): Rule =>
  (x, [a], call) => {
    const [from, to] = [sourceLane(call), call.intrinsic.resultLane ?? ''];
    const isFloat = (lane: string): boolean => lane === 'f32' || lane === 'f64';
    if (isFloat(to) && /^[iu]/.test(from)) return fromIntegers(x, a, call);
    return isFloat(from) && /^[iu]/.test(to) ? toIntegers(x, a, call, truncates) : undefined;
  };

export const CONVERSIONS: Rules = {
  Cast: (x, [a], call) =>
    sourceBytes(call) > call.lane
      ? narrowed(x, a, call)
      : widen(x, a, sourceBytes(call), call.lane, call.bytes, sourceLane(call)[0] === 'i'),
  Saturate: (x, [a], call) => narrowed(x, a, call),
  Convert: convert(false),
  Truncate: convert(true),
  /** SSE2 packs 32 bits only with signs, so the range is moved there and back. */
  Pack(x, sources) {
    const [a, c] = sources.map((value) =>
      x.op('sub_epi32', logic(x, 'andnot', negative(x, value, 4), value), all(x, value, 4, 0x8000)),
    );
    return logic(x, 'xor', x.op('packs_epi32', a, c), all(x, a, 2, 0x8000));
  },
  FromBfloat: (x, [a], { bytes }) =>
    a.type === 'int' ? undefined : x.op('slli_epi32', x.at(bytes, 'cvtepu16_epi32', a), 16),
};
