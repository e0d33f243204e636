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

/** The ranges of bits that the estimate for this input may have. A special case has none. */
export function estimateRanges(
  intrinsic: Intrinsic,
  input: number,
): [least: number, most: number][] {
  const { family, errorBound = 0 } = intrinsic;
  const float = new Float32Array(1);
  const bits = new Uint32Array(float.buffer);
  const sign = input < 0 ? 2 ** 31 : 0;
  const allows = (pattern: number): boolean => (
    (bits[0] = pattern),
    isAllowed(intrinsic, input, float[0])
  );
  const truth = 1 / (family === 'rsqrt' ? Math.sqrt(input) : Math.abs(input));
  /** From just outside the bound, inwards to the first that is allowed. */
  const edge = (outwards: 1 | -1): number | undefined => {
    float[0] = Math.max(truth * (1 + outwards * errorBound), SMALLEST_NORMAL);
    const near = bits[0] + sign;
    return [1, 0, -1].map((step) => near + outwards * step).find(allows);
  };
  const [least, most] = [edge(-1), edge(1)];
  const normal: [number, number][] =
    least === undefined || most === undefined ? [] : [[least, most]];
  return allows(sign) ? [...normal, [sign, sign]] : normal;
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
