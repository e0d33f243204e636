// The registers that carry a value over a loop's back edge, or out of a block.
import { BYTES } from '../ir/nodes';
import type { Value } from '../ir/nodes';
import type { Lowering } from './lowering';
import { AS_IT_IS } from '../ir/rewriter';
import type { Carrier } from '../ir/rewriter';

/** `phi` belongs to the function before lowering. */
export function carrierOf(x: Lowering, phi: Value): Carrier {
  const { b, masks, target } = x;
  const inPieces = (bytes: number): Carrier => ({
    count: Math.max(bytes / target.vectorBytes, 1),
    pack: (value) => x.inRegisters(value),
    unpack: (parts) => b.join(parts),
  });
  if (BYTES[phi.type] > target.vectorBytes) return inPieces(BYTES[phi.type]);
  const format = masks.formats.formatOf(phi);
  if (format === undefined)
    return target.neon ? { ...AS_IT_IS, pack: (value) => [masks.madeHere(value)] } : AS_IT_IS;
  const { lane, lanes } = format;
  if (target.has('avx512f')) {
    return {
      count: 1,
      pack: (value) => [masks.inRegister(value, 64)],
      unpack: ([mask]) => masks.fromRegister(mask, lanes),
    };
  }
  const { count, pack, unpack } = inPieces(lane * lanes);
  return {
    count,
    pack: (value) => pack(masks.asVector(value, lane, lane * lanes)),
    unpack: (parts) => masks.fromVector(unpack(parts), lane),
  };
}
