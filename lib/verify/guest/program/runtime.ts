// The guest's main loop. For each case it sets the whole state, jumps to the instruction, which jumps
// back, and compares the whole state. It needs nothing but SSE2, and moves of the widest registers.
import { registerName } from '../../../x86/format';
import type { Size } from '../../../x86/instruction';
import { STACK, WORK } from '../addresses';
import {
  BACKGROUND,
  DF,
  EFLAGS,
  MEMORY,
  MXCSR,
  STATE_BYTES,
  STATUS_FLAGS,
  WINDOW_BYTES,
  offsetOf,
} from '../state';
import { data } from './assembler';
import { DETECT, bitOf } from './detect';
import { PLACE_TABLES } from './reports';
import { ACTUAL, AT, BEFORE, END_OF_LIST, EXPECTED, LINKED, RECORD } from './variables';

function moves(way: 'load' | 'save', mnemonic: string, size: Size, count: number): string {
  return Array.from({ length: count }, (_, register) => {
    const [name, at] = [registerName(size, register), offsetOf(size, register)];
    return `${mnemonic} ${way === 'load' ? `${name}, [${BEFORE + at}]` : `[${ACTUAL + at}], ${name}`}`;
  }).join(' | ');
}

/** From the narrowest machine to the widest. Masks have 16 bits without AVX-512 BW. */
const MACHINES = [
  { needs: 'sse2', move: 'movups', size: 'xmm', count: 16, masks: undefined },
  { needs: 'avx', move: 'vmovups', size: 'ymm', count: 16, masks: undefined },
  { needs: 'avx512f', move: 'vmovups', size: 'zmm', count: 32, masks: 'kmovw' },
  { needs: 'avx512bw', move: 'vmovups', size: 'zmm', count: 32, masks: 'kmovq' },
] as const;

const VECTOR_MOVES = MACHINES.flatMap(({ needs, move, size, count, masks }) =>
  (['load', 'save'] as const).map(
    (way) => `
      ${way}_${needs}: | ${moves(way, move, size, count)}
      ${masks ? moves(way, masks, 'k', 8) : ''} | ret`,
  ),
).join('');

const CHOOSE_MACHINE = MACHINES.map(
  ({ needs, size }, index) => `
    ${index > 0 ? `bt qword [${AT.features}], ${bitOf(needs)} | jae machine_chosen` : ''}
    mov dword [${AT.loadVectors}], load_${needs} | mov dword [${AT.saveVectors}], save_${needs}
    mov dword [${AT.places}], places_${size}`,
).join('');

const copy = (to: number | string, from: number | string, bytes: number): string =>
  `mov edi, ${to} | mov esi, ${from} | mov ecx, ${bytes / 8} | rep movsq`;

const WINDOW = `[rbp+${RECORD.window}]`;

/**
 * `platform` has `entry`, which goes on to `start` with 1 in r12 if it is to trace; `set_up`; `write`
 * for edx bytes at rsi; and `exit` with the status in edi. A trap must put its number plus 1 in `trap`
 * and go to `trapped`, or go to `try_case` with rsp at `STACK`.
 */
