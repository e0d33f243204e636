// Code that moves a state into the registers and out again, for the guest and for reproducers. It
// takes the state from `before`, and leaves it at `actual`.
import { registerName } from '../../../x86/format';
import type { Size } from '../../../x86/instruction';
import type { MachineCase } from '../cases/build';
import { STACK } from '../addresses';
import {
  DF,
  EFLAGS,
  MMX,
  MXCSR,
  STATUS_FLAGS,
  X87_EXPONENTS,
  X87_TAGS,
  X87_TOP,
  offsetOf,
} from '../state';
import { ACTUAL, BEFORE, FXSAVE_AREA } from './variables';

export const SYMBOLS = `before = ${BEFORE} | actual = ${ACTUAL} | area = ${FXSAVE_AREA}`;

/** What a case needs besides the usual, as bits. */
export const [SEGMENTS, FXSAVE, X87] = [1, 2, 4];

export function needsOf({ placement: { variation }, before }: MachineCase): number {
  if (variation?.fxsave !== true) return variation?.segment ? SEGMENTS : 0;
  return before.some(({ at }) => at === X87_TOP) ? FXSAVE | X87 : FXSAVE;
}

type Way = 'load' | 'save';

export function moves(way: Way, mnemonic: string, size: Size, count: number): string {
  return Array.from({ length: count }, (_, register) => {
    const [name, at] = [registerName(size, register), offsetOf(size, register)];
    return `${mnemonic} ${way === 'load' ? `${name}, [before+${at}]` : `[actual+${at}], ${name}`}`;
  }).join(' | ');
}

/** From the narrowest machine to the widest. Masks have 16 bits without AVX-512 BW. */
export const MACHINES = [
  { needs: 'sse2', move: 'movups', size: 'xmm', count: 16, masks: undefined },
  { needs: 'avx', move: 'vmovups', size: 'ymm', count: 16, masks: undefined },
  { needs: 'avx512f', move: 'vmovups', size: 'zmm', count: 32, masks: 'kmovw' },
  { needs: 'avx512bw', move: 'vmovups', size: 'zmm', count: 32, masks: 'kmovq' },
] as const;
export type Machine = (typeof MACHINES)[number];

export const vectorMoves = (way: Way, { move, size, count, masks }: Machine): string =>
  `${moves(way, move, size, count)} | ${masks ? moves(way, masks, 'k', 8) : ''}`;

export const LOAD_MMX = moves('load', 'movq', 'mm', 8);
export const SAVE_MMX = moves('save', 'movq', 'mm', 8);
export const LOAD_MXCSR = `ldmxcsr [before+${MXCSR}]`;
export const SAVE_MXCSR = `stmxcsr [actual+${MXCSR}]`;
export const LOAD_GENERAL = `push qword [before+${EFLAGS}] | popf | ${moves('load', 'mov', 'r64', 16)}`;
export const SAVE_GENERAL = `
  ${moves('save', 'mov', 'r64', 16)}
  mov esp, ${STACK} | pushf | pop rax | cld
  and eax, ${STATUS_FLAGS | DF} | mov [actual+${EFLAGS}], eax`;

/** Offsets into the area of `fxsave`. It has the registers from the stack's top on, 16 bytes each. */
const [STATUS_WORD, TAGS, SAVED_MXCSR, REGISTERS] = [2, 4, 24, 32];
const TOP_SHIFT = 11;

/** Runs `body` with each register's number in rcx, and its place in the area in rsi. The top is in ecx. */
const eachRegister = (label: string, body: string): string => `
  mov esi, area+${REGISTERS}
  ${label}: | and ecx, 7 | lea edx, [rcx+rcx] | ${body}
  inc ecx | add esi, 16 | cmp esi, area+${REGISTERS + 8 * 16} | jb ${label}`;

export const FILL_AREA = `
  mov eax, area | fxsave [rax] | mov eax, [before+${MXCSR}] | mov [area+${SAVED_MXCSR}], eax`;
export const FILL_X87 = `
  mov al, [before+${X87_TAGS}] | mov [area+${TAGS}], al
  movzx ecx, byte [before+${X87_TOP}] | mov eax, ecx | shl eax, ${TOP_SHIFT} | mov [area+${STATUS_WORD}], ax
  ${eachRegister(
    'fill_register',
    `mov ax, [rdx+before+${X87_EXPONENTS}] | mov [rsi+8], ax
     shl edx, 2 | mov rax, [rdx+before+${MMX}] | mov [rsi], rax`,
  )}`;
export const RESTORE_AREA = 'mov eax, area | fxrstor [rax]';

export const SAVE_AREA = `
  mov eax, area | fxsave [rax] | mov eax, [area+${SAVED_MXCSR}] | mov [actual+${MXCSR}], eax`;
export const READ_X87 = `
  mov al, [area+${TAGS}] | mov [actual+${X87_TAGS}], al
  movzx ecx, word [area+${STATUS_WORD}] | shr ecx, ${TOP_SHIFT} | and ecx, 7 | mov [actual+${X87_TOP}], cl
  ${eachRegister('read_register', `mov ax, [rsi+8] | mov [rdx+actual+${X87_EXPONENTS}], ax`)}`;

export const copy = (to: number | string, from: number | string, bytes: number): string =>
  `mov edi, ${to} | mov esi, ${from} | mov ecx, ${bytes / 8} | rep movsq`;
