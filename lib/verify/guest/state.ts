// The state of the machine around one instruction, as bytes. A case gives only what differs from a
// background in which every register holds something else.
import type { Size } from '../../x86/instruction';
import { registerName } from '../../x86/format';
import { DEFAULT_MXCSR } from '../../intrinsics/frame';
import { Chance } from '../inputs/chance';
import { STACK } from './addresses';

export const GENERAL = 0;
export const EFLAGS = 128;
export const MXCSR = 136;
export const MMX = 144;
export const MASKS = 208;
/** Only cases that say so set these, and compare the x87's. */
export const [FS_BASE, GS_BASE] = [272, 280];
/** A bit of the tags is set if that register is valid. Registers are numbered as MMX's are. */
export const [X87_TOP, X87_TAGS, X87_EXPONENTS] = [288, 296, 304];
export const VECTORS = 320;
/** The window of memory around the instruction's operand. */
export const MEMORY = 2368;
export const WINDOW_BYTES = 256;
export const STATE_BYTES = MEMORY + WINDOW_BYTES;

export const [CF, PF, AF, ZF, SF, DF, OF] = [0x1, 0x4, 0x10, 0x40, 0x80, 0x400, 0x800];
export const STATUS_FLAGS = CF | PF | AF | ZF | SF | OF;

export const RSP = 4;

// prettier-ignore
export const BYTES: Readonly<Record<Size, number>> = {
  r8: 1, r16: 2, r32: 4, r64: 8, mm: 8, k: 8, xmm: 16, ymm: 32, zmm: 64,
};

export interface Patch {
  readonly at: number;
  readonly bytes: Uint8Array;
}

/** Where the registers of this kind start. */
export function fileOf(size: Size): number {
  if (size === 'mm') return MMX;
  if (size === 'k') return MASKS;
  return size[0] === 'r' ? GENERAL : VECTORS;
}

export function offsetOf(size: Size, register: number): number {
  const file = fileOf(size);
  return file + register * (file === VECTORS ? 64 : 8);
}

/** A register, or a part of the window, as a report names it. */
export interface Place {
  readonly name: string;
  readonly at: number;
  readonly bytes: number;
}

export const holds = ({ at, bytes }: Place, offset: number): boolean =>
  offset >= at && offset < at + bytes;

export type VectorSize = 'xmm' | 'ymm' | 'zmm';

/** Those of a machine whose widest registers are `vectors`. */
export function placesOf(vectors: VectorSize, general: 'r32' | 'r64' = 'r64'): Place[] {
  const file = (size: Size, count: number): Place[] =>
    Array.from({ length: count }, (_, register) => ({
      name: registerName(size, register),
      at: offsetOf(size, register),
      bytes: BYTES[size],
    }));
  const window = Array.from({ length: WINDOW_BYTES / 64 }, (_, part) => ({
    name: `mem+${64 * part}`,
    at: MEMORY + 64 * part,
    bytes: 64,
  }));
  return [
    ...file(general, 16),
    { name: 'eflags', at: EFLAGS, bytes: 4 },
    { name: 'mxcsr', at: MXCSR, bytes: 4 },
    { name: 'fsbase', at: FS_BASE, bytes: 8 },
    { name: 'gsbase', at: GS_BASE, bytes: 8 },
    ...file('mm', 8),
    { name: 'x87top', at: X87_TOP, bytes: 1 },
    { name: 'x87tags', at: X87_TAGS, bytes: 1 },
    { name: 'x87exp', at: X87_EXPONENTS, bytes: 16 },
    ...file('k', vectors === 'zmm' ? 8 : 0),
    ...file(vectors, vectors === 'zmm' ? 32 : 16),
    ...window,
  ];
}

/** An integer within 2^53 of 0, as eight bytes. */
export function wordOf(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(8);
  bytes.writeInt32LE(value | 0);
  bytes.writeInt32LE(Math.floor(value / 2 ** 32), 4);
  return bytes;
}

export function apply(state: Buffer, patches: readonly Patch[]): Buffer {
  for (const { at, bytes } of patches) state.set(bytes, at);
  return state;
}

/** The number that these bytes hold, with all its digits. */
export const hexOf = (bytes: Uint8Array): string =>
  `0x${Buffer.from(bytes).reverse().toString('hex')}`;

function makeBackground(): Buffer {
  const chance = new Chance(0, 'background');
  // No byte is zero, so that clearing any of them shows.
  const state = Buffer.from(Array.from({ length: STATE_BYTES }, () => 1 + chance.below(255)));
  return apply(state, [
    { at: offsetOf('r64', RSP), bytes: wordOf(STACK) },
    { at: EFLAGS, bytes: wordOf(0) },
    { at: MXCSR, bytes: wordOf(DEFAULT_MXCSR) },
  ]);
}

export const BACKGROUND: Readonly<Buffer> = makeBackground();

export const stateWith = (...patches: readonly (readonly Patch[])[]): Buffer =>
  apply(Buffer.from(BACKGROUND), patches.flat());
