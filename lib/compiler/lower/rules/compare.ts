// Comparisons, whose masks become vectors.
import { BYTES } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import type { Call, Lowering, Rule, Rules } from '../lowering';
import { all, blend, byPieces, floatSuffix, invert, lanesOf, logic, signBit } from '../vectors';

export const isUnsigned = ({ intrinsic }: Call): boolean => intrinsic.lane?.[0] === 'u';

export function equal(x: Lowering, a: Value, c: Value, lane: number): Value {
  return byPieces(x, [a, c], (p, q) => {
    if (lane < 8 || x.target.has('sse4.1')) return x.op(`cmpeq_epi${8 * lane}`, p, q);
    const halves = x.op('cmpeq_epi32', p, q);
    return logic(x, 'and', halves, x.op('shuffle_epi32', halves, 0xb1));
  });
}

export function greater(x: Lowering, a: Value, c: Value, lane: number, unsigned = false): Value {
  const keys = [a, c].map((value) =>
    unsigned ? logic(x, 'xor', value, all(x, value, lane, signBit(lane))) : value,
  );
  return byPieces(x, keys, (p, q) => {
    if (lane < 8 || x.target.has('sse4.2')) return x.op(`cmpgt_epi${8 * lane}`, p, q);
    // Where the upper halves are equal, the difference is negative just if the lower halves borrow.
    const borrows = logic(x, 'and', x.op('cmpeq_epi32', p, q), x.op('sub_epi64', q, p));
    return x.op('shuffle_epi32', logic(x, 'or', borrows, x.op('cmpgt_epi32', p, q)), 0xf5);
  });
}

/** All ones in the lanes whose top bit is set. */
export function negative(x: Lowering, a: Value, lane: number): Value {
  if (lane === 2 || lane === 4) return x.op(`srai_epi${8 * lane}`, a, 8 * lane - 1);
  if (lane === 1 || x.target.has('sse4.2')) return greater(x, all(x, a, lane, 0), a, lane);
  return x.op('shuffle_epi32', x.op('srai_epi32', a, 31), 0xf5);
}

function compareIntegers(x: Lowering, a: Value, c: Value, call: Call): Value {
  const { lane, immediate } = call;
  const unsigned = isUnsigned(call);
  const relation = immediate & 3;
  const negates = (immediate & 4) !== 0;
  const [p, q] = relation === 1 ? [c, a] : [a, c];
  const orInverse = (value: Value, inverts: boolean): Value => (inverts ? invert(x, value) : value);
  if (relation === 0) return orInverse(equal(x, a, c, lane), negates);
  if (relation === 3) return all(x, a, 8, negates ? -1 : 0);
  // Relation 1 is `p > q`, and 2 is its opposite.
  const wantsGreater = (relation === 1) !== negates;
  if (unsigned && (lane === 1 || (lane < 8 && x.target.has('sse4.1')))) {
    return orInverse(equal(x, x.op(`min_epu${8 * lane}`, p, q), p, lane), wantsGreater);
  }
  return orInverse(greater(x, p, q, lane, unsigned), !wantsGreater);
}

const SSE_PREDICATES = ['eq', 'lt', 'le', 'unord', 'neq', 'nlt', 'nle', 'ord'];

/** Of AVX's predicates, bit 3 flips the answer for a NaN, and bit 4 flips whether a quiet NaN signals. */
function compareWithSse(x: Lowering, a: Value, c: Value, predicate: number, lane: number): Value {
  const run = (basic: number, p: Value, q: Value): Value =>
    x.op(`cmp${SSE_PREDICATES[basic]}_${floatSuffix(lane)}`, p, q);
  const basic = predicate & 7;
  const orders = (predicate & 3) === 1 || (predicate & 3) === 2;
  if (predicate < 8) return run(basic, a, c);
  if (predicate < 16 && orders) return run(7 - basic, c, a);
  const unordered = run(3, a, c);
  let flips = (predicate & 8) !== 0;
  let result: Value;
  if (orders) {
    // With zeros in place of NaNs nothing signals, and `le` and `nle` give the opposite of their answer for a NaN.
    result = run(basic, logic(x, 'andnot', unordered, a), logic(x, 'andnot', unordered, c));
    flips = flips !== ((predicate & 3) === 2);
  } else {
    if (predicate >= 16) run(1, a, c);
    result = run(basic, a, c);
  }
  return flips ? logic(x, 'xor', result, unordered) : result;
}

