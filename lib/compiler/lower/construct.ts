// Making registers from their parts, and taking them apart.
import { sizeOf } from '../../intrinsics/sizes';
import { isVector, typeFor, vectorOf } from '../ir/nodes';
import type { Value } from '../ir/nodes';
import type { Call, Lowering, Rule, Rules } from './lowering';
import { applyMask } from './unmask';
import { all, bytesIn, concatenate, keepLow, logic, part, resize, signBit } from './vectors';

const asVector = (x: Lowering, value: Value): Value =>
  value.type === 'int' ? x.b.transfer('v128', value) : value;

/** The low `unit` bytes of `source`, repeated to fill `bytes`. */
export function broadcast(x: Lowering, source: Value, unit: number, bytes: number): Value {
  const { b, target } = x;
  if (target.neon && unit < 16) return target.neon.broadcast(b, source, unit, bytes);
  const vector = asVector(x, source);
  const size = Math.max(unit, Math.min(bytes, target.integerBytes), 16);
  let piece = b.view(vectorOf(Math.max(unit, 16)), vector);
  if (unit < 16 && target.has('avx2')) {
    const stem = `broadcast${'bwdq'[Math.log2(unit)]}_epi${8 * unit}`;
    const floats = source.type[0] === 'f' && size > 16;
    piece = x.at(size, floats ? (unit === 4 ? 'broadcastss_ps' : 'broadcastsd_pd') : stem, piece);
  } else if (unit < 16) {
    if (unit === 1) piece = x.op('unpacklo_epi8', piece, piece);
    if (unit <= 2) piece = x.op('shufflelo_epi16', piece, 0);
    piece = x.op('shuffle_epi32', piece, unit === 8 ? 0x44 : 0);
  }
  if (bytes === 8) return b.view('v64', piece);
  return b.join(Array<Value>(bytes / bytesIn(piece)).fill(piece));
}

const setr: Rule = (x, lanes, { intrinsic, bytes }) => {
  const { b } = x;
  let unit = sizeOf(intrinsic.parameters[0].type);
  let parts = lanes;
  // Narrow integers are put together in general registers first.
  for (; parts[0].type === 'int' && unit < 8; unit *= 2) {
    const narrow = parts.map((lane) => b.zext(lane, 8 * unit));
    parts = Array.from({ length: parts.length / 2 }, (_, at) =>
      b.or(narrow[2 * at], b.binary('shl', narrow[2 * at + 1], 8 * unit)),
    );
  }
  const vectors = parts.map((value) => asVector(x, value));
  const whole = concatenate(x, vectors, unit);
  if (bytes === 8) return b.view('v64', whole);
  return b.join(Array<Value>(bytes / bytesIn(whole)).fill(whole));
};

/** Casts, and moves between a register's low end and a scalar. */
function copy(x: Lowering, source: Value, { intrinsic, bytes }: Call): Value {
  const { b } = x;
  const { unit = bytes, returns } = intrinsic;
  const type = typeFor(returns);
  if (type === 'int') {
    return b.zext(
      source.type === 'int' ? source : b.transfer('int', b.view('v128', source)),
      8 * unit,
    );
  }
  if (source.type === 'int') return resize(x, b.transfer('v128', b.zext(source, 8 * unit)), bytes);
  return unit === bytes ? b.view(type, source) : keepLow(x, source, unit, bytes);
}

export const CONSTRUCTION: Rules = {
  Setr: setr,
  Set: (x, lanes, call) => setr(x, lanes.toReversed(), call),
  Copy: (x, [a], call) =>
    call.intrinsic.family === 'move' && call.bytes === 16 ? undefined : copy(x, a, call),
  Broadcast: (x, [a], { intrinsic, bytes }) =>
    intrinsic.mask !== undefined || (x.hasInstruction(intrinsic) && (intrinsic.unit ?? 0) < 16)
      ? undefined
      : broadcast(x, a, intrinsic.unit ?? 0, bytes),

  Extract(x, [a], { intrinsic, immediate, bytes }) {
    const { b } = x;
    const { unit = bytes, mask } = intrinsic;
    if (mask !== undefined) return undefined;
    if (unit >= 16) return b.pieces(a, unit)[immediate];
    if (x.hasInstruction(intrinsic)) return undefined;
    const offset = immediate * unit;
    const word = b.transfer('int', part(x, a, offset & ~7, 8, 16));
    return b.zext(b.binary('shr', word, 8 * (offset & 7)), 8 * unit);
  },

  Insert(x, [a, lane], { intrinsic, immediate, bytes }) {
    const { b } = x;
    const { unit = bytes, mask } = intrinsic;
    if (mask !== undefined || (x.hasInstruction(intrinsic) && unit < 16)) return undefined;
    if (unit >= 16) {
      const whole = x.hasInstruction(intrinsic) && bytes / unit > 2;
      return whole ? undefined : b.join(b.pieces(a, unit).with(immediate, lane));
    }
    const pieces = b.pieces(b.view(vectorOf(Math.max(bytes, 16)), a), 16);
    const [index, at] = [Math.floor((immediate * unit) / 16), (immediate * unit) % 16];
    const placed = x.op('bslli_si', b.transfer('v128', b.zext(lane, 8 * unit)), at);
    const hole = b.constant('v128', new Uint8Array(16).fill(255).fill(0, at, at + unit));
    pieces[index] = logic(x, 'or', logic(x, 'and', pieces[index], hole), placed);
    return b.view(a.type, b.join(pieces));
  },

  ClearSign: (x, [a], call) =>
    applyMask(x, call, logic(x, 'and', a, all(x, a, call.lane, signBit(call.lane) - 1n))),

  /** SSE compares only one way round, which would take the upper lanes from the wrong source. */
  CmpFloatLane: (x, [first, second], { intrinsic, immediate, lane }) => {
    if (intrinsic.encoding !== undefined || !isVector(first.type)) return undefined;
    const suffix = lane === 4 ? 'ss' : 'sd';
    const stem = ['', 'lt', 'le', '', '', 'nlt', 'nle'][immediate];
    return x.op(`move_${suffix}`, second, x.op(`cmp${stem}_${suffix}`, first, second));
  },

  TestAllOnes: (x, [a]) => x.op('testc_si', a, all(x, a, 8, -1)),
};
