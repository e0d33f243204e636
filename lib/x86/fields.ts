// The encoder's bytes taken apart and put together again, to make encodings that it never chooses.
import { LEGACY, VEX } from './table';
import type { Form } from './table';

export const MANDATORY_PREFIXES = [0, 0x66, 0xf3, 0xf2];

/** Bits that VEX and EVEX store inverted have their plain values here. */
export interface Fields extends Record<'prefix' | 'map' | 'opcode' | 'w' | 'l', number> {
  readonly encoding: number;
  /** The bytes before the mandatory prefix, or before VEX or EVEX. */
  prefixes: number[];
  /** It has REX, or VEX's three bytes, even where no bit needs that. */
  long: boolean;
  /** REX.R, and above it EVEX.R'. */
  r: number;
  x: number;
  b: number;
  /** With EVEX.V' as its fifth bit. */
  vvvv: number;
  /** EVEX's z, b and aaa. */
  zeroing: number;
  broadcast: number;
  mask: number;
  /** ModRM and all that follows it. */
  tail: number[];
}

const bit = (byte: number, at: number): number => (byte >> at) & 1;

/** `bytes` are what `encode` made of `form`. */
export function fieldsOf(form: Form, bytes: readonly number[]): Fields {
  const { encoding, prefix, map, w, l, word } = form;
  const [first, second, third, fourth] = bytes;
  let at = word + Number(prefix !== 0);
  let rxb: number;
  let [vvvv, modifiers, long] = [0, 8, false];
  if (encoding === LEGACY) {
    long = bytes[at] >> 4 === 4;
    rxb = long ? bytes[at++] & 7 : 0;
    at += Math.min(map, 2);
  } else if (first === 0xc5) {
    [rxb, vvvv, at] = [(~second >> 5) & 4, (~second >> 3) & 15, 2];
  } else {
    [rxb, vvvv, at] = [(~second >> 5) & 7, (~third >> 3) & 15, encoding === VEX ? 3 : 4];
    if (encoding !== VEX) [rxb, modifiers] = [rxb | (bit(~second, 4) << 3), fourth];
  }
  return {
    encoding,
    prefixes: word === 0 ? [] : [0x66],
    prefix,
    map,
    opcode: bytes[at],
    w,
    l: encoding > VEX ? (modifiers >> 5) & 3 : l,
    long,
    r: rxb >> 2,
    x: bit(rxb, 1),
    b: bit(rxb, 0),
    vvvv: vvvv | (bit(~modifiers, 3) << 4),
    zeroing: bit(modifiers, 7),
    broadcast: bit(modifiers, 4),
    mask: modifiers & 7,
    tail: bytes.slice(at + 1),
  };
}

function headOf(fields: Fields): number[] {
  const { encoding, prefix, map, w, l, long, r, x, b, vvvv } = fields;
  const rxb = ((r & 1) << 2) | (x << 1) | b;
  if (encoding === LEGACY) {
    const head = prefix === 0 ? [] : [MANDATORY_PREFIXES[prefix]];
    if (long || (w | rxb) !== 0) head.push(0x40 | (w << 3) | rxb);
    return head.concat([[], [0x0f], [0x0f, 0x38], [0x0f, 0x3a]][map]);
  }
  const [second, third] = [((~rxb & 7) << 5) | map, (w << 7) | ((~vvvv & 15) << 3) | prefix];
  if (encoding === VEX) {
    const isShort = !long && map === 1 && (w | x | b) === 0;
    return isShort ? [0xc5, (second & 0x80) | third | (l << 2)] : [0xc4, second, third | (l << 2)];
  }
  const { zeroing, broadcast, mask } = fields;
  const fourth = (zeroing << 7) | (l << 5) | (broadcast << 4) | (bit(~vvvv, 4) << 3) | mask;
  return [0x62, second | (bit(~r, 1) << 4), third | 4, fourth];
}

export const bytesOf = (fields: Fields): number[] =>
  fields.prefixes.concat(headOf(fields), fields.opcode, fields.tail);

/** Makes an instruction on registers, which is encoded as `from`, into the same one encoded as `to`. */
export function changeForm(fields: Fields, from: Form, to: Form): void {
  Object.assign(fields, { prefix: to.prefix, map: to.map, opcode: to.opcode, w: to.w });
  if (from.slots[0].field === to.slots[0].field) return;
  const { r, x, b, tail } = fields;
  Object.assign(fields, { r: (x << 1) | b, x: r >> 1, b: r & 1 });
  tail[0] = 0xc0 | ((tail[0] & 7) << 3) | ((tail[0] >> 3) & 7);
}
