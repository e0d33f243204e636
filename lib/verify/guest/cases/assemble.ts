// A case's instruction as bytes and as text.
import { encode } from '../../../x86/encode';
import { bytesOf, changeForm, fieldsOf } from '../../../x86/fields';
import { format } from '../../../x86/format';
import { findForm } from '../../../x86/forms';
import type { Instruction } from '../../../x86/instruction';
import type { MachineCase } from './build';
import type { Placement } from './placement';
import { choiceFor } from './spellings';
import type { Spelling } from './spellings';

/** The encoder knows the registers 4 to 7 by the names that they have with REX. */
const HIGH_BYTES: Readonly<Record<string, string>> = { spl: 'ah', bpl: 'ch', sil: 'dh', dil: 'bh' };

const hasHighByte = ({ slots }: Spelling): boolean => slots.some(({ high }) => high);

function encoded(instruction: Instruction, { spelling, variation }: Placement): number[] {
  const { scheme, opcode } = spelling;
  const bytes: number[] = [];
  encode(instruction, choiceFor(scheme), bytes);
  const isUsual = !opcode && !variation?.recode && !hasHighByte(spelling);
  const form = isUsual ? undefined : findForm(instruction, choiceFor(scheme));
  if (form === undefined) return bytes;
  const fields = fieldsOf(form, bytes);
  if (opcode) changeForm(fields, form, opcode);
  if (hasHighByte(spelling)) fields.long = false;
  variation?.recode?.(fields);
  return bytesOf(fields);
}

function textOf(instruction: Instruction, { spelling, variation }: Placement): string {
  const { scheme, opcode } = spelling;
  // Assemblers would choose VEX where either encoding can do.
  const needsHint = scheme === 'evex' && findForm(instruction, 'vex') !== undefined;
  const direction = opcode && (opcode.slots[0].field === 'rm' ? '{store} ' : '{load} ');
  let text = `${needsHint ? '{evex} ' : ''}${direction ?? ''}${format(instruction)}`;
  if (hasHighByte(spelling)) text = text.replace(/\b([sb]p|[sd]i)l\b/g, (low) => HIGH_BYTES[low]);
  return variation?.reword?.(text) ?? text;
}

export interface Assembled {
  readonly bytes: readonly number[];
  readonly text: () => string;
}

/** The instruction as it is at the address `rip`. */
export function assembleAt({ instruction: given, placement }: MachineCase, rip: number): Assembled {
  let instruction = given;
  if (placement.memory?.mode === 'RIP-relative') {
    const next = rip + encoded(given, placement).length;
    const operands = given.operands.map((operand) =>
      typeof operand === 'object' && 'address' in operand
        ? { ...operand, address: { relative: true, offset: operand.address.offset - next } }
        : operand,
    );
    instruction = { ...given, operands };
  }
  return { bytes: encoded(instruction, placement), text: () => textOf(instruction, placement) };
}
