// Loads and stores under a mask. None of them touches an element that is masked off.
import type { Builder } from '../../ir/builder';
import { isOnes, isZero, vectorOf } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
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

interface Blocks {
  /** For each 16 bytes, whether the mask has all of them. */
  readonly full: readonly Value[];
  /** The mask's other bits, which at an array's end are few. */
  readonly rest: Value;
}

function blocksOf(b: Builder, mask: Value, lane: number, lanes: number): Blocks {
  let rest = mask;
  const full = Array.from({ length: Math.ceil((lanes * lane) / 16) }, (_, index) => {
    if (lanes * lane <= 16) return b.int(0);
    const block = ((1n << BigInt(16 / lane)) - 1n) << BigInt((16 * index) / lane);
    const isFull = b.eq(b.and(b.xor(mask, -1), block), 0);
    rest = b.select(isFull, b.xor(rest, block), rest);
    return isFull;
  });
  return { full, rest };
}

function copySelected(b: Builder, to: Value, from: Value, mask: Value, lane: number): void {
  eachBit(b, mask, (place) => {
    copyElement(b, b.add(to, b.mul(place, lane)), b.add(from, b.mul(place, lane)), lane);
  });
}

/** Where each 16 bytes are: in the array if they are all selected, and otherwise in the scratch. */
const placesOf = (x: Lowering, address: Value, { full }: Blocks): Value[] =>
  full.map((isFull, index) => x.b.add(x.b.select(isFull, address, x.scratch()), 16 * index));

const hasMaskMove = (x: Lowering, lane: number): boolean => x.target.has('avx') && lane >= 4;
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
  if (x.target.has('avx512f')) return x.at(bytes, `maskz_loadu_epi${8 * lane}`, mask, address);
  if (hasMaskMove(x, lane)) {
    const pieces = b.pieces(x.masks.asVector(mask, lane, bytes), 32).map((piece, index) => {
      const at = b.add(address, 32 * index);
      if (isZero(piece) || isOnes(piece)) return isZero(piece) ? piece : x.load(piece.type, at);
      return x.at(bytesIn(piece), `maskload_${floatSuffix(lane)}`, at, piece);
    });
    return b.join(pieces);
  }
  const partly = (): Value => {
    const blocks = blocksOf(b, mask, lane, lanes);
    x.store(x.scratch(), zeros(b, bytes));
    copySelected(b, x.scratch(), address, blocks.rest, lane);
    return b.join(placesOf(x, address, blocks).map((place) => b.reload('v128', place)));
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
  if (x.target.has('avx512f'))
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
    const blocks = blocksOf(b, mask, lane, lanes);
    const pieces = b.pieces(value, 16);
    placesOf(x, address, blocks).forEach((place, index) => b.store(place, pieces[index]));
    copySelected(b, address, x.scratch(), blocks.rest, lane);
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
