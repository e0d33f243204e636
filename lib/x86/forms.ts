// Chooses the form that encodes an instruction. Most of this runs before V8 has optimised it, so
// its loops are indexed and allocate nothing.
import type { Address, Instruction, MemoryOperand, Operand, RegisterOperand } from './instruction';
import { EVEX, MASK, NO_MASK, ROUNDING, SAE, VEX, ZEROING, unpack } from './table';
import type { Form, Slot, Table } from './table';

/**
 * - `vex`: legacy and VEX forms only.
 * - `evex`: an EVEX form if one fits, for CPUs that have AVX512-VNNI or GFNI but not the VEX twin.
 * - `shortest`: an EVEX form only if no other fits.
 */
export type Scheme = 'vex' | 'evex' | 'shortest';

interface Forms {
  readonly plain: Form[];
  readonly evex: Form[];
}

// eslint-disable-next-line @typescript-eslint/no-require-imports -- the build writes this file
const table = require('../generated/encodings.json') as Table;
const unpacked = new Map<string, Forms>();

const RSP = 4;

function unpackForms(mnemonic: string): Forms {
  const forms: Forms = { plain: [], evex: [] };
  const packed = table.forms[mnemonic];
  for (const text of typeof packed === 'string' ? packed.split(' ') : []) {
    const form = unpack(text, table);
    (form.encoding === EVEX ? forms.evex : forms.plain).push(form);
  }
  unpacked.set(mnemonic, forms);
  return forms;
}

function immediateFits({ bytes, bits }: Slot, value: number | bigint): boolean {
  if (typeof value === 'number' && !Number.isInteger(value)) return false;
  if (bytes === 0) return Number(value) === 1;
  const limit = 2 ** (8 * bytes - 1);
  if (value < limit) return value >= -limit;
  // A negative value may be written unsigned, at the width that it is extended to.
  const signed = bits < 64 ? Number(value) - 2 ** bits : BigInt(value) - 2n ** 64n;
  return signed < 0 && signed >= -limit;
}

function addressFits(form: Form, slot: Slot, address: Address): boolean {
  const { base, index, indexSize, scale = 1, offset } = address;
  if ((offset | 0) !== offset || indexSize !== slot.indexSize) return false;
  if (base !== undefined && (base & 15) !== base) return false;
  if (index === undefined) return indexSize === undefined;
  if (scale !== 1 && scale !== 2 && scale !== 4 && scale !== 8) return false;
  // In a SIB byte, rsp's number stands for no index.
  if (indexSize === undefined) return (index & 15) === index && index !== RSP;
  return (index & (form.encoding === EVEX ? 31 : 15)) === index;
}

function memoryFits(form: Form, slot: Slot, operand: MemoryOperand): boolean {
  return (
    slot.memory &&
    (slot.size === operand.size || slot.size === 'memory') &&
    (operand.broadcast !== true || form.broadcastBytes !== 0) &&
    addressFits(form, slot, operand.address)
  );
}

function fits(form: Form, { operands, zeroing, rounding }: Instruction): boolean {
  const { slots } = form;
  if (slots.length !== operands.length) return false;
  for (let at = 0; at < slots.length; at++) {
    const slot = slots[at];
    const operand = operands[at];
    if (typeof operand !== 'object') {
      if (slot.size !== 'number' || !immediateFits(slot, operand)) return false;
    } else if ('register' in operand) {
      const { size, register } = operand;
      if (size !== slot.size || ((slot.registers >>> register) & 1) === 0) return false;
      if ((register & (form.encoding === EVEX ? 31 : 15)) !== register) return false;
    } else {
      // Rounding shares its bit with broadcast, and a store can only merge.
      if (rounding !== undefined || (zeroing === true && at === 0)) return false;
      if (!memoryFits(form, slot, operand)) return false;
    }
  }
  return true;
}

/** The bits that a form's `allows` must have; all of them if the request makes no sense. */
function needsOf({ mask, zeroing, rounding }: Instruction): number {
  let needs = NO_MASK;
  if (mask !== undefined) {
    // k0 in the mask field stands for no mask.
    if (mask === 0 || (mask & 7) !== mask) return -1;
    needs = zeroing === true ? MASK | ZEROING : MASK;
  } else if (zeroing === true) return -1;
  if (rounding === undefined) return needs;
  if (rounding === 'sae') return needs | SAE;
  return (rounding & 3) === rounding ? needs | ROUNDING : -1;
}

const isRegister = (operand: Operand): operand is RegisterOperand =>
  typeof operand === 'object' && 'register' in operand;

/** The two-byte VEX prefix has no bit for registers 8 to 15 in ModRM.rm. */
function extendsRm({ slots }: Form, operands: readonly Operand[]): boolean {
  for (let at = 0; at < slots.length; at++) {
    const operand = operands[at];
    if (slots[at].field === 'rm') return isRegister(operand) && operand.register > 7;
  }
  return false;
}

function search(forms: readonly Form[], instruction: Instruction, needs: number): Form | undefined {
  let found: Form | undefined;
  for (let at = 0; at < forms.length; at++) {
    const form = forms[at];
    if (found !== undefined && form.map !== found.map) break;
    if ((form.allows & needs) !== needs || !fits(form, instruction)) continue;
    if (form.encoding !== VEX || !extendsRm(form, instruction.operands)) return form;
    // A move has a second form, with reg and rm exchanged, which may save a byte.
    found ??= form;
  }
  return found;
}

export function findForm(instruction: Instruction, scheme: Scheme): Form | undefined {
  const { plain, evex } = unpacked.get(instruction.mnemonic) ?? unpackForms(instruction.mnemonic);
  const needs = needsOf(instruction);
  if (scheme === 'evex')
    return search(evex, instruction, needs) ?? search(plain, instruction, needs);
  const form = search(plain, instruction, needs);
  return form !== undefined || scheme === 'vex' ? form : search(evex, instruction, needs);
}
