// Operations across the lanes of a vector.
import { sizeOfLane } from '../../ir/lanes';
import type { Lane, LaneArithmetic } from '../../ir/lanes';
import { known } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import { broadcast } from '../construct';
import type { Lowering } from '../lowering';
import { all, bytesIn, logic, part, zeros } from '../vectors';
import { BINARY } from './arithmetic';
import { convert } from './convert';
import { ANY, permute } from './permute';
import type { Origin } from './permute';
import { bytesOf, call, fit, isFloat } from './spelling';
import type { Spelling, Spellings } from './spelling';

const extended = ({ b }: Lowering, bits: Value, lane: Lane): Value =>
  lane.startsWith('i') ? b.sext(bits, 8 * sizeOfLane(lane)) : b.zext(bits, 8 * sizeOfLane(lane));

function lowest(x: Lowering, vector: Value, lane: Lane): Value {
  const low = x.b.view('v128', vector);
  return lane === 'f32' || lane === 'f64'
    ? x.b.view(lane, low)
    : extended(x, x.b.transfer('int', low), lane);
}

const extract: Spelling = (x, [vector, index], { lane }) => {
  const { b } = x;
  const [size, at] = [sizeOfLane(lane), known(index)];
  if (at !== undefined) return lowest(x, part(x, vector, at * size, size, 16), lane);
  x.store(x.scratch(), vector);
  const value = b.reload(
    lane === 'f32' || lane === 'f64' ? lane : 'int',
    x.scratch(0, b.mul(index, size)),
    size,
  );
  return isFloat(lane) ? value : extended(x, value, lane);
};

const reduce: Spelling = (x, [vector], lanes) => {
  const { lane, reducer } = lanes;
  let rest = vector;
  for (let count = lanes.count / 2; count >= 1; count /= 2) {
    const bytes = count * sizeOfLane(lane);
    const halves = [0, bytes].map((offset) => part(x, rest, offset, bytes, Math.max(bytes, 16)));
    rest = BINARY[reducer as LaneArithmetic](x, halves, { ...lanes, count });
  }
  return lowest(x, rest, lane);
};

const slide: Spelling = (x, [scalar, vector], lanes) => {
  const { b } = x;
  const size = sizeOfLane(lanes.lane);
  const first = scalar.type === 'int' ? b.transfer('v128', scalar) : b.view('v128', scalar);
  if (x.target.hasMasks) {
    const pattern = Array.from({ length: bytesOf(lanes) }, (_, at): Origin =>
      at < size ? [0, at] : at < size * lanes.count ? [1, at - size] : ANY,
    );
    return permute(x, [first, vector], pattern);
  }
  const blocks = b.pieces(vector, 16);
  const before = [call(x, 16, 'bslli_si128', first, 16 - size), ...blocks];
  return b.join(
    blocks.map((block, at) => call(x, 16, 'alignr_epi8', block, before[at], 16 - size)),
  );
};

/** `n` is the number of lanes that are added. */
const accumulate: Spelling = (x, [sums, given], lanes) => {
  const { b } = x;
  const { lane, from = lane, n: count = 0 } = lanes;
  const [bytes, size] = [bytesIn(sums), sizeOfLane(from)];
  const add = (p: Value, q: Value): Value => BINARY.add(x, [p, q], lanes);
  const terms =
    count * size < 16
      ? logic(x, 'and', given, b.constant('v128', new Uint8Array(16).fill(255, 0, count * size)))
      : given;
  if (size === sizeOfLane(lane)) return add(sums, terms);
  if (from === 'u8') return add(sums, call(x, bytes, 'sad_epu8', terms, zeros(b, bytes)));
  if (from === 'i16') return add(sums, call(x, bytes, 'madd_epi16', terms, all(x, terms, 2, 1)));
  if (from === 'i32') {
    const halves = [0, 1].map((half) =>
      part(x, terms, (half * bytes) / 2, bytes / 2, Math.max(bytes / 2, 16)),
    );
    const [low, high] = halves.map((half) => convert(x, half, from, lane, lanes.count));
    return add(sums, add(low, high));
  }
  const evens = logic(x, 'and', terms, all(x, terms, 2 * size, 2 ** (8 * size) - 1));
  return add(sums, add(evens, call(x, bytes, `srli_epi${16 * size}`, terms, 8 * size)));
};

const lookUp: Spelling = (x, [given, ...table], lanes) => {
  const [bytes, size] = [bytesOf(lanes), sizeOfLane(lanes.lane)];
  if (bytesIn(table[0]) === 16)
    return call(x, bytes, 'shuffle_epi8', broadcast(x, table[0], 16, bytes), given);
  const [indices, suffix] = [fit(x, given, 64), `epi${8 * size}`];
  if (table.length === 1)
    return fit(x, call(x, 64, `permutexvar_${suffix}`, indices, table[0]), bytes);
  const half = (at: number): Value =>
    call(x, 64, `permutex2var_${suffix}`, table[at], indices, table[at + 1]);
  if (table.length === 2) return fit(x, half(0), bytes);
  const isUpper = call(x, 64, `test_${suffix}_mask`, indices, all(x, indices, size, 128 / size));
  return fit(x, call(x, 64, `mask_mov_${suffix}`, half(0), isUpper, half(2)), bytes);
};

export const ACROSS: Spellings = { lookUp, extract, reduce, slide, accumulate };
