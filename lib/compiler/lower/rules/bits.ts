// Counting the bits of lanes.
import type { Value } from '../../ir/nodes';
import type { Lowering, Rules } from '../lowering';
import { all, bytesIn, invert, lanesOf, logic } from '../vectors';

function countInBytes(x: Lowering, a: Value): Value {
  const keep = (value: Value, bits: number): Value => logic(x, 'and', value, all(x, a, 1, bits));
  const down = (value: Value, by: number): Value => x.op('srli_epi16', value, by);
  if (x.target.has('ssse3')) {
    const table = lanesOf(
      x.b,
      bytesIn(a),
      1,
      (at) => (at % 16).toString(2).replaceAll('0', '').length,
    );
    const [low, high] = [a, down(a, 4)].map((half) => x.op('shuffle_epi8', table, keep(half, 15)));
    return x.op('add_epi8', low, high);
  }
  const pairs = x.op('sub_epi8', a, keep(down(a, 1), 0x55));
  const fours = x.op('add_epi8', keep(pairs, 0x33), keep(down(pairs, 2), 0x33));
  return keep(x.op('add_epi8', fours, down(fours, 4)), 15);
}

function count(x: Lowering, a: Value, lane: number): Value {
  const bytes = countInBytes(x, a);
  if (lane === 1) return bytes;
  if (lane === 8) return x.op('sad_epu8', bytes, all(x, a, 1, 0));
  const words = x.op('srli_epi16', x.op('add_epi8', bytes, x.op('slli_epi16', bytes, 8)), 8);
  return lane === 2 ? words : x.op('madd_epi16', words, all(x, a, 2, 1));
}

export const BITS: Rules = {
  Popcnt: (x, [a], { lane }) => count(x, a, lane),
  Lzcnt(x, [a], { lane }) {
    let smeared = a;
    for (let by = 1; by < 8 * lane; by *= 2) {
      smeared = logic(x, 'or', smeared, x.op(`srli_epi${8 * lane}`, smeared, by));
    }
    return count(x, invert(x, smeared), lane);
  },
};
