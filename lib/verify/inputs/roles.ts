// Parameters that steer an instruction, and so need values of their own kind. Each function gives
// another, which writes the next case's value.
import { DEFAULT_MXCSR } from '../../intrinsics/frame';
import { DAZ, FLAGS, FTZ, MXCSR_AT } from '../layout';
import type { Field, Layout } from '../layout';
import type { Modes } from '../types';
import { Deck } from './chance';
import type { Chance } from './chance';
import { Integers, shiftCounts } from './integers';

export type Filler = () => void;

/** The record that is being filled. */
export interface Draft {
  readonly layout: Layout;
  readonly chance: Chance;
  readonly record: Buffer;
  readonly view: DataView;
  readonly modes: Modes;
}

const MODES = [0, DAZ, FTZ, DAZ | FTZ].flatMap((flushing) =>
  [0, 1, 2, 3].map((rounding) => flushing | (rounding << 13)),
);

export function mxcsr({ chance, view, modes }: Draft, at = MXCSR_AT): Filler {
  const deck = new Deck(chance, [...MODES, ...new Array<number>(8).fill(0)]);
  return () => {
    // Flags that are already set must stay so.
    const sticky = chance.oneIn(16) ? chance.bits() & FLAGS : 0;
    const extra = deck.deal() | sticky;
    view.setUint32(at, DEFAULT_MXCSR | (modes === 'all' ? extra : 0), true);
  };
}

/** Goes through every combination of the immediates before it repeats one. */
export function immediates({ chance, view }: Draft, fields: readonly Field[]): Filler {
  const combinations = fields.reduce<number[][]>(
    (heads, { values = [] }) => heads.flatMap((head) => values.map((value) => [...head, value])),
    [[]],
  );
  const deck = new Deck(chance, combinations);
  return () => {
    const values = deck.deal();
    for (let i = 0; i < values.length; i++) view.setUint32(fields[i].at, values[i], true);
  };
}

export function mask({ chance, view }: Draft, field: Field, bits: number): Filler {
  const integers = new Integers(chance, view, field.bytes);
  const deck = new Deck(chance, ['empty', 'full', 'full', 'set', 'clear', 'any', 'any', 'any']);
  return () => {
    const kind = deck.deal();
    if (kind === 'any') integers.random(field.at);
    else if (kind === 'empty') integers.put(field.at, 0, 0);
    else if (kind === 'full') integers.put(field.at, -1, -1);
    else integers.bit(field.at, chance.below(bits), kind === 'set' ? 0 : -1);
  };
}

/** For lanes of `width` bits. Where one count serves all lanes, the rest of its vector is noise. */
export function counts({ chance, view }: Draft, field: Field, width: number): Filler {
  const integers = new Integers(chance, view, field.laneBytes);
  const decks = Array.from(
    { length: field.bytes / field.laneBytes },
    () => new Deck(chance, shiftCounts(width)),
  );
  return () => {
    decks.forEach((deck, lane) => {
      const [low, high] = chance.oneIn(3) ? [chance.below(width), 0] : deck.deal();
      integers.put(field.at + lane * field.laneBytes, low, high);
    });
  };
}

export function isMaskedOff(
  { intrinsic, parameters }: Layout,
  record: Buffer,
  lane: number,
): boolean {
  const { lanes, mask: writeMask, memory } = intrinsic;
  if (lane >= lanes) return true;
  if (memory?.signs !== undefined)
    return record[parameters[memory.signs].at + (lane + 1) * memory.elementBytes - 1] < 0x80;
  if (writeMask === undefined) return false;
  return ((record[parameters[writeMask].at + (lane >> 3)] >> (lane & 7)) & 1) === 0;
}

/**
 * Indices that stay in the buffer. A gather's masked-off lanes also get wild ones, which must not
 * fault; a scatter's do not, since a wrong implementation would then write anywhere.
 */
export function indices({ layout, chance, record, view }: Draft, field: Field): Filler {
  const { intrinsic, parameters, bufferBytes } = layout;
  const { elementBytes = 0, writes } = intrinsic.memory ?? {};
  const integers = new Integers(chance, view, field.laneBytes);
  const scale = parameters[parameters.length - 1];
  return () => {
    const limit = Math.floor((bufferBytes - elementBytes) / record[scale.at]) + 1;
    const wild = writes === false && chance.oneIn(2);
    for (let lane = 0; lane < field.bytes / field.laneBytes; lane++) {
      const at = field.at + lane * field.laneBytes;
      if (wild && isMaskedOff(layout, record, lane)) integers.random(at);
      else integers.put(at, chance.below(limit), 0);
    }
  };
}

const LETTERS = [0x61, 0x62, 0x61, 0x7a, 0x01, 0x7f, 0x80, 0xff];

/** Strings over so few letters that they match, often one inside the other, ending anywhere. */
export function strings({ chance, record }: Draft, a: Field, b: Field): Filler {
  return () => {
    const letters = 2 + chance.below(LETTERS.length - 1);
    for (const { at, bytes } of [a, b]) {
      for (let i = 0; i < bytes; i++) record[at + i] = LETTERS[chance.below(letters)];
    }
    if (chance.oneIn(2)) record.copyWithin(a.at, b.at + chance.below(b.bytes), b.at + b.bytes);
    for (const { at, bytes } of [a, b]) {
      const end = at + chance.below(chance.oneIn(2) ? 6 : bytes);
      if (!chance.oneIn(3)) record.fill(0, end, Math.min(end + 1 + chance.below(3), at + bytes));
    }
  };
}

/** A string's explicit length, of which the instruction takes the absolute value and saturates it. */
export function length({ chance, view }: Draft, field: Field): Filler {
  const integers = new Integers(chance, view, field.bytes);
  return () => {
    if (chance.oneIn(8)) integers.special(field.at);
    else if (chance.oneIn(7)) integers.boundary(field.at);
    else integers.put(field.at, chance.below(19) * (chance.oneIn(4) ? -1 : 1), 0);
  };
}
