// Intel syntax, for listings and error messages.
import { findForm } from './forms';
import type { Address, Instruction, MemoryOperand, Operand, Size } from './instruction';

const FIRST_EIGHT = ['ax', 'cx', 'dx', 'bx', 'sp', 'bp', 'si', 'di'];
const ROUNDINGS = ['rn-sae', 'rd-sae', 'ru-sae', 'rz-sae'];
const WIDTHS: Partial<Record<MemoryOperand['size'], string>> = {
  r8: 'byte',
  r16: 'word',
  r32: 'dword',
  r64: 'qword',
};

export function registerName(size: Size, register: number): string {
  const name = FIRST_EIGHT[register] as string | undefined;
  switch (size) {
    case 'r8':
      return name === undefined ? `r${register}b` : `${name.replace('x', '')}l`;
    case 'r16':
      return name ?? `r${register}w`;
    case 'r32':
      return name === undefined ? `r${register}d` : `e${name}`;
    case 'r64':
      return `r${name ?? register}`;
    default:
      return `${size}${register}`;
  }
}

function hex(value: number | bigint): string {
  return value < 0 ? `-0x${(-value).toString(16)}` : `0x${value.toString(16)}`;
}

function formatAddress({ base, index, indexSize, scale = 1, offset, relative }: Address): string {
  const terms: string[] = relative === true ? ['rip'] : [];
  if (base !== undefined) terms.push(registerName('r64', base));
  if (index !== undefined) {
    terms.push(registerName(indexSize ?? 'r64', index) + (scale === 1 ? '' : `*${scale}`));
  }
  if (offset !== 0 || terms.length === 0) terms.push(hex(offset));
  return `[${terms.join('+').replace('+-', '-')}]`;
}

/** Beside a vector register the mnemonic gives the width, which `size` may overstate: `pinsrb`. */
function needsWidth({ size }: MemoryOperand, { mnemonic, operands }: Instruction): boolean {
  const givesWidth = (other: Operand): boolean =>
    typeof other === 'object' &&
    'register' in other &&
    (other.size === size || WIDTHS[other.size] === undefined);
  return mnemonic !== 'lea' && !operands.some(givesWidth);
}

function formatOperand(operand: Operand, instruction: Instruction): string {
  if (typeof operand !== 'object') {
    return operand > -4096 && operand < 4096 ? String(operand) : hex(operand);
  }
  if ('register' in operand) return registerName(operand.size, operand.register);
  const address = formatAddress(operand.address);
  if (operand.broadcast === true) {
    const form = findForm(instruction, 'evex');
    return `${address}{1to${form === undefined ? 'N' : form.disp8Scale / form.broadcastBytes}}`;
  }
  const width = WIDTHS[operand.size];
  return width !== undefined && needsWidth(operand, instruction) ? `${width} ${address}` : address;
}

export function format(instruction: Instruction): string {
  const { mnemonic, operands, mask, zeroing, rounding } = instruction;
  if (operands.length === 0) return mnemonic;
  const parts = operands.map((operand) => formatOperand(operand, instruction));
  if (mask !== undefined) parts[0] += `{k${mask}}`;
  if (zeroing === true) parts[0] += '{z}';
  if (rounding !== undefined) {
    const last = operands.findLastIndex((operand) => typeof operand === 'object');
    const mode = rounding === 'sae' ? undefined : ROUNDINGS.at(rounding);
    parts.splice(last + 1, 0, `{${mode ?? rounding}}`);
  }
  return `${mnemonic} ${parts.join(', ')}`;
}
