// A memory operand: where it lies, and the address and registers that lead there.
import type { Address } from '../../../x86/instruction';
import type { Form } from '../../../x86/table';
import { isMaskedOff } from '../../inputs/roles';
import type { Layout } from '../../layout';
import { ARENA, ARENA_BYTES, ARENA_END } from '../addresses';
import { FS_BASE, GS_BASE, WINDOW_BYTES, offsetOf, wordOf } from '../state';
import type { Patch } from '../state';
import type { MemoryPlace, Placement } from './placement';
import { guardableElements, needsAlignment } from './suppression';
import type { Spot, Variation } from './variations/variation';

/** A page boundary runs through the middle of this window. */
export const USUAL_WINDOW = ARENA + ARENA_BYTES / 2 - WINDOW_BYTES / 2;

export interface Located {
  readonly window: number;
  /** Of the operand's first byte, which may be outside the window and unmapped. */
  readonly target: number;
  /** A RIP-relative one has the target as its offset, until the instruction has an address. */
  readonly address: Address;
  /** The base, the index and any segment's base. */
  readonly patches: Patch[];
}

type Position = [window: number, target: number];

const scaleOf = ({ parameters }: Layout, record: Buffer): number =>
  record[parameters[parameters.length - 1].at];

/** From the operand's address, the offsets of the first byte that is touched and of the end. */
function extentOf(form: Form, broadcast: boolean, layout: Layout, record: Buffer): number[] {
  const { memory, lanes } = layout.intrinsic;
  if (memory?.index === undefined) return [0, broadcast ? form.broadcastBytes : form.memoryBytes];
  const { at, laneBytes } = layout.parameters[memory.index];
  const offsets = [...Array(lanes).keys()]
    .filter((lane) => !isMaskedOff(layout, record, lane))
    .map((lane) => record.readInt32LE(at + lane * laneBytes) * scaleOf(layout, record));
  if (offsets.length === 0) return [0, 0];
  return [Math.min(...offsets), Math.max(...offsets) + memory.elementBytes];
}

function positionAt(spot: Spot, [first, end]: readonly number[], noise: number): Position {
  const last = ARENA_END - WINDOW_BYTES;
  // Half of the misaligned ones are as nearly aligned as can be.
  const skew = noise % 2 === 0 ? end / 2 : 1 + ((noise >>> 2) % (end - 1));
  const positions: Record<Spot, Position> = {
    start: [ARENA, ARENA - first],
    end: [last, ARENA_END - end],
    misaligned: [USUAL_WINDOW, USUAL_WINDOW + WINDOW_BYTES / 2 + skew],
    straddling: [last, ARENA_END - skew],
    unmapped: [last, ARENA_END],
  };
  return positions[spot];
}

function positionOf(
  { spelling, variation }: Placement,
  place: MemoryPlace,
  layout: Layout,
  record: Buffer,
): Position {
  const { guard, slot, noise } = place;
  const { memory, lanes } = spelling.source;
  if (variation?.spot !== undefined) {
    const form = spelling.memoryForms.get(slot) ?? spelling.form;
    return positionAt(variation.spot, extentOf(form, place.broadcast, layout, record), noise);
  }
  if (guard === undefined || memory?.index !== undefined) {
    const step = needsAlignment(spelling, slot)
      ? (spelling.memoryForms.get(slot)?.memoryBytes ?? 64)
      : 1;
    const skew = noise % 4 === 0 ? 0 : (noise >> 2) & 63;
    return [USUAL_WINDOW, USUAL_WINDOW + 64 + skew - (skew % step)];
  }
  const { bytes = 0 } = guardableElements(spelling, slot) ?? {};
  if (guard.side === 'before') return [ARENA, ARENA - guard.cut * bytes];
  let mapped = guard.cut;
  for (let lane = 0; memory?.packed && lane < Math.min(guard.cut, lanes); lane++)
    mapped -= Number(isMaskedOff(layout, record, lane));
  return [ARENA_END - WINDOW_BYTES, ARENA_END - mapped * bytes];
}

