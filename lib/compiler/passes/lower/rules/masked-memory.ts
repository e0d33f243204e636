// Loads and stores under a mask. None of them touches an element that is masked off.
import type { Builder } from '../../../ir/builder';
import { isOnes, isZero, vectorOf } from '../../../ir/nodes';
import type { Value } from '../../../ir/nodes';
import type { Call, Lowering, Rules } from '../lowering';
import { storeLow } from '../plain-memory';
import { applyMask, isFull } from '../unmask';
import { bytesIn, floatSuffix, zeros } from '../vectors';
import { narrowed } from './convert';

export const lowLanes = (b: Builder, mask: Value, lanes: number): Value =>
  b.and(mask, (1n << BigInt(lanes)) - 1n);

/** Calls `visit` for each set bit, with its place and how many came before it. */
export function eachBit(b: Builder, mask: Value, visit: (place: Value, rank: Value) => void): void {
  b.iterate(
    [mask, b.int(0)],
    (rest) => b.ne(rest, 0),
    (rest, rank) => {
      visit(b.op('bsf', 'int', [rest]), rank);
      return [b.and(rest, b.sub(rest, 1)), b.add(rank, 1)];
    },
  );
}

export function copyElement(b: Builder, to: Value, from: Value, bytes: number): void {
  b.store(to, b.reload('int', from, bytes), bytes);
}

/** Whole blocks of 16 bytes go at once, which leaves few elements for the loop at an array's end. */
function copySelected(
  x: Lowering,
  to: Value,
  from: Value,
  mask: Value,
  lane: number,
  lanes: number,
): void {
  const { b } = x;
  let rest = mask;
  for (let at = 0; lanes * lane > 16 && at < lanes * lane; at += 16) {
    const block = ((1n << BigInt(16 / lane)) - 1n) << BigInt(at / lane);
    const before = rest;
    const copy = (): Value => {
      b.store(b.add(to, at), b.reload('v128', b.add(from, at)));
      return b.xor(before, block);
    };
    rest = b.choose(b.eq(b.and(mask, block), block), copy, () => before);
  }
  eachBit(b, rest, (place) => {
    copyElement(b, b.add(to, b.mul(place, lane)), b.add(from, b.mul(place, lane)), lane);
  });
}

const hasMaskMove = (x: Lowering, lane: number): boolean => x.target.avx && lane >= 4;
const isAll = (b: Builder, mask: Value, lanes: number): Value =>
  b.eq(mask, lowLanes(b, b.int(-1), lanes));

/** Lanes that are masked off are zero. */
export function maskedLoad(
  x: Lowering,
  address: Value,
  given: Value,
  lane: number,
  lanes: number,
): Value {
  const { b } = x;
  const bytes = Math.max(lanes * lane, 16);
  const mask = lowLanes(b, given, lanes);
  if (x.target.avx512) return x.at(bytes, `maskz_loadu_epi${8 * lane}`, mask, address);
  if (hasMaskMove(x, lane)) {
    const pieces = b.pieces(x.masks.asVector(mask, lane, bytes), 32).map((piece, index) => {
      const at = b.add(address, 32 * index);
      if (isZero(piece) || isOnes(piece)) return isZero(piece) ? piece : x.load(piece.type, at);
      return x.at(bytesIn(piece), `maskload_${floatSuffix(lane)}`, at, piece);
    });
    return b.join(pieces);
  }
  const partly = (): Value => {
    x.store(x.scratch(), zeros(b, bytes));
    copySelected(x, x.scratch(), address, mask, lane, lanes);
    return x.load(vectorOf(bytes), x.scratch(), bytes, 'reload');
  };
  return x.choose(b.not(isAll(b, mask, lanes)), partly, () =>
    x.load(vectorOf(bytes), address, lanes * lane),
  );
}

export function maskedStore(
  x: Lowering,
  address: Value,
  given: Value,
  value: Value,
  lane: number,
  lanes: number,
): Value {
  const { b } = x;
  const mask = lowLanes(b, given, lanes);
  if (isFull(mask, lanes)) return storeLow(x, address, value, lanes * lane);
  if (x.target.avx512)
    return x.at(bytesIn(value), `mask_storeu_epi${8 * lane}`, address, mask, value);
  if (hasMaskMove(x, lane)) {
    const values = b.pieces(value, 32);
    b.pieces(x.masks.asVector(mask, lane, bytesIn(value)), 32).forEach((piece, index) => {
      const at = b.add(address, 32 * index);
      if (isOnes(piece)) x.store(at, values[index]);
      else if (!isZero(piece))
        x.at(bytesIn(piece), `maskstore_${floatSuffix(lane)}`, at, piece, values[index]);
    });
    return mask;
  }
  const partly = (): Value => {
    x.store(x.scratch(), value);
    copySelected(x, address, x.scratch(), mask, lane, lanes);
    return mask;
  };
  return b.choose(
    b.not(isAll(b, mask, lanes)),
    partly,
    () => (storeLow(x, address, value, lanes * lane), mask),
  );
}

export const maskOf = ({ args, intrinsic }: Call): Value => args[intrinsic.mask as number];

function storeConverted(x: Lowering, [address, a]: Value[], call: Call): Value {
  return maskedStore(
    x,
    address,
    maskOf(call),
    narrowed(x, a, call),
    call.lane,
    call.intrinsic.lanes,
  );
}

export const MASKED_MEMORY: Rules = {
  /** Not memory at all, but the plainest use of a mask. */
  Same: (x, [a], call) => applyMask(x, call, a),
  Load(x, [address], call) {
    const loaded = maskedLoad(x, address, maskOf(call), call.lane, call.intrinsic.lanes);
    return call.intrinsic.merge === undefined ? loaded : applyMask(x, call, loaded);
  },
  Store: (x, [address, a], call) =>
    maskedStore(x, address, maskOf(call), a, call.lane, call.intrinsic.lanes),
  'StoreConverted Cast': storeConverted,
  'StoreConverted Saturate': storeConverted,
  'BySigns Load': (x, [address, signs], { lane, intrinsic }) =>
    maskedLoad(x, address, x.masks.signsOf(signs, lane), lane, intrinsic.lanes),
  'BySigns Store': (x, [address, ...vectors], { lane, intrinsic }) => {
    const [a, signs] = vectors.map((vector) =>
      vector.type === 'v64' ? x.b.view('v128', vector) : vector,
    );
    return maskedStore(x, address, x.masks.signsOf(signs, lane), a, lane, intrinsic.lanes);
  },
};
