// Integer arithmetic, comparisons, shifts and changes of size.
import { sizeOf } from '../../../intrinsics/sizes';
import type { Builder } from '../../ir/builder';
import { isZero } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import type { Call, Lowering, Rule, Rules } from '../lowering';
import { all, bytesIn, invert, logic, resize, splat, zeros } from '../vectors';
import { across, each, inPairs, neon, on } from './operations';

export const sourceLaneOf = ({ intrinsic: { parameters, sources } }: Call): string =>
  parameters[sources.at(-1) ?? 0].lane ?? '';
export const sourceBytesOf = (call: Call): number => sizeOf(sourceLaneOf(call) as 'i8');
const signOf = (call: Call): string => (sourceLaneOf(call).startsWith('u') ? 'u' : 's');

/** One instruction. `$` stands for `s` or `u`, as the lanes are signed or not. */
const single =
  (stem: string, widest = 8): Rule =>
  ({ b }, sources, call) =>
    call.lane > widest
      ? undefined
      : across(b, on(stem.replace('$', signOf(call)), call.lane), sources);

const piecewise =
  (make: (b: Builder, registers: Value[], call: Call) => Value): Rule =>
  ({ b }, sources, call) =>
    each(b, sources, (...registers) => make(b, registers, call));

/** The even lanes of both sources with the odd ones. */
const horizontal = (stem: string): Rule =>
  piecewise((b, pair, { lane }) =>
    neon(
      b,
      on(stem, lane),
      ['uzp1', 'uzp2'].map((half) => neon(b, on(half, lane), pair)),
    ),
  );

/** Of the low lanes and of the high ones, each twice as wide. */
const products = (b: Builder, sign: string, lane: number, factors: Value[]): Value[] =>
  ['mull', 'mull2'].map((stem) => neon(b, on(sign + stem, lane), factors));

/** Each lane of `to` bytes is the sum of its bytes. */
function summed(b: Builder, bytes: Value, to: number): Value {
  let sums = bytes;
  for (let lane = 1; lane < to; lane *= 2) sums = neon(b, on('uaddlp', lane), [sums]);
  return sums;
}

const maddubs = piecewise((b, [a, c]) => {
  const evens = [
    neon(b, 'and.b', [a, splat(b, 16, 2, 0xff)]),
    neon(b, 'sshr.h', [neon(b, 'shl.h', [c], 8)], 8),
  ];
  const odds = [neon(b, 'ushr.h', [a], 8), neon(b, 'sshr.h', [c], 8)];
  return neon(b, 'sqadd.h', [neon(b, 'mul.h', evens), neon(b, 'mul.h', odds)]);
});

const madd = piecewise((b, factors) => {
  const other = factors.findIndex((factor) => factor === splat(b, 16, 2, 1));
  if (other >= 0) return neon(b, 'saddlp.h', [factors[1 - other]]);
  return neon(b, 'addp.s', products(b, 's', 2, factors));
});

/** Without `usdot`, 128 is taken from the unsigned bytes, and 128 times the signed ones is added. */
const byteProducts: Rule = (x, sources) => {
  const { b, target } = x;
  if (target.neon?.has('i8mm')) return across(b, 'usdot.b', sources);
  if (!target.neon?.has('dotprod')) return undefined;
  const [top, half] = [0x80, 0x40].map((byte) => splat(b, 16, 1, byte));
  return each(b, sources, (sum, a, c) => {
    const isBiased = a.intrinsic?.meaning === 'Xor' && a.args[1] === top;
    const signed = isBiased ? a.args[0] : logic(x, 'xor', a, top);
    const addends = [...(isZero(signed) ? [] : [signed]), half, half];
    return addends.reduce((total, factor) => neon(b, 'sdot.b', [total, factor, c]), sum);
  });
};

function compare(x: Lowering, [a, c]: Value[], call: Call): Value {
  const { lane, immediate } = call;
  const [greater, atLeast] = signOf(call) === 'u' ? ['cmhi', 'cmhs'] : ['cmgt', 'cmge'];
  const test = (stem: string, ...pair: Value[]): Value => across(x.b, on(stem, lane), pair);
  return [
    () => test('cmeq', a, c),
    () => test(greater, c, a),
    () => test(atLeast, c, a),
    () => all(x, a, 8, 0),
    () => invert(x, test('cmeq', a, c)),
    () => test(atLeast, a, c),
    () => test(greater, a, c),
    () => all(x, a, 8, -1),
  ][immediate & 7]();
}

type Way = 'shl' | 'ushr' | 'sshr';

function shiftBy(b: Builder, way: Way, a: Value, count: number, lane: number): Value {
  if (count === 0) return a;
  if (count >= 8 * lane && way !== 'sshr') return zeros(b, bytesIn(a));
  return across(b, on(way, lane), [a], Math.min(count, 8 * lane));
}

const byImmediate =
  (way: Way): Rule =>
  ({ b }, [a], { immediate, lane }) =>
    shiftBy(b, way, a, immediate, lane);

/** NEON shifts by the low byte of each count, which is signed. No count is above 64 here. */
function shiftByLanes(b: Builder, way: Way, a: Value, counts: Value, lane: number): Value {
  const signed = way === 'shl' ? counts : across(b, 'neg.b', [counts]);
  return across(b, on(way === 'sshr' ? 'sshl' : 'ushl', lane), [a, signed]);
}

const byLane =
  (way: Way): Rule =>
  ({ b }, [a, counts], { lane }) => {
    const most = splat(b, 16, lane, 64);
    const limited = each(b, [counts], (piece) =>
      lane < 8
        ? neon(b, on('umin', lane), [piece, most])
        : neon(b, 'bsl.b', [neon(b, 'cmhi.d', [piece, most]), most, piece]),
    );
    return shiftByLanes(b, way, a, limited, lane);
  };

