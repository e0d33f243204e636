// Gathers and scatters.
import { sizeOf } from '../../../intrinsics/sizes';
import { vectorOf } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import type { Call, Lowering, Rules } from '../lowering';
import { isFull } from '../unmask';
import { concatenate, floatSuffix, keepLow, part, zeros } from '../vectors';
import { copyElement, eachBit, lowLanes } from './masked-memory';

const indexBytes = ({ intrinsic: { parameters, memory } }: Call): number =>
  sizeOf(parameters[memory?.index ?? 0].lane ?? 'i32');

const writeMask = (x: Lowering, { intrinsic, args }: Call): Value =>
  intrinsic.mask === undefined ? x.b.int(-1) : args[intrinsic.mask];

/** The address of an element, once the indices are in scratch. */
function addressAt(x: Lowering, base: Value, place: Value, call: Call): Value {
  const { b } = x;
  const size = indexBytes(call);
  const index = b.sext(b.reload('int', x.scratch(0, b.mul(place, size)), size), 8 * size);
  return b.add(base, b.mul(index, call.immediate));
}

function withAvx2(
  x: Lowering,
  base: Value,
  indices: Value,
  mask: Value,
  others: Value,
  call: Call,
): Value {
  const { lane, immediate, bytes, intrinsic } = call;
  const size = indexBytes(call);
  const each = Math.min(intrinsic.lanes, 32 / Math.max(lane, size));
  const stem = `i${8 * size}gather_${floatSuffix(lane)}`;
  const share = (vector: Value, index: number, unit: number): Value =>
    part(x, vector, index * each * unit, each * unit, Math.max(each * unit, 16));
  const pieces = Array.from({ length: intrinsic.lanes / each }, (_, index) => {
    const width = each * Math.max(lane, size);
    const places = share(indices, index, size);
    if (isFull(mask, intrinsic.lanes)) return x.at(width, stem, base, places, immediate);
    const active = share(x.masks.asVector(mask, lane, bytes), index, lane);
    return x.at(width, `mask_${stem}`, share(others, index, lane), base, places, active, immediate);
  });
  return x.b.join(pieces);
}

function gather(
  x: Lowering,
  base: Value,
  indices: Value,
  mask: Value,
  others: Value,
  call: Call,
): Value {
  const { b } = x;
  const { lane, bytes } = call;
  const { lanes } = call.intrinsic;
  if (x.target.has('avx2')) return withAvx2(x, base, indices, mask, others, call);
  x.store(x.scratch(), indices);
  if (isFull(mask, lanes)) {
    const elements = Array.from({ length: lanes }, (_, at) =>
      b.reload('v128', addressAt(x, base, b.int(at), call), lane),
    );
    return concatenate(x, elements, lane);
  }
  x.store(x.scratch(64), others);
  eachBit(b, lowLanes(b, mask, lanes), (place) => {
    copyElement(b, x.scratch(64, b.mul(place, lane)), addressAt(x, base, place, call), lane);
  });
  return keepLow(x, x.load(vectorOf(bytes), x.scratch(64), bytes, 'reload'), lanes * lane, bytes);
}

export const GATHERS: Rules = {
  Gather(x, [base, indices], call) {
    const { merge } = call.intrinsic;
    const others = merge === undefined ? zeros(x.b, call.bytes) : call.args[merge];
    return gather(x, base, indices, writeMask(x, call), others, call);
  },
  'BySigns Gather': (x, [base, indices, signs], call) =>
    gather(x, base, indices, x.masks.signsOf(signs, call.lane), call.args[0], call),
  Scatter(x, [base, indices, a], call) {
    const { b } = x;
    const { lane } = call;
    const { lanes } = call.intrinsic;
    const mask = lowLanes(b, writeMask(x, call), lanes);
    x.store(x.scratch(), indices);
    x.store(x.scratch(64), a);
    const put = (place: Value): void => {
      copyElement(b, addressAt(x, base, place, call), x.scratch(64, b.mul(place, lane)), lane);
    };
    if (!isFull(mask, lanes)) eachBit(b, mask, put);
    else for (let at = 0; at < lanes; at++) put(b.int(at));
    return mask;
  },
};
