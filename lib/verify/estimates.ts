// Lanes in which CPU makers may differ: the rcp and rsqrt estimates, and the NaN of a dot product.
import type { Intrinsic } from '../../types/catalog';
import type { Layout } from './layout';

const SMALLEST_NORMAL = 2 ** -126;

function isQuietNaN(record: Buffer, at: number, bytes: number): boolean {
  const pattern = bytes === 4 ? 0x7fc0 : 0x7ff8;
  return (record.readUInt16LE(at + bytes - 2) & pattern) === pattern;
}

/**
 * Whether Intel's manual allows `estimate` for an input that is not one of the exact cases. These
 * instructions flush denormals whatever MXCSR says.
 */
function isAllowed(
  { family, errorBound = 0 }: Intrinsic,
  input: number,
  estimate: number,
): boolean {
  const root = family === 'rsqrt';
  if (!Number.isFinite(input) || Math.abs(input) < SMALLEST_NORMAL || (root && input < 0))
    return false;
  if (input < 0 !== (estimate < 0 || Object.is(estimate, -0))) return false;

  // The true value is 1 / divisor.
  const divisor = root ? Math.sqrt(input) : Math.abs(input);
  const size = Math.abs(estimate);
  if (size >= SMALLEST_NORMAL) return Math.abs(size * divisor - 1) <= errorBound;
  return size === 0 && divisor * SMALLEST_NORMAL > 1 - errorBound;
}

/** Whether two outcomes of `input` are both right in a result lane where their bits differ. */
export function mayDiffer(
  layout: Layout,
  lane: number,
  input: Buffer,
  a: Buffer,
  b: Buffer,
): boolean {
  const { intrinsic, parameters, result } = layout;
  if (result === undefined) return false;
  const bytes = result.laneBytes;
  const at = result.at + lane * bytes;
  if (intrinsic.anyNaN) return isQuietNaN(a, at, bytes) && isQuietNaN(b, at, bytes);
  if (intrinsic.errorBound === undefined || lane >= intrinsic.lanes) return false;

  const value = input.readFloatLE(parameters[0].at + lane * bytes);
  return [a, b].every((outcome) => isAllowed(intrinsic, value, outcome.readFloatLE(at)));
}