function compareFloats(x: Lowering, a: Value, c: Value, { immediate, lane }: Call): Value {
  const piece = (p: Value, q: Value): Value =>
    x.target.has('avx')
      ? x.op(`cmp_${floatSuffix(lane)}`, p, q, immediate)
      : compareWithSse(x, p, q, immediate, lane);
  return byPieces(x, [a, c], piece, x.target.vectorBytes);
}

const toMask =
  (make: (x: Lowering, a: Value, c: Value, call: Call) => Value): Rule =>
  (x, [a, c], call) =>
    x.masks.fromVector(make(x, a, c, call), call.lane);

const isDisjoint = (x: Lowering, a: Value, c: Value, { lane }: Call): Value =>
  equal(x, logic(x, 'and', a, c), all(x, a, lane, 0), lane);

/** 1 if any bit of the vector is set. */
export function anyOf(x: Lowering, vector: Value): Value {
  const { b, target } = x;
  if (target.neon) return b.ne(target.neon.anyBits(b, vector), 0);
  const merged = b
    .pieces(vector, Math.min(target.vectorBytes, 32))
    .reduce((p, q) => logic(x, 'or', p, q));
  if (target.has('sse4.1')) return b.eq(x.op('testz_si', merged, merged), 0);
  return b.ne(x.op('movemask_epi8', x.op('cmpeq_epi8', merged, all(x, merged, 1, 0))), 0xffff);
}

export const COMPARISONS: Rules = {
  'ToMask CmpInteger': toMask(compareIntegers),
  'ToMask CmpFloat': toMask(compareFloats),
  'ToMask Testn': toMask(isDisjoint),
  'ToMask Test': toMask((x, a, c, call) => invert(x, isDisjoint(x, a, c, call))),
  'ToMask TopBit': (x, [a], { intrinsic, lane }) =>
    intrinsic.returns === 'int32'
      ? x.masks.signsOf(a, lane)
      : x.masks.fromVector(negative(x, a, lane), lane),
  CmpIntegerLane: (x, [a, c], call) => compareIntegers(x, a, c, call),
  CmpFloatLane: (x, [a, c], call) => compareFloats(x, a, c, call),
  Movm: (x, [k], { lane, bytes }) => x.masks.asVector(k, lane, bytes),
  Broadcastm: (x, [k], { intrinsic, lane, bytes }) => {
    const bits = x.b.zext(k, intrinsic.parameters[0].type === '__mmask8' ? 8 : 16);
    return x.at(
      bytes,
      lane === 4 ? 'set1_epi32' : bytes === 64 ? 'set1_epi64' : 'set1_epi64x',
      bits,
    );
  },
  Blend: (x, [a, c], { immediate, lane }) => {
    const chosen = lanesOf(x.b, BYTES[a.type], lane, (at) => -((immediate >> (at % 8)) & 1));
    return logic(x, 'or', logic(x, 'and', chosen, c), logic(x, 'andnot', chosen, a));
  },
  Blendv: (x, [a, c, mask], { lane }) => blend(x, negative(x, mask, lane), c, a, lane),
  'Testz false': (x, [a, c]) => x.b.not(anyOf(x, logic(x, 'and', a, c))),
  'Testc false': (x, [a, c]) => x.b.not(anyOf(x, logic(x, 'andnot', a, c))),
  'Testnzc false': (x, [a, c]) =>
    x.b.and(anyOf(x, logic(x, 'and', a, c)), anyOf(x, logic(x, 'andnot', a, c))),
};
