// The ways in which a case can be made simpler. Each moves one part down a fixed order, so
// shrinking comes to an end.
import { DAZ, FLAGS, FTZ, MXCSR_AT, ROUNDING, lengthOf } from './layout';
import type { Field, Layout } from './layout';

/** Changes a record in place. */
export type Edit = (record: Buffer) => void;

/** Edits to one part of a case, the boldest first. */
export type Choice = readonly Edit[];

/** A corpus may bring a large buffer, and each lane would cost a copy of it. */
const MOST_LANES = 128;

/** 0, 1, -1, 2, 3, -0, the infinities, two quiet and two signalling NaNs, and the least denormal. */
const PLAIN_FLOATS: Readonly<Record<string, readonly bigint[] | undefined>> = Object.fromEntries(
  (
    [
      [16, 10],
      [32, 23],
      [64, 52],
    ] as const
  ).map(([bits, fraction]) => {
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
    return [`f${bits}`, [...finite, ...rest]];
  }),
);

function plainValues({ lane, laneBytes }: Field): readonly bigint[] {
  const top = 1n << BigInt(8 * laneBytes - 1);
  return PLAIN_FLOATS[lane] ?? [0n, 1n, 2n, 2n * top - 1n, top, top - 1n];
}

function setTo(at: number, bytes: number, value: bigint): Edit {
  return (record) => {
    if (bytes === 8) record.writeBigUInt64LE(value, at);
    else record.writeUIntLE(Number(value), at, bytes);
  };
}

/** The plain values that come before this one, or if it is none, all and then itself with fewer bits. */
function simplerValues(value: bigint, plain: readonly bigint[], bits: number): readonly bigint[] {
  const rank = plain.indexOf(value);
  if (rank >= 0) return plain.slice(0, rank);
  const cleared = [bits - 12, bits / 2, bits / 4]
    .filter((low) => low > 0)
    .map((low) => (value >> BigInt(low)) << BigInt(low));
  const fewer = [...cleared, BigInt.asUintN(bits - 1, value)].filter((other) => other !== value);
  return [...plain, ...fewer];
}

function laneChoices(
  field: Field,
  plain: readonly bigint[],
  record: Buffer,
  reach: number,
): Choice[] {
  const bytes = field.laneBytes;
  const lanes = Math.min(MOST_LANES, Math.floor(lengthOf(field, record) / bytes));
  return Array.from({ length: lanes }, (_, lane) => {
    const at = field.at + lane * bytes;
    const value = bytes === 8 ? record.readBigUInt64LE(at) : BigInt(record.readUIntLE(at, bytes));
    return simplerValues(value, plain, 8 * bytes)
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
    if (index === intrinsic.mask) return laneChoices(field, [full, 0n, 1n], record, 3);
    if (field.values === undefined)
      return laneChoices(field, plainValues(field), record, zerosOnly ? 1 : Infinity);
    const smaller = field.values.filter((value) => value < record[field.at]);
    const current = record[field.at];
    const tried = smaller.filter(
      (value, i) => i < 2 || Number.isInteger(Math.log2(current ^ value)),
    );
    return [tried.map((value) => setTo(field.at, 4, BigInt(value)))];
  });
  return [...modes, ...values].filter((choice) => choice.length > 0);
}
