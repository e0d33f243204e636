// The layout of generated/encodings.json, which the build packs and the encoder unpacks.
import type { Address, Size } from './instruction';

export const LEGACY = 0;
export const VEX = 1;
export const EVEX = 2;

/** The bits of `Form.allows`. */
export const MASK = 1;
export const NO_MASK = 2;
export const ZEROING = 4;
export const ROUNDING = 8;
export const SAE = 16;

/** What one operand of a form may be, and where it goes. */
export interface Slot {
  /** `is4` is the top half of a last byte. An `implied` operand takes no bits: `cl`, a shift's 1. */
  readonly field: 'reg' | 'rm' | 'vvvv' | 'is4' | 'opcode' | 'immediate' | 'implied';
  /** `memory` is for a slot that takes no register, and `number` for an immediate. */
  readonly size: Size | 'memory' | 'number';
  /** A bit for each register that it takes. */
  readonly registers: number;
  readonly memory: boolean;
  readonly indexSize?: Address['indexSize'];
  /** An immediate is stored in `bytes` and sign-extended to `bits`. */
  readonly bytes: number;
  readonly bits: number;
}

export interface Form {
  /** `LEGACY`, `VEX` or `EVEX`. */
  readonly encoding: number;
  /** The mandatory prefix as VEX.pp numbers it: none, 66, F3, F2. */
  readonly prefix: number;
  /** The opcode map as VEX.mmmmm numbers it: none, 0F, 0F38, 0F3A. */
  readonly map: number;
  readonly opcode: number;
  /** The bits of ModRM that extend the opcode: `/digit`, or the whole byte as in `mfence`. */
  readonly modrm: number;
  /** 1 if it has the operand-size prefix. */
  readonly word: number;
  readonly w: number;
  readonly l: number;
  readonly allows: number;
  /** What a one-byte displacement is multiplied by. */
  readonly disp8Scale: number;
  /** The same with a broadcast, which is the element's size; 0 if it cannot broadcast. */
  readonly broadcastBytes: number;
  /** How many bytes a memory operand has, or each element of a gather's. */
  readonly memoryBytes: number;
  /** What a CPU needs for it, by the names of lib/features.ts. */
  readonly features: readonly string[];
  readonly slots: readonly Slot[];
}

/** What forms have in common. */
export interface Parts {
  readonly features: readonly (readonly string[])[];
  readonly slots: readonly Slot[];
}

export interface Table extends Parts {
  /** Each mnemonic's packed forms, the shortest first, with spaces between them. */
  readonly forms: Readonly<Record<string, string | undefined>>;
}

/** A packed form has a printable character for each number, counted from this one. */
const ZERO = 35;
const FIRST_SLOT = 15;

export function pack(form: Form, { slots, features }: Parts): string {
  const numbers = [
    ...[form.encoding, form.prefix, form.map],
    ...[form.opcode >> 4, form.opcode & 15, form.modrm >> 4, form.modrm & 15],
    ...[form.word, form.w, form.l, form.allows, form.disp8Scale, form.broadcastBytes],
    ...[form.memoryBytes, features.findIndex((one) => one.join() === form.features.join())],
    ...form.slots.map((slot) => slots.indexOf(slot)),
  ];
  return String.fromCharCode(...numbers.map((number) => ZERO + number));
}

const numberAt = (text: string, at: number): number => text.charCodeAt(at) - ZERO;

export function unpack(text: string, { slots, features }: Parts): Form {
  const own: Slot[] = [];
  for (let at = FIRST_SLOT; at < text.length; at++) own.push(slots[numberAt(text, at)]);
  return {
    encoding: numberAt(text, 0),
    prefix: numberAt(text, 1),
    map: numberAt(text, 2),
    opcode: (numberAt(text, 3) << 4) | numberAt(text, 4),
    modrm: (numberAt(text, 5) << 4) | numberAt(text, 6),
    word: numberAt(text, 7),
    w: numberAt(text, 8),
    l: numberAt(text, 9),
    allows: numberAt(text, 10),
    disp8Scale: numberAt(text, 11),
    broadcastBytes: numberAt(text, 12),
    memoryBytes: numberAt(text, 13),
    features: features[numberAt(text, 14)],
    slots: own,
  };
}

export type Opcode = Pick<Form, 'encoding' | 'prefix' | 'map' | 'opcode' | 'modrm'>;

/** One instruction at an opcode. A field that is absent may have any value. */
export interface Definition {
  readonly prefix: number;
  /** ModRM.reg, where that extends the opcode. */
  readonly digit?: number;
  readonly w?: number;
  readonly l?: number;
  /** What ModRM.rm may name. */
  readonly register: boolean;
  readonly memory: boolean;
}

/** The layout of generated/opcodes.json, by `opcodeKey`. */
export type Definitions = Readonly<Record<string, readonly Definition[] | undefined>>;

export const opcodeKey = ({ encoding, map, opcode }: Opcode): number =>
  (encoding << 10) | (map << 8) | opcode;
