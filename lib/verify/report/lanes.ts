// Lanes and MXCSR, in hex and as values.
import { DAZ, FRACTION_BITS, FTZ } from '../layout';
import type { Field } from '../layout';

const FLAG_NAMES = ['invalid', 'denormal', 'divide-by-zero', 'overflow', 'underflow', 'inexact'];
const ROUNDING_NAMES = ['round to nearest', 'round down', 'round up', 'round toward zero'];

/** The fewest digits that give this single-precision value back. */
function shortest(value: number): number {
  for (let digits = 1; ; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return rounded;
  }
}

function floatText(bits: bigint, width: number, fractionBits: number): string {
  const sign = bits >> BigInt(width - 1) === 1n ? '-' : '';
  const top = 2 ** (width - 1 - fractionBits) - 1;
  const exponent = Number(bits >> BigInt(fractionBits)) & top;
  const fraction = Number(BigInt.asUintN(fractionBits, bits)) / 2 ** fractionBits;
  if (exponent === top) return sign + (fraction === 0 ? 'inf' : fraction >= 0.5 ? 'qNaN' : 'sNaN');
  const size = (fraction + Math.sign(exponent)) * 2 ** (Math.max(exponent, 1) - (top >> 1));
  const denormal = exponent === 0 && fraction > 0 ? ', denormal' : '';
  return `${sign}${width === 64 ? size : shortest(size)}${denormal}`;
}

/** Such as `0x3f800000 (1)`. A buffer's last lane may be cut short. */
export function laneText(
  { at, lane: type, laneBytes }: Field,
  record: Buffer,
  lane: number,
): string {
  const start = at + lane * laneBytes;
  const hex = Buffer.from(record.subarray(start, start + laneBytes))
    .reverse()
    .toString('hex');
  const bits = BigInt(`0x${hex}`);
  const fractionBits = FRACTION_BITS[type];
  if (fractionBits !== undefined)
    return `0x${hex} (${floatText(bits, 8 * laneBytes, fractionBits)})`;
  return `0x${hex} (${type.startsWith('i') ? BigInt.asIntN(8 * laneBytes, bits) : bits})`;
}

export function mxcsrText(mxcsr: number): string {
  const modes = [ROUNDING_NAMES[(mxcsr >> 13) & 3], mxcsr & FTZ && 'FTZ', mxcsr & DAZ && 'DAZ'];
  const flags = FLAG_NAMES.filter((_, bit) => (mxcsr >> bit) & 1).join(', ') || 'no flags';
  return `0x${mxcsr.toString(16).padStart(4, '0')} (${modes.filter(Boolean).join(', ')}; ${flags})`;
}
