// The parts of a state afterwards that may have other values than the expected ones.
import { estimateRanges } from '../../estimates';
import type { Layout } from '../../layout';
import { floatLimits, ignoresPayloads, isNaNIn } from '../../strictness';
import type { Ignorable } from '../../types';

/** Of the eight bytes at `at`: if those under `mask` are from `least` to `most`, `free` is not compared. */
export interface Tolerance {
  readonly at: number;
  readonly free: bigint;
  readonly mask: bigint;
  readonly least: bigint;
  readonly most: bigint;
}

const FLOAT = 0xffffffffn;

export const anyValue = (at: number, bits: number): Tolerance => ({
  at,
  free: BigInt(bits),
  mask: 0n,
  least: 0n,
  most: 0n,
});

/** For a result that starts at `at`, of which `bytes` are there. */
export function resultTolerances(
  layout: Layout,
  after: Buffer,
  at: number,
  bytes: number,
  ignored: readonly Ignorable[],
): Tolerance[] {
  const { intrinsic, result, parameters } = layout;
  const { anyNaN, errorBound, lanes } = intrinsic;
  const anyPayload = ignoresPayloads(ignored, intrinsic);
  const limits =
    result && (anyNaN || anyPayload || errorBound !== undefined) && floatLimits(result);
  if (!limits) return [];
  const [infinity, mask] = limits;
  const quiet = (infinity | (infinity >> 1n)) & mask;
  const { laneBytes } = result;
  const found: Tolerance[] = [];
  for (let lane = 0; lane * laneBytes < Math.min(bytes, result.bytes); lane++) {
    const place = at + lane * laneBytes;
    if (isNaNIn(result, after, lane) && (anyNaN || anyPayload)) {
      const least = anyPayload ? infinity + 1n : quiet;
      found.push({ at: place, free: 2n * mask + 1n, mask, least, most: mask });
    } else if (errorBound !== undefined && lane < lanes) {
      const input = after.readFloatLE(parameters[0].at + 4 * lane);
      for (const [least, most] of estimateRanges(intrinsic, input))
        found.push({
          at: place,
          free: FLOAT,
          mask: FLOAT,
          least: BigInt(least),
          most: BigInt(most),
        });
    }
  }
  return found;
}
