// Shifts and rotations.
import type { Value } from '../../ir/nodes';
import type { Lowering, Rule, Rules } from '../lowering';
import { all, blend, byPieces, bytesIn, lanesOf, logic } from '../vectors';
import { equal, negative } from './compare';

type Way = 'sll' | 'srl';

/** Without AVX2, 64-bit lanes take turns, and narrower ones go through each bit of the count. */
const byLane =
  (way: Way): Rule =>
  (x, [a, counts], { lane }) => {
    const bits = 8 * lane;
    if (lane === 8) {
      const each = (p: Value, q: Value): Value =>
        x.op(
          'move_sd',
          x.op(`${way}_epi64`, p, x.op('shuffle_epi32', q, 0xee)),
          x.op(`${way}_epi64`, p, q),
        );
      return byPieces(x, [a, counts], each, 16);
    }
    let shifted = a;
    for (let bit = 0; 2 ** bit < bits; bit++) {
      const chosen = negative(x, x.op(`slli_epi${bits}`, counts, bits - 1 - bit), lane);
      shifted = blend(x, chosen, x.op(`${way}i_epi${bits}`, shifted, 2 ** bit), shifted, lane);
    }
    const small = equal(
      x,
      x.op(`srli_epi${bits}`, counts, Math.log2(bits)),
      all(x, a, lane, 0),
      lane,
    );
    return logic(x, 'and', small, shifted);
  };

/** Inverting a negative lane before and after a logical shift brings in ones. */
const arithmetic =
  (stem: string): Rule =>
  (x, [a, count], { lane, immediate }) => {
    const sign = negative(x, a, lane);
    const shifted = x.op(
      `${stem}_epi${8 * lane}`,
      logic(x, 'xor', a, sign),
      stem === 'srli' ? immediate : count,
    );
    return logic(x, 'xor', shifted, sign);
  };

/** `a` shifted one way, with the bits of `other` coming in. The count is taken modulo the lane's width. */
function funnel(
  x: Lowering,
  way: Way,
  a: Value,
  other: Value,
  count: Value | number,
  lane: number,
): Value {
  const bits = 8 * lane;
  const back = way === 'sll' ? 'srl' : 'sll';
  if (typeof count === 'number') {
    const by = count % bits;
    return logic(
      x,
      'or',
      x.op(`${way}i_epi${bits}`, a, by),
      x.op(`${back}i_epi${bits}`, other, bits - by),
    );
  }
  const by = logic(x, 'and', count, all(x, a, lane, bits - 1));
  const rest = x.op(`sub_epi${bits}`, all(x, a, lane, bits), by);
  return logic(
    x,
    'or',
    x.op(`${way}v_epi${bits}`, a, by),
    x.op(`${back}v_epi${bits}`, other, rest),
  );
}

/** Each byte comes from two neighbours, which a shuffle brings together and a product shifts. */
const multishift: Rule = (x, [control, data]) => {
  const words = (value: number): Value => all(x, data, 2, value);
  const inBlock = (make: (at: number) => number, lane: number): Value =>
    lanesOf(x.b, bytesIn(data), lane, make);
  const window = (starts: Value): Value => {
    const first = logic(x, 'and', x.op('srli_epi16', starts, 3), words(7));
    const pair = logic(
      x,
      'and',
      x.op('add_epi16', x.op('mullo_epi16', first, words(0x101)), words(0x100)),
      words(0x707),
    );
    const both = x.op(
      'shuffle_epi8',
      data,
      logic(
        x,
        'or',
        pair,
        inBlock((at) => (at & 4 ? 0x808 : 0), 2),
      ),
    );
    const bit = logic(x, 'or', logic(x, 'and', starts, words(7)), words(0x8000));
    return x.op(
      'mullo_epi16',
      both,
      x.op(
        'shuffle_epi8',
        inBlock((at) => 0x80 >> (at % 8), 1),
        bit,
      ),
    );
  };
  const even = logic(x, 'and', x.op('srli_epi16', window(control), 7), words(0xff));
  const odd = logic(
    x,
    'and',
    x.op('slli_epi16', window(x.op('srli_epi16', control, 8)), 1),
    words(0xff00),
  );
  return logic(x, 'or', even, odd);
};

export const SHIFTS: Rules = {
  'ByLane Sll': byLane('sll'),
  'ByLane Srl': byLane('srl'),
  'ByLane Sra': arithmetic('srlv'),
  'ByCount Sra': arithmetic('srl'),
  'ByImmediate Sra': arithmetic('srli'),
  'ByImmediate Rol': (x, [a], { immediate, lane }) => funnel(x, 'sll', a, a, immediate, lane),
  'ByImmediate Ror': (x, [a], { immediate, lane }) => funnel(x, 'srl', a, a, immediate, lane),
  'ByLane Rol': (x, [a, count], { lane }) => funnel(x, 'sll', a, a, count, lane),
  'ByLane Ror': (x, [a, count], { lane }) => funnel(x, 'srl', a, a, count, lane),
  'PairByImmediate Shld': (x, [a, c], { immediate, lane }) =>
    funnel(x, 'sll', a, c, immediate, lane),
  'PairByImmediate Shrd': (x, [a, c], { immediate, lane }) =>
    funnel(x, 'srl', a, c, immediate, lane),
  Shld: (x, [a, c, count], { lane }) => funnel(x, 'sll', a, c, count, lane),
  Shrd: (x, [a, c, count], { lane }) => funnel(x, 'srl', a, c, count, lane),
  Multishift: multishift,
};