const byCount =
  (way: Way): Rule =>
  ({ b }, [a, given], { lane }) => {
    const count = b.transfer('int', given);
    const limited = b.select(b.ltu(count, 64), count, 64);
    if (limited.op === 'const') return shiftBy(b, way, a, limited.n, lane);
    const counts = neon(b, 'dup.general.b', [limited]);
    return each(b, [a], (piece) => shiftByLanes(b, way, piece, counts, lane));
  };

const rotate = (left: boolean): Rule =>
  piecewise((b, [a], { immediate, lane }) => {
    const bits = 8 * lane;
    const by = (left ? immediate : 256 - immediate) % bits;
    return by === 0
      ? a
      : neon(b, on('sri', lane), [neon(b, on('shl', lane), [a], by), a], bits - by);
  });

/** The low lanes of `a`, widened by `stem` to fill `bytes`. */
export function widen(
  b: Builder,
  stem: string,
  a: Value,
  from: number,
  to: number,
  bytes: number,
): Value {
  let pieces = b.pieces(a, 16);
  for (let lane = from; lane < to; lane *= 2) {
    const halves = pieces.flatMap((piece) =>
      [stem, `${stem}2`].map((name) => [name, piece] as const),
    );
    pieces = halves.slice(0, bytes / 16).map(([name, piece]) => neon(b, on(name, lane), [piece]));
  }
  return b.join(pieces);
}

/** One or two registers in one, as lanes of `lane` bytes. After one there are zeros. */
function packed(b: Builder, stem: string, lane: number, low: Value, high?: Value): Value {
  const half = neon(b, on(stem, lane), [low]);
  return high ? neon(b, on(`${stem}2`, lane), [half, high]) : half;
}

/** Zeros follow the lanes if they fill less than a register. */
export function narrow(b: Builder, stem: string, a: Value, from: number, to: number): Value {
  let pieces = b.pieces(a, 16);
  for (let lane = from / 2; lane >= to; lane /= 2) {
    const wide = pieces;
    pieces =
      stem === 'xtn' && wide.length > 1
        ? inPairs(b, on('uzp1', lane), wide)
        : Array.from({ length: Math.ceil(wide.length / 2) }, (_, at) =>
            packed(b, stem, lane, wide[2 * at], wide.at(2 * at + 1)),
          );
  }
  return b.join(pieces);
}

export const INTEGERS: Rules = {
  Add: single('add'),
  Sub: single('sub'),
  Adds: single('$qadd'),
  Subs: single('$qsub'),
  Min: single('$min', 4),
  Max: single('$max', 4),
  Abs: single('abs'),
  Avg: single('urhadd'),
  Mullo: single('mul', 4),
  Lzcnt: single('clz', 4),
  'Horizontal Add': single('addp'),
  'Horizontal Sub': horizontal('sub'),
  'Horizontal Adds': horizontal('sqadd'),
  'Horizontal Subs': horizontal('sqsub'),
  Mulhi: piecewise((b, factors, call) => neon(b, 'uzp2.h', products(b, signOf(call), 2, factors))),
  Mulhrs: piecewise((b, factors) =>
    neon(
      b,
      'uzp1.h',
      products(b, 's', 2, factors).map((half) => neon(b, 'srshr.s', [half], 15)),
    ),
  ),
  Mul: piecewise((b, factors, call) =>
    neon(
      b,
      `${signOf(call)}mull.s`,
      factors.map((factor) => neon(b, 'xtn.s', [factor])),
    ),
  ),
  Madd: madd,
  Maddubs: maddubs,
  Sad: piecewise((b, pair) => summed(b, neon(b, 'uabd.b', pair), 8)),
  Popcnt: piecewise((b, [a], { lane }) => summed(b, neon(b, 'cnt.b', [a]), lane)),
  'Accumulate ByteProducts': byteProducts,

  CmpIntegerLane: compare,
  'ToMask CmpInteger': (x, sources, call) =>
    x.masks.fromVector(compare(x, sources, call), call.lane),
  'ToMask Test': (x, sources, { lane }) =>
    x.masks.fromVector(across(x.b, on('cmtst', lane), sources), lane),

  'ByImmediate Sll': byImmediate('shl'),
  'ByImmediate Srl': byImmediate('ushr'),
  'ByImmediate Sra': byImmediate('sshr'),
  'ByLane Sll': byLane('shl'),
  'ByLane Srl': byLane('ushr'),
  'ByLane Sra': byLane('sshr'),
  'ByCount Sll': byCount('shl'),
  'ByCount Srl': byCount('ushr'),
  'ByCount Sra': byCount('sshr'),
  'ByImmediate Rol': rotate(true),
  'ByImmediate Ror': rotate(false),

  Cast(x, [a], call) {
    const [from, to] = [sourceBytesOf(call), call.lane];
    if (from < to) return widen(x.b, `${signOf(call)}xtl`, a, from, to, call.bytes);
    return resize(x, narrow(x.b, 'xtn', a, from, to), call.bytes);
  },
  Saturate: (x, [a], call) =>
    resize(x, narrow(x.b, `${signOf(call)}qxtn`, a, sourceBytesOf(call), call.lane), call.bytes),
  Pack: piecewise((b, [low, high], { intrinsic, lane }) =>
    packed(b, intrinsic.family === 'packus' ? 'sqxtun' : 'sqxtn', lane / 2, low, high),
  ),
};