export const runtimeSource = (platform: string, reports: string): string => `
  ${platform}
  start:
    mov esp, ${STACK} | cld
    mov edi, ${WORK} | mov ecx, ${BEFORE - WORK} | xor eax, eax | rep stosb
    mov [${AT.tracing}], r12
    call set_up | call detect ${CHOOSE_MACHINE}
    machine_chosen:
    mov eax, [linked+${LINKED.records}] | mov [${AT.cursor}], eax
    call report_start

  next:
    mov ebp, [${AT.cursor}] | mov eax, [rbp+${RECORD.size}] | test eax, eax | je finish
    mov [${AT.record}], ebp | add [${AT.cursor}], eax | inc dword [${AT.number}]
    lea edi, [rbp+${RECORD.strings}] | cmp byte [rdi], 0 | je same_name
    mov [${AT.name}], edi | mov dword [${AT.shown}], 0
    same_name:
    xor eax, eax | mov ecx, 1024 | repne scasb | repne scasb | mov ebx, edi
    mov rax, [${AT.features}] | not rax | test [rbp+${RECORD.features}], rax | je usable
    inc dword [${AT.skipped}] | jmp next

  usable:
    mov [${AT.patches}], ebx | mov dword [${AT.tries}], 0 | call report_case
  try_case:
    cld | mov ebp, [${AT.record}] | mov ebx, [${AT.patches}]
    ${copy(BEFORE, 'background', STATE_BYTES)} | mov edx, ${BEFORE} | call patch
    ${copy(EXPECTED, BEFORE, STATE_BYTES)} | mov edx, ${EXPECTED} | call patch
    mov [${AT.tolerances}], ebx
    ; Registers that this machine lacks are never saved, and so agree.
    ${copy(ACTUAL, EXPECTED, STATE_BYTES)}
    ${copy(WINDOW, BEFORE + MEMORY, WINDOW_BYTES)}
    mov eax, [rbp+${RECORD.code}] | mov [${AT.code}], eax
    mov dword [${AT.trap}], 0 | mov byte [${AT.running}], 1
    call [${AT.loadVectors}] | ${moves('load', 'movq', 'mm', 8)} | ldmxcsr [${BEFORE + MXCSR}]
    push qword [${BEFORE + EFLAGS}] | popf
    ${moves('load', 'mov', 'r64', 16)}
    jmp [${AT.code}]

  returned:
    ${moves('save', 'mov', 'r64', 16)}
    mov esp, ${STACK} | pushf | pop rax | cld
    and eax, ${STATUS_FLAGS | DF} | mov [${ACTUAL + EFLAGS}], eax
    stmxcsr [${ACTUAL + MXCSR}] | ${moves('save', 'movq', 'mm', 8)} | call [${AT.saveVectors}]
    mov byte [${AT.running}], 0 | mov ebp, [${AT.record}]
    ${copy(ACTUAL + MEMORY, WINDOW, WINDOW_BYTES)}
    call tolerate
    mov esi, ${EXPECTED} | mov edi, ${ACTUAL} | mov ecx, ${STATE_BYTES / 8} | repe cmpsq | jne failed
    inc dword [${AT.passed}] | jmp next

  trapped:
    mov esp, ${STACK} | cld
    mov edi, 1 | cmp byte [${AT.running}], 0 | je exit ; a fault of the guest's own code
    mov byte [${AT.running}], 0
  failed:
    inc dword [${AT.failed}] | call report_failure | jmp next

  finish:
    call report_end
    mov edi, 1 | cmp dword [${AT.failed}], 0 | jne exit | cmp dword [${AT.passed}], 0 | je exit
    xor edi, edi | jmp exit

  patch: ; applies the list at rbx to the state at rdx, and moves rbx past it
    movzx edi, word [rbx] | add ebx, 2 | cmp edi, ${END_OF_LIST} | je list_ended
    add edi, edx | movzx ecx, byte [rbx] | lea esi, [rbx+1] | rep movsb | mov ebx, esi | jmp patch
    list_ended: | ret

  tolerate: ; takes what is within a tolerance for what was expected
    mov ebx, [${AT.tolerances}]
    next_tolerance:
    movzx edi, word [rbx] | cmp edi, ${END_OF_LIST} | je list_ended
    mov esi, [rbx+2] | add esi, [linked+${LINKED.pool}] | add ebx, 6
    mov rax, [rdi+${ACTUAL}] | mov rcx, rax | and rcx, [rsi+8]
    cmp rcx, [rsi+16] | jb next_tolerance | cmp rcx, [rsi+24] | ja next_tolerance
    xor rax, [rdi+${EXPECTED}] | and rax, [rsi] | xor [rdi+${EXPECTED}], rax | jmp next_tolerance

  ${VECTOR_MOVES}
  ${DETECT}
  ${reports}
  ${PLACE_TABLES}
  linked: | dd 0 | dd 0 | dd 0
  background: | ${data(BACKGROUND)}`;
