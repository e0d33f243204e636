// The ways in which a case can be made simpler. Each moves one part down a fixed order, so
// shrinking comes to an end.
import type { LaneType } from '../../types/catalog';
import { sizeOf } from '../intrinsics/sizes';
import { DAZ, FLAGS, FRACTION_BITS, FTZ, MXCSR_AT, ROUNDING, lengthOf } from './layout';
import type { Field, Layout } from './layout';

/** Changes a record in place. */
export type Edit = (record: Buffer) => void;

/** Edits to one part of a case, the boldest first. */
export type Choice = readonly Edit[];

/** A corpus may bring a large buffer, and each lane would cost a copy of it. */
const MOST_LANES = 128;

/** 0, 1, -1, 2, 3, -0, the infinities, two quiet and two signalling NaNs, and the least denormal. */
const PLAIN_FLOATS: Readonly<Record<string, readonly bigint[] | undefined>> = Object.fromEntries(
  Object.entries(FRACTION_BITS).map(([lane, fraction]) => {
    const bits = 8 * sizeOf(lane as LaneType);
    const [unit, sign] = [1n << BigInt(fraction), 1n << BigInt(bits - 1)];
    const infinity = sign - unit;
    const one = (infinity >> 1n) & infinity;
    const quiet = infinity + unit / 2n;
    const finite = [0n, one, sign + one, one + unit, one + unit + unit / 2n, sign];
    const rest = [
      infinity,
      sign + infinity,
      quiet + 1n,
      quiet + 2n,
      infinity + 1n,
      infinity + 2n,
      1n,
    ];
    return [lane, [...finite, ...rest]];
  }),
);

/** Common lane widths and the bits where a value is cut off, for shift counts among others. */
const PLAIN_INTEGERS = [
  0n,
  1n,
  2n,
  8n,
  16n,
  32n,
  64n,
  128n,
  256n,
  1n << 15n,
  1n << 31n,
  1n << 32n,
  1n << 63n,
];

function setTo(at: number, bytes: number, value: bigint): Edit {
  return (record) => {
    if (bytes === 8) record.writeBigUInt64LE(value, at);
    else record.writeUIntLE(Number(value), at, bytes);
  };
}

function withFewerBits(value: bigint, bits: number): bigint[] {
  const cleared = [bits - 12, bits / 2, bits / 4]
    .filter((low) => low > 0)
    .map((low) => (value >> BigInt(low)) << BigInt(low));
  return [...cleared, BigInt.asUintN(bits - 1, value)].filter((other) => other !== value);
}

/** What to try in place of a lane's value. */
type Order = (value: bigint) => readonly bigint[];

/** The `plain` values that come before a value, or all of them and then some with fewer bits. */
function ranked(plain: readonly bigint[], bits: number): Order {
  return (value) =>
    plain.includes(value)
      ? plain.slice(0, plain.indexOf(value))
      : [...plain, ...withFewerBits(value, bits)];
}

function orderOf({ lane, laneBytes }: Field): Order {
  const floats = PLAIN_FLOATS[lane];
  if (floats !== undefined) return ranked(floats, 8 * laneBytes);
  return (value) => [
    ...PLAIN_INTEGERS.filter((plain) => plain < value),
    ...withFewerBits(value, 8 * laneBytes),
  ];
}

function laneChoices(field: Field, order: Order, record: Buffer, reach: number): Choice[] {
  const bytes = field.laneBytes;
  const lanes = Math.min(MOST_LANES, Math.floor(lengthOf(field, record) / bytes));
  return Array.from({ length: lanes }, (_, lane) => {
    const at = field.at + lane * bytes;
    const value = bytes === 8 ? record.readBigUInt64LE(at) : BigInt(record.readUIntLE(at, bytes));
    return order(value)
      .slice(0, reach)
      .map((simpler) => setTo(at, bytes, simpler));
  });
}

/** With `zerosOnly`, each lane gets only its first choice, which clears most of a case cheaply. */
export function choicesFor(
  { intrinsic, parameters }: Layout,
  record: Buffer,
  zerosOnly: boolean,
): Choice[] {
  const modes = [FLAGS, DAZ, FTZ, ROUNDING]
    .filter((bits) => (record.readUInt32LE(MXCSR_AT) & bits) !== 0)
    .map((bits): Choice => [(to) => to.writeUInt32LE(to.readUInt32LE(MXCSR_AT) & ~bits, MXCSR_AT)]);
  const values = parameters.flatMap((field, index) => {
    const full = (1n << BigInt(8 * field.laneBytes)) - 1n;
    if (index === intrinsic.mask)
      return laneChoices(field, ranked([full, 0n, 1n], 8 * field.bytes), record, 3);
    if (field.values === undefined)
      return laneChoices(field, orderOf(field), record, zerosOnly ? 1 : Infinity);
    const smaller = field.values.filter((value) => value < record[field.at]);
    const current = record[field.at];
    const tried = smaller.filter(
      (value, i) => i < 2 || Number.isInteger(Math.log2(current ^ value)),
    );
    return [tried.map((value) => setTo(field.at, 4, BigInt(value)))];
  });
  return [...modes, ...values].filter((choice) => choice.length > 0);
}
