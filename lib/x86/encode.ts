// Turns an instruction into bytes: prefixes, opcode, ModRM, SIB, displacement and immediate.
import { format } from './format';
import { findForm } from './forms';
import type { Scheme } from './forms';
import type { Address, Instruction, MemoryOperand } from './instruction';
import { LEGACY, VEX } from './table';
import type { Form } from './table';

export type { Scheme };

const MANDATORY_PREFIXES = [0, 0x66, 0xf3, 0xf2];
/** In ModRM.rm it announces a SIB byte, and in SIB.index it stands for no index. */
const RSP = 4;
/** As a base with mod 0 it stands for no base. */
const RBP = 5;

/** `rxb` is the low three bits of REX, and `forced` asks for a REX prefix even if it has none set. */
function putLegacyPrefixes(form: Form, rxb: number, forced: boolean, out: number[]): void {
  if (form.word !== 0) out.push(0x66);
  if (form.prefix !== 0) out.push(MANDATORY_PREFIXES[form.prefix]);
  if (forced || (form.w | rxb) !== 0) out.push(0x40 | (form.w << 3) | rxb);
  if (form.map !== 0) out.push(0x0f);
  if (form.map > 1) out.push(form.map === 2 ? 0x38 : 0x3a);
}

function putVex(form: Form, rxb: number, vvvv: number, out: number[]): void {
  const last = ((~vvvv & 15) << 3) | (form.l << 2) | form.prefix;
  if (form.map === 1 && form.w === 0 && (rxb & 3) === 0) out.push(0xc5, ((~rxb & 4) << 5) | last);
  else out.push(0xc4, ((~rxb & 7) << 5) | form.map, (form.w << 7) | last);
}

/** EVEX's z, L'L, b and aaa. Static rounding implies the full width, and takes the bits of L'L. */
function evexModifiers(form: Form, instruction: Instruction, broadcast: boolean): number {
  const { mask = 0, zeroing, rounding } = instruction;
  const masking = zeroing === true ? 0x80 | mask : mask;
  if (rounding === undefined) return masking | (form.l << 5) | (broadcast ? 0x10 : 0);
  return masking | (rounding === 'sae' ? 0 : rounding << 5) | 0x10;
}

function putInteger(value: number, bytes: number, out: number[]): void {
  for (let at = 0; at < bytes; at++) out.push((value >> (8 * at)) & 0xff);
}

function putImmediate(value: number | bigint, bytes: number, out: number[]): void {
  if (typeof value === 'number' && bytes <= 4) {
    putInteger(value, bytes, out);
    return;
  }
  const wide = BigInt(value);
  putInteger(Number(wide & 0xffffffffn), Math.min(bytes, 4), out);
  putInteger(Number(wide >> 32n), bytes - 4, out);
}

/** `modrm` comes with its reg field filled in. */
function putAddress(modrm: number, address: Address, disp8Scale: number, out: number[]): void {
  const { base, index, scale = 1, offset } = address;
  const sib = index === undefined ? RSP << 3 : ((31 - Math.clz32(scale)) << 6) | ((index & 7) << 3);
  if (base === undefined) {
    if (address.relative === true) out.push(modrm | RBP);
    else out.push(modrm | RSP, sib | RBP);
    putInteger(offset, 4, out);
    return;
  }
  const low = base & 7;
  const disp8 = offset / disp8Scale;
  let mod = 0x80;
  if (offset === 0 && low !== RBP) mod = 0;
  else if ((disp8 << 24) >> 24 === disp8) mod = 0x40;
  if (index === undefined && low !== RSP) out.push(modrm | mod | low);
  else out.push(modrm | mod | RSP, sib | low);
  if (mod === 0x40) out.push(disp8 & 0xff);
  else if (mod === 0x80) putInteger(offset, 4, out);
}

/** The CPU raises #UD for a gather whose destination, index and mask are not all different. */
function checkGather(instruction: Instruction, index: number): void {
  const used = [index];
  for (const operand of instruction.operands) {
    if (typeof operand !== 'object' || !('register' in operand)) continue;
    if (used.includes(operand.register)) {
      throw new Error(`a gather's vector registers must all differ: ${format(instruction)}`);
    }
    used.push(operand.register);
  }
}

/** It does not ask that a gather's registers differ, so it can be used before they are allocated. */
export function canEncode(instruction: Instruction, scheme: Scheme): boolean {
  return findForm(instruction, scheme) !== undefined;
}

/** Appends the instruction's bytes to `out`, or throws and appends nothing. Gives its immediate's size. */
export function encode(instruction: Instruction, scheme: Scheme, out: number[]): number {
  const form = findForm(instruction, scheme);
  if (form === undefined) {
    const kinds = scheme === 'vex' ? 'legacy or VEX' : 'x86-64';
    throw new Error(`no ${kinds} form encodes ${format(instruction)}`);
  }

  const { operands } = instruction;
  let { opcode } = form;
  let reg = 0;
  let vvvv = 0;
  let rm: number | undefined;
  let memory: MemoryOperand | undefined;
  /** REX.X and REX.B. */
  let xb = 0;
  let needsRex = false;
  let immediate: number | bigint = 0;
  let immediateBytes = 0;
  for (let at = 0; at < operands.length; at++) {
    const operand = operands[at];
    const { field, bytes } = form.slots[at];
    if (typeof operand !== 'object') {
      immediate = operand;
      immediateBytes = bytes;
    } else if ('register' in operand) {
      const { register } = operand;
      // Without REX, 4 to 7 are ah to bh.
      if (register > 3 && operand.size === 'r8') needsRex = true;
      if (field === 'reg') reg = register;
      else if (field === 'vvvv') vvvv = register;
      else if (field === 'rm') {
        rm = register & 7;
        // EVEX keeps this register's fifth bit in X.
        xb = register >> 3;
      } else if (field === 'opcode') {
        opcode |= register & 7;
        xb = register >> 3;
      } else if (field === 'is4') {
        immediate = register << 4;
        immediateBytes = 1;
      }
    } else {
      memory = operand;
      const { base = 0, index = 0, indexSize } = operand.address;
      xb = ((index & 8) >> 2) | (base >> 3);
      // EVEX keeps a vector index's fifth bit in V'.
      vvvv |= index & 16;
      if (indexSize !== undefined && at !== 0) checkGather(instruction, index);
    }
  }

  const rxb = ((reg & 8) >> 1) | xb;
  const broadcast = memory?.broadcast === true;
  if (form.encoding === LEGACY) putLegacyPrefixes(form, rxb, needsRex, out);
  else if (form.encoding === VEX) putVex(form, rxb, vvvv, out);
  else {
    out.push(
      0x62,
      ((~rxb & 7) << 5) | (~reg & 16) | form.map,
      (form.w << 7) | ((~vvvv & 15) << 3) | 4 | form.prefix,
      evexModifiers(form, instruction, broadcast) | ((~vvvv & 16) >> 1),
    );
  }
  out.push(opcode);

  const modrm = form.modrm | ((reg & 7) << 3);
  if (memory !== undefined) {
    putAddress(modrm, memory.address, broadcast ? form.broadcastBytes : form.disp8Scale, out);
  } else if (rm !== undefined) out.push(0xc0 | modrm | rm);
  else if (modrm !== 0) out.push(modrm);
  if (immediateBytes !== 0) putImmediate(immediate, immediateBytes, out);
  return immediateBytes;
}
