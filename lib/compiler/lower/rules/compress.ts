// Compressing and expanding. With AVX2, a table gives the permutation for each 32 bytes' share of the mask.
import { vectorOf } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import type { Call, Lowering, Rules } from '../lowering';
import { applyMask } from '../unmask';
import { blend, bytesIn, lanesOf, resize, zeros } from '../vectors';
import { copyElement, eachBit, lowLanes, maskOf, maskedLoad } from './masked-memory';
import { lookUp } from './permute';

/** Without a table, up to this many lanes are stored one by one with no branch. */
const MOST_UNROLLED = 16;

/** For each mask, eight bytes: the 32-bit word that goes to each place. */
function permutations(lane: number, expands: boolean): () => Uint8Array {
  const lanes = 32 / lane;
  return () => {
    const table = new Uint8Array(8 * 2 ** lanes);
    for (let mask = 0; mask < 2 ** lanes; mask++) {
      for (let [word, rank] = [0, 0]; word < 8; word++) {
        if (((mask >> Math.floor((4 * word) / lane)) & 1) === 0) continue;
        table[8 * mask + (expands ? word : rank)] = expands ? rank : word;
        rank++;
      }
    }
    return table;
  };
}

const TABLES = [4, 8].map((lane) => [permutations(lane, false), permutations(lane, true)]);

interface Share {
  readonly order: Value;
  /** How many 32-bit words it selects. */
  readonly words: Value;
}

const hasTables = (x: Lowering, { lane }: Call): boolean => lane >= 4 && x.target.has('avx2');
const countOf = (x: Lowering, mask: Value): Value => x.named('_mm_popcnt_u64', mask);
const selectedBy = (x: Lowering, call: Call): Value =>
  lowLanes(x.b, maskOf(call), call.intrinsic.lanes);

function sharesOf(x: Lowering, call: Call, expands: boolean): Share[] {
  const { b } = x;
  const { lane, intrinsic } = call;
  const each = 32 / lane;
  return Array.from({ length: Math.ceil(intrinsic.lanes / each) }, (_, index) => {
    const bits = lowLanes(b, b.binary('shr', selectedBy(x, call), index * each), each);
    const entry = b.load('v128', x.table(TABLES[lane / 4 - 1][+expands], b.mul(bits, 8)), 8);
    return { order: x.at(32, 'cvtepu8_epi32', entry), words: b.mul(countOf(x, bits), lane / 4) };
  });
}

/** All ones in the first `count` 32-bit words. */
function firstWords(x: Lowering, count: Value, start = 0): Value {
  return x.op(
    'cmpgt_epi32',
    x.at(32, 'set1_epi32', count),
    lanesOf(x.b, 32, 4, (at) => start + at),
  );
}

const inThirtyTwos = (x: Lowering, a: Value): Value[] =>
  x.b.pieces(resize(x, a, Math.max(bytesIn(a), 32)), 32);
const permute = (x: Lowering, a: Value, order: Value): Value =>
  x.op('permutevar8x32_epi32', a, order);

/** Stores the selected lanes side by side. */
function storeSelected(x: Lowering, address: Value, a: Value, call: Call): Value {
  const { b } = x;
  const { lane, intrinsic } = call;
  const mask = selectedBy(x, call);
  x.store(x.scratch(), a);
  if (intrinsic.lanes > MOST_UNROLLED) {
    eachBit(b, mask, (place, rank) => {
      copyElement(b, b.add(address, b.mul(rank, lane)), x.scratch(0, b.mul(place, lane)), lane);
    });
    return mask;
  }
  let next = address;
  for (let at = 0; at < intrinsic.lanes; at++) {
    const isSet = b.ne(b.and(mask, 2 ** at), 0);
    copyElement(b, b.select(isSet, next, x.scratch(128)), x.scratch(at * lane), lane);
    next = b.select(isSet, b.add(next, lane), next);
  }
  return mask;
}

function compress(x: Lowering, a: Value, call: Call): Value {
  const { b } = x;
  const { intrinsic, args, bytes } = call;
  const rest = intrinsic.merge === undefined ? zeros(b, bytes) : args[intrinsic.merge];
  if (!hasTables(x, call)) {
    x.store(x.scratch(64), rest);
    storeSelected(x, x.scratch(64), a, call);
    return x.load(a.type, x.scratch(64), bytes, 'reload');
  }
  const shares = sharesOf(x, call, false);
  const packed = inThirtyTwos(x, a).map((piece, index) => permute(x, piece, shares[index].order));
  if (packed.length === 2) {
    const [{ words }] = shares;
    // Rotated by the first half's count, the second half has its start and its end where they belong.
    packed[1] = permute(
      x,
      packed[1],
      x.op(
        'sub_epi32',
        lanesOf(b, 32, 4, (at) => at),
        x.at(32, 'set1_epi32', words),
      ),
    );
    packed[0] = blend(x, firstWords(x, words), packed[0], packed[1], 4);
  }
  const total = shares.reduce((sum, { words }) => b.add(sum, words), b.int(0));
  const others = inThirtyTwos(x, rest);
  return b.view(
    a.type,
    b.join(packed.map((piece, at) => blend(x, firstWords(x, total, 8 * at), piece, others[at], 4))),
  );
}

function expand(x: Lowering, a: Value, call: Call): Value {
  const { b } = x;
  const { lane, bytes } = call;
  if (!hasTables(x, call)) {
    x.store(x.scratch(), a);
    const move = (place: Value, rank: Value): void => {
      copyElement(b, x.scratch(64, b.mul(place, lane)), x.scratch(0, b.mul(rank, lane)), lane);
    };
    eachBit(b, selectedBy(x, call), move);
    return applyMask(x, call, x.load(a.type, x.scratch(64), bytes, 'reload'));
  }
  const [first, second] = sharesOf(x, call, true) as [Share, Share?];
  const pieces = [permute(x, inThirtyTwos(x, a)[0], first.order)];
  if (second)
    pieces.push(
      lookUp(x, [a], x.op('add_epi32', second.order, x.at(32, 'set1_epi32', first.words)), 4),
    );
  return applyMask(x, call, b.view(vectorOf(bytes), b.join(pieces)));
}

export const COMPRESSION: Rules = {
  Compress: (x, [a], call) => compress(x, a, call),
  Expand: (x, [a], call) => expand(x, a, call),
  Compressstoreu(x, [address, a], call) {
    const { b } = x;
    if (!hasTables(x, call)) return storeSelected(x, address, a, call);
    const pieces = inThirtyTwos(x, a);
    return sharesOf(x, call, false).reduce((next, { order, words }, index) => {
      x.at(32, 'maskstore_epi32', next, firstWords(x, words), permute(x, pieces[index], order));
      return b.add(next, b.mul(words, 4));
    }, address);
  },
  Expandloadu(x, [address], call) {
    const { b } = x;
    const count = countOf(x, selectedBy(x, call));
    const first = b.select(b.lt(count, 64), b.sub(b.binary('shl', 1, count), 1), -1);
    return expand(x, maskedLoad(x, address, first, call.lane, call.intrinsic.lanes), call);
  },
};
