// Compressing and expanding. A table gives the bytes' order for each share of the mask, of up to eight
// bits, and the packed lanes go by way of memory.
//
//   for each share:   store(scratch + at, tbl(lanes, ORDERS[bits]));  at += BYTES[bits]
import type { Value } from '../../ir/nodes';
import type { Call, Lowering, Rules } from '../lowering';
import { maskOf, maskedStore } from '../rules/masked-memory';
import { applyMask } from '../unmask';
import { blend, bytesIn, concatenate, part, zeros } from '../vectors';
import { neon } from './operations';

const bytesInShare = (lane: number): number => Math.min(8 * lane, 16);

/** For each mask 16 indices, where -1 gives zero. After them all, how many bytes each mask selects. */
function tableOf(lane: number, expands: boolean): () => Uint8Array {
  const masks = 2 ** (bytesInShare(lane) / lane);
  return () => {
    const table = new Uint8Array(17 * masks).fill(-1);
    for (let mask = 0; mask < masks; mask++) {
      let rank = 0;
      for (let byte = 0; byte < bytesInShare(lane); byte++) {
        if (((mask >> Math.floor(byte / lane)) & 1) === 0) continue;
        table[16 * mask + (expands ? byte : rank)] = expands ? rank : byte;
        rank++;
      }
      table[16 * masks + mask] = rank;
    }
    return table;
  };
}

const TABLES = [1, 2, 4, 8].map((lane) => [tableOf(lane, false), tableOf(lane, true)]);

/** Calls `visit` with each share's first byte, its order, and where it is when packed. Gives the packed size. */
function eachShare(
  x: Lowering,
  call: Call,
  expands: boolean,
  visit: (start: number, order: Value, packedAt: Value) => void,
): Value {
  const { b } = x;
  const { lane, intrinsic } = call;
  const lanes = bytesInShare(lane) / lane;
  const table = TABLES[Math.log2(lane)][+expands];
  let packedAt = b.int(0);
  for (let first = 0; first < intrinsic.lanes; first += lanes) {
    const bits = b.zext(b.binary('shr', maskOf(call), first), lanes);
    visit(first * lane, b.load('v128', b.add(x.table(table, b.int(0)), b.mul(bits, 16))), packedAt);
    const size = b.load('int', b.add(x.table(table, b.int(0), 16 * 2 ** lanes), bits), 1);
    packedAt = b.add(packedAt, size);
  }
  return packedAt;
}

/** The selected lanes with zeros after them, and a mask of as many low lanes. */
function compress(x: Lowering, a: Value, call: Call): [Value, Value] {
  const { b } = x;
  x.store(x.scratch(), zeros(b, bytesIn(a)));
  const size = eachShare(x, call, false, (start, order, packedAt) => {
    const share = part(x, a, start, bytesInShare(call.lane), 16);
    b.store(x.scratch(0, packedAt), neon(b, 'tbl.b', [share, order]));
  });
  const count = b.binary('shr', size, Math.log2(call.lane));
  const low = b.select(b.lt(count, 64), b.sub(b.binary('shl', 1, count), 1), -1);
  return [x.load(a.type, x.scratch(), bytesIn(a), 'reload'), low];
}

export const COMPRESSION: Rules = {
  Compress(x, [a], call) {
    const { intrinsic, args, lane, bytes } = call;
    const [packed, low] = compress(x, a, call);
    if (intrinsic.merge === undefined) return packed;
    return blend(x, x.masks.asVector(low, lane, bytes), packed, args[intrinsic.merge], lane);
  },
  Compressstoreu(x, [address, a], call) {
    const [packed, low] = compress(x, a, call);
    return maskedStore(x, address, low, packed, call.lane, call.intrinsic.lanes);
  },
  Expand(x, [a], call) {
    const { b } = x;
    const shares: Value[] = [];
    x.store(x.scratch(), a);
    eachShare(x, call, true, (_, order, packedAt) => {
      shares.push(neon(b, 'tbl.b', [b.reload('v128', x.scratch(0, packedAt)), order]));
    });
    const expanded = concatenate(x, shares, bytesInShare(call.lane));
    return call.intrinsic.merge === undefined ? expanded : applyMask(x, call, expanded);
  },
};
