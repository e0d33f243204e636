// Integer arithmetic.
import type { Value } from '../../ir/nodes';
import type { Lowering, Rule, Rules } from '../lowering';
import { all, blend, logic } from '../vectors';
import { equal, greater, isUnsigned, negative } from './compare';

const extreme =
  (larger: boolean): Rule =>
  (x, [a, c], call) => {
    const above = greater(x, a, c, call.lane, isUnsigned(call));
    return larger ? blend(x, above, a, c, call.lane) : blend(x, above, c, a, call.lane);
  };

/** `a`, negated where `sign` is all ones. */
const withSign = (x: Lowering, a: Value, sign: Value, lane: number): Value =>
  x.op(`sub_epi${8 * lane}`, logic(x, 'xor', a, sign), sign);

const upper = (x: Lowering, a: Value): Value => x.op('srli_epi64', a, 32);

const mullo: Rule = (x, [a, c], { lane }) => {
  const low = x.op('mul_epu32', a, c);
  if (lane === 8) {
    const cross = x.op(
      'add_epi64',
      x.op('mul_epu32', upper(x, a), c),
      x.op('mul_epu32', a, upper(x, c)),
    );
    return x.op('add_epi64', low, x.op('slli_epi64', cross, 32));
  }
  const odd = x.op('mul_epu32', upper(x, a), upper(x, c));
  return x.op('shuffle_epi32', x.op('shuffle_ps', low, odd, 0x88), 0xd8);
};

/** The even and the odd bytes, each widened to 16 bits. */
function bytesOf(x: Lowering, a: Value, signed: boolean): [Value, Value] {
  if (signed) return [x.op('srai_epi16', x.op('slli_epi16', a, 8), 8), x.op('srai_epi16', a, 8)];
  return [logic(x, 'and', a, all(x, a, 2, 0xff)), x.op('srli_epi16', a, 8)];
}

/** `stem` of the even bytes and of the odd ones, unsigned in `a` and signed in `c`. */
function byteProducts(x: Lowering, stem: string, a: Value, c: Value): [Value, Value] {
  const [p, q] = [bytesOf(x, a, false), bytesOf(x, c, true)];
  return [x.op(stem, p[0], q[0]), x.op(stem, p[1], q[1])];
}

const sumOfByteProducts = (x: Lowering, a: Value, c: Value): Value =>
  x.op('add_epi32', ...byteProducts(x, 'madd_epi16', a, c));

function addSaturated(x: Lowering, a: Value, c: Value): Value {
  const sum = x.op('add_epi32', a, c);
  const overflows = negative(
    x,
    logic(x, 'andnot', logic(x, 'xor', a, c), logic(x, 'xor', a, sum)),
    4,
  );
  return blend(x, overflows, logic(x, 'xor', negative(x, a, 4), all(x, a, 4, 2 ** 31 - 1)), sum, 4);
}

export const ARITHMETIC: Rules = {
  Min: extreme(false),
  Max: extreme(true),
  Abs: (x, [a], { lane }) => withSign(x, a, negative(x, a, lane), lane),
  Sign: (x, [a, c], { lane }) =>
    logic(
      x,
      'andnot',
      equal(x, c, all(x, c, lane, 0), lane),
      withSign(x, a, negative(x, c, lane), lane),
    ),
  Mullo: mullo,
  /** A signed product is the unsigned one, less 2^32 times the other factor for each that is negative. */
  Mul(x, [a, c]) {
    const excess = x.op(
      'add_epi32',
      logic(x, 'and', negative(x, a, 4), c),
      logic(x, 'and', negative(x, c, 4), a),
    );
    return x.op('sub_epi64', x.op('mul_epu32', a, c), x.op('slli_epi64', excess, 32));
  },
  Mulhrs(x, [a, c]) {
    const rounded = x.op(
      'avg_epu16',
      x.op('srli_epi16', x.op('mullo_epi16', a, c), 14),
      all(x, a, 2, 0),
    );
    return x.op('add_epi16', x.op('slli_epi16', x.op('mulhi_epi16', a, c), 1), rounded);
  },
  Maddubs: (x, [a, c]) => x.op('adds_epi16', ...byteProducts(x, 'mullo_epi16', a, c)),
  'Accumulate WordProducts': (x, [sum, a, c]) => x.op('add_epi32', sum, x.op('madd_epi16', a, c)),
  'Accumulate ByteProducts': (x, [sum, a, c]) => x.op('add_epi32', sum, sumOfByteProducts(x, a, c)),
  'AccumulateSaturated ByteProducts': (x, [sum, a, c]) =>
    addSaturated(x, sum, sumOfByteProducts(x, a, c)),
  /** Two products of -32768 with itself make 2^31, which is added in two steps. */
  'AccumulateSaturated WordProducts'(x, [sum, a, c]) {
    const products = x.op('madd_epi16', a, c);
    const wrapped = equal(x, products, all(x, a, 4, 2 ** 31), 4);
    const most = addSaturated(x, sum, x.op('add_epi32', products, wrapped));
    return addSaturated(x, most, x.op('srli_epi32', wrapped, 31));
  },
};
