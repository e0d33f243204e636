// Lanes in which CPU makers may differ: the rcp and rsqrt estimates, and the NaN of a dot product.
import type { Intrinsic } from '../../types/catalog';
import { DAZ, FTZ, MXCSR_AT } from './layout';
import type { Layout } from './layout';

const SINGLE = { largest: 3.4028234663852886e38, normal: 2 ** -126, step: 2 ** -149 };
const DOUBLE = {
  largest: Number.MAX_VALUE,
  normal: 2.2250738585072014e-308,
  step: Number.MIN_VALUE,
};

function read(record: Buffer, at: number, bytes: number): number {
  return bytes === 4 ? record.readFloatLE(at) : record.readDoubleLE(at);
}

function isQuietNaN(record: Buffer, at: number, bytes: number): boolean {
  const pattern = bytes === 4 ? 0x7fc0 : 0x7ff8;
  return (record.readUInt16LE(at + bytes - 2) & pattern) === pattern;
}

function isPowerOfTwo(value: number): boolean {
  const bits = Buffer.alloc(8);
  // Scaled so that a denormal shows its digits as a normal number does.
  bits.writeDoubleLE(value < 1 ? value * 2 ** 64 : value);
  return bits.readUIntLE(0, 6) === 0 && (bits[6] & 0x0f) === 0;
}

/** Whether Intel's manual allows `estimate` for an input that is not one of the exact cases. */
function isAllowed(
  { family, errorBound = 0 }: Intrinsic,
  bytes: number,
  mxcsr: number,
  input: number,
  estimate: number,
): boolean {
  const { largest, normal, step } = bytes === 4 ? SINGLE : DOUBLE;
  const root = family.startsWith('rsqrt');
  // The older estimates flush whatever MXCSR says.
  const older = !family.endsWith('14');
  if (!Number.isFinite(input) || input === 0 || (root && input < 0)) return false;
  if (Math.abs(input) < normal && (older || (mxcsr & DAZ) !== 0)) return false;
  if (input < 0 !== (estimate < 0 || Object.is(estimate, -0))) return false;

  // The true value is 1 / divisor. Multiplying instead keeps every term below in range.
  const divisor = root ? Math.sqrt(input) : Math.abs(input);
  if (!older && isPowerOfTwo(Math.abs(input)) && isPowerOfTwo(divisor)) return false;
  const size = Math.abs(estimate);
  if (size === Infinity) return divisor * largest <= 1 + errorBound;
  const error = Math.abs(size * divisor - 1);
  if (size >= normal) return error <= errorBound;
  if (older || (mxcsr & FTZ) !== 0) return size === 0 && divisor * normal > 1 - errorBound;
  return error <= errorBound + step * divisor;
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
  const { mask } = intrinsic;
  if (mask !== undefined && ((input.readUInt16LE(parameters[mask].at) >> lane) & 1) === 0)
    return false;

  const value = read(input, parameters[parameters.length - 1].at + lane * bytes, bytes);
  const mxcsr = input.readUInt32LE(MXCSR_AT);
  return [a, b].every((outcome) =>
    isAllowed(intrinsic, bytes, mxcsr, value, read(outcome, at, bytes)),
  );
}
