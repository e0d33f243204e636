// Cases as JSON lines, for emulators that are libraries. docs/instructions.md has the format.
import { ARENA, ARENA_BYTES, STUBS } from './addresses';
import { assembleAt } from './cases/assemble';
import type { MachineCase } from './cases/build';
import type { Bits } from './cases/placement';
import { SIGNALS, SIGNAL_OF } from './program/linux';
import {
  EFLAGS,
  GENERAL,
  MEMORY,
  MXCSR,
  VECTORS,
  WINDOW_BYTES,
  hexOf,
  holds,
  offsetOf,
  placesOf,
  stateWith,
} from './state';
import type { Place } from './state';

export const FORMAT = 'immintrin-instructions';
export type Version = 1 | 2;

/** Of memory on each side of the operand, to catch a store that is too wide. */
const MARGIN = 16;

const hex = (value: number | bigint): string => `0x${value.toString(16)}`;

export function headerLine(
  fields: { version: Version; bits: Bits } & Record<string, unknown>,
): string {
  const mapped = { address: hex(ARENA), bytes: ARENA_BYTES };
  return `${JSON.stringify({ format: FORMAT, ...fields, rip: hex(STUBS), mapped })}\n`;
}

function registersOf(bits: Bits): Place[] {
  const all = placesOf('zmm', bits === 32 ? 'r32' : 'r64').filter(({ at }) => at < MEMORY);
  const beyond = (at: number, file: number, end: number): boolean =>
    at >= offsetOf(file === GENERAL ? 'r64' : 'zmm', 8) && at < end;
  return all.filter(
    ({ at }) => bits === 64 || !(beyond(at, GENERAL, EFLAGS) || beyond(at, VECTORS, MEMORY)),
  );
}

const REGISTERS = { 32: registersOf(32), 64: registersOf(64) };

export function caseLine(one: MachineCase, bits: Bits, version: Version): string {
  const { placement, features, window, fault } = one;
  const patches = [...one.before, ...one.after];
  const registers = REGISTERS[bits].filter(
    (place) => place.at === MXCSR || patches.some(({ at }) => holds(place, at)),
  );
  const stored = patches.filter(({ at }) => at >= MEMORY);
  const from = Math.max(MEMORY, Math.min(...stored.map(({ at }) => at - MARGIN)));
  const to = Math.min(
    MEMORY + WINDOW_BYTES,
    Math.max(...stored.map(({ at, bytes }) => at + bytes.length + MARGIN)),
  );

  const describe = (state: Buffer): object => ({
    ...Object.fromEntries(
      registers.map(({ name, at, bytes }) => [name, hexOf(state.subarray(at, at + bytes))]),
    ),
    ...(stored.length > 0 && {
      memory: { address: hex(window + from - MEMORY), bytes: state.toString('hex', from, to) },
    }),
  });
  const tolerances = one.tolerances.map(({ at, free, mask, least, most }) => {
    const place = registers.find((register) => holds(register, at)) ?? { name: 'memory', at: from };
    const limits = { free: hex(free), mask: hex(mask), least: hex(least), most: hex(most) };
    return { place: place.name, shift: 8 * (at - place.at), ...limits };
  });
  const { bytes, text } = assembleAt(one, STUBS);
  const line = {
    intrinsic: placement.spelling.intrinsic.name,
    asm: text(),
    bytes: Buffer.from(bytes).toString('hex'),
    encoding: placement.spelling.scheme,
    features,
    ...(version > 1 && { kind: placement.kind, note: placement.variation?.text }),
    ...(placement.variation?.fxsave && { fxsave: true }),
    ...(fault !== undefined && { fault: SIGNALS[SIGNAL_OF[fault]], vector: fault }),
    before: describe(stateWith(one.before)),
    after: describe(stateWith(one.before, one.after)),
    ...(tolerances.length > 0 && { tolerances }),
  };
  // An address has no registers of 64 bits there.
  if (bits === 32) line.asm = line.asm.replace(/\br([abcd]x|[sb]p|[sd]i)\b/g, 'e$1');
  return `${JSON.stringify(line)}\n`;
}
