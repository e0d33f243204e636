// Write masks: dropping one that is full, and doing without the hardware's.
import type { Relative } from '../../../types/catalog';
import { sizeOf } from '../../intrinsics/sizes';
import { isVector } from '../ir/nodes';
import type { Value } from '../ir/nodes';
import type { Call, Lowering } from './lowering';
import { allFloats, blend, bytesIn, keepLow, logic, splat, zeros } from './vectors';

/** A zero would make these raise a flag, or take their slow path. One does neither. */
const IDLE_AT_ONE = new Set(['FloatDiv', 'Getexp', 'Getmant', 'Scalef']);

export const isFull = (mask: Value, lanes: number): boolean =>
  mask.op === 'const' && BigInt.asUintN(lanes, ~mask.integer) === 0n;

export function withoutMask(x: Lowering, { intrinsic, args }: Call): Value | undefined {
  const { mask, unmasked, lanes } = intrinsic;
  if (mask === undefined || unmasked === undefined || !isFull(args[mask], lanes)) return undefined;
  return x.relative(intrinsic, unmasked, args);
}

/** With a zero beside it, such a constant raises no flag. */
function isHarmless({ data }: Value, lane: number): boolean {
  if (data === undefined) return false;
  const floats = new (lane === 4 ? Float32Array : Float64Array)(Uint8Array.from(data).buffer);
  const least = lane === 4 ? 2 ** -126 : 2 ** -1022;
  return floats.every((float) => float === 0 || (Math.abs(float) >= least && isFinite(float)));
}

/** The arguments with every masked-off lane made one that raises no flag. */
export function quieted(x: Lowering, { intrinsic, args }: Call): Value[] {
  const { sources, parameters, meaning, mxcsr, mask } = intrinsic;
  const result = [...args];
  if (!mxcsr || mask === undefined) return result;
  const atOne = IDLE_AT_ONE.has(meaning);
  if (x.target.neon && x.b.isPlain && !atOne && meaning !== 'Sqrt') return result;
  const lanesIn = (index: number): number => sizeOf(parameters[index].lane ?? 'f32');
  const spared =
    sources.length > 1 && !atOne
      ? sources.find((at) => isHarmless(args[at], lanesIn(at)))
      : undefined;
  for (const index of sources.filter((at) => at !== spared)) {
    const [value, lane] = [args[index], lanesIn(index)];
    const active = x.masks.asVector(args[mask], lane, bytesIn(value));
    const idle = atOne ? allFloats(x, value, lane, 1) : zeros(x.b, bytesIn(value));
    result[index] = blend(x, active, value, idle, lane);
  }
  return result;
}

/** `result` in the lanes that the write mask selects, and the merge source or zero in the others. */
export function applyMask(x: Lowering, { intrinsic, args, bytes }: Call, result: Value): Value {
  const { mask, merge, lanes, resultLane = 'u64' } = intrinsic;
  if (mask === undefined) return result;
  if (!isVector(result.type)) return x.b.and(result, args[mask]);
  const lane = sizeOf(resultLane);
  const others = merge === undefined ? zeros(x.b, bytes) : args[merge];
  const blended = x.target.has('avx512f')
    ? x.op(`mask_mov_epi${8 * lane}`, others, args[mask], result)
    : blend(x, x.masks.asVector(args[mask], lane, bytes), result, others, lane);
  return lanes * lane < bytes ? keepLow(x, blended, lanes * lane, bytes) : blended;
}

/** Where the mask is clear, adding or subtracting zero leaves `a`, and needs no blend. */
function byIdentity(x: Lowering, call: Call, unmasked: Relative): Value | undefined {
  const { intrinsic, args, lane, bytes } = call;
  const { meaning, mask = 0, merge, sources } = intrinsic;
  const keeps = ['Add', 'Sub', 'Or', 'Xor'].includes(meaning) && !x.target.has('avx512f');
  if (!keeps || merge === undefined || args[merge] !== args[sources[0]]) return undefined;
  const [active, operand] = [x.masks.asVector(args[mask], lane, bytes), args[sources[1]]];
  // A selected lane is -1.
  if (meaning === 'Add' && operand === splat(x.b, bytes, lane, 1))
    return x.op(`sub_epi${8 * lane}`, args[merge], active);
  const second = logic(x, 'and', active, operand);
  return x.relative(intrinsic, unmasked, args.with(sources[1], second));
}

export function withBlend(x: Lowering, call: Call, unmasked: Relative): Value | undefined {
  const { intrinsic } = call;
  if (intrinsic.scalar) return undefined;
  return (
    byIdentity(x, call, unmasked) ??
    applyMask(x, call, x.relative(intrinsic, unmasked, quieted(x, call)))
  );
}