function displacementOf({ displacement, noise, broadcast }: MemoryPlace, form: Form): number {
  const unit = broadcast ? form.broadcastBytes : form.disp8Scale;
  const short = (noise << 16) >> 24 || 1;
  if (displacement === 'none') return 0;
  if (displacement === 'short') return short * unit;
  return displacement === 'odd' ? short | 1 : Math.imul(noise, 0x9e3779b1) >> 2;
}

/**
 * A gather's indices, each less `bias` so that some are negative. Under a guard, those of lanes that
 * are masked off lead to the unmapped page.
 */
function indicesOf(
  layout: Layout,
  record: Buffer,
  bias: number,
  unmapped: number | undefined,
): Buffer {
  const { at, bytes, laneBytes } = layout.parameters[layout.intrinsic.memory?.index ?? 0];
  const indices = Buffer.from(record.subarray(at, at + bytes));
  for (let lane = 0, to = 0; to < bytes; lane++, to += laneBytes) {
    const wild = unmapped !== undefined && isMaskedOff(layout, record, lane);
    const given = laneBytes === 4 ? BigInt(indices.readInt32LE(to)) : indices.readBigInt64LE(to);
    const index = (wild ? BigInt(unmapped + lane) : given) - BigInt(bias);
    if (laneBytes === 4) indices.writeInt32LE(Number(BigInt.asIntN(32, index)), to);
    else indices.writeBigInt64LE(BigInt.asIntN(64, index), to);
  }
  return indices;
}

/** The other segment's base leads astray. */
function segmentBases({ name, base }: NonNullable<Variation['segment']>): Patch[] {
  return [
    { at: FS_BASE, bytes: wordOf(name === 'fs' ? base : base + WINDOW_BYTES) },
    { at: GS_BASE, bytes: wordOf(name === 'gs' ? base : base + WINDOW_BYTES) },
  ];
}

export function locate(
  placement: Placement,
  place: MemoryPlace,
  layout: Layout,
  record: Buffer,
): Located {
  const { spelling, registers, variation } = placement;
  const { mode, base, index, noise, slot, guard } = place;
  const { segment, narrow = false } = variation ?? {};
  const [window, target] = positionOf(placement, place, layout, record);
  const patches = segment ? segmentBases(segment) : [];
  /** What the base and the displacement must add up to. */
  let rest = target - (segment?.base ?? 0);
  if (mode === 'RIP-relative')
    return { window, target, address: { offset: rest, relative: true }, patches };

  // In an address of 32 bits, the registers' upper halves play no part, and the sum wraps round.
  const hold = (register: number, value: number): void => {
    const whole = narrow ? (value >>> 0) + (1 + (noise & 0x3fff)) * 2 ** 32 : value;
    patches.push({ at: offsetOf('r64', register), bytes: wordOf(whole) });
  };
  let indexing: Omit<Address, 'offset'> = {};
  const vectorSlot = spelling.slots.findIndex(({ role }) => role === 'index');
  if (vectorSlot >= 0) {
    const indexSize = spelling.slots[vectorSlot].size as 'xmm';
    const scale = scaleOf(layout, record);
    const small = (noise >> 16) % 4 === 0 ? 0 : noise >>> 24;
    const bias = narrow ? -(noise >>> 2) : small;
    const unmapped = guard && Math.ceil((ARENA_END - target) / scale);
    const bytes = indicesOf(layout, record, bias, unmapped);
    patches.push({ at: offsetOf(indexSize, registers[vectorSlot]), bytes });
    indexing = { index: registers[vectorSlot], indexSize, scale };
    rest += bias * scale;
  } else if (mode.includes('index')) {
    const scale = 1 << ((noise >> 16) & 3);
    // Beside a base, it may be so large that the sum is wrong in 32 bits.
    const isLarge = narrow || (mode !== 'index' && noise % 3 === 0);
    const value = (noise >> 18) * (isLarge ? 2 ** 24 + 1 : 1);
    hold(index, value);
    indexing = { index, scale };
    rest -= value * scale;
  }
  if (!mode.includes('base'))
    return { window, target, address: { ...indexing, offset: narrow ? rest | 0 : rest }, patches };
  const offset = displacementOf(place, spelling.memoryForms.get(slot) ?? spelling.form);
  hold(base, rest - offset);
  return { window, target, address: { ...indexing, base, offset }, patches };
}
