// The guest's main loop. For each case it sets the whole state, jumps to the instruction, which jumps
// back, and compares the whole state. It needs nothing but SSE2, and moves of the widest registers.
import { STACK, WORK } from '../addresses';
import { BACKGROUND, MEMORY, STATE_BYTES, WINDOW_BYTES } from '../state';
import { data } from './assembler';
import * as context from './context';
import { DETECT, bitOf } from './detect';
import { PLACE_TABLES } from './reports';
import { ACTUAL, AT, BEFORE, END_OF_LIST, EXPECTED, LINKED, RECORD } from './variables';

const { FXSAVE, MACHINES, SEGMENTS, X87, copy } = context;

const VECTOR_MOVES = MACHINES.flatMap((machine) =>
  (['load', 'save'] as const).map(
    (way) => `
      ${way}_${machine.needs}: | ${context.vectorMoves(way, machine)} | ret`,
  ),
).join('');

const CHOOSE_MACHINE = MACHINES.map(
  ({ needs, size }, index) => `
    ${index > 0 ? `bt qword [${AT.features}], ${bitOf(needs)} | jae machine_chosen` : ''}
    mov dword [${AT.loadVectors}], load_${needs} | mov dword [${AT.saveVectors}], save_${needs}
    mov dword [${AT.places}], places_${size}`,
).join('');

/** Chooses code by what the record at rbp needs. */
const given = (need: number, name: string, code: string, otherwise = ''): string => `
  test byte [rbp+${RECORD.needs}], ${need} | je ${name}_otherwise
  ${code} | jmp ${name}_done
  ${name}_otherwise: | ${otherwise}
  ${name}_done:`;

const RESTORE = `${context.FILL_AREA} ${given(X87, 'fill', context.FILL_X87)} | ${context.RESTORE_AREA}`;
const SAVE = `${context.SAVE_AREA} ${given(X87, 'read', context.READ_X87)}`;

const WINDOW = `[rbp+${RECORD.window}]`;

/**
 * `platform` has `entry`, which goes on to `start` with 1 in r12 if it is to trace; `set_up`; `write`
 * for edx bytes at rsi; `set_bases` for fs and gs; and `exit` with the status in edi. A trap must put its
 * number plus 1 in `trap`. If that is `awaited`, it clears this and goes to `returned` with the state
 * as it was. Otherwise it goes to `trapped`, or to `try_case` with rsp at `STACK`.
 */
export const runtimeSource = (platform: string, reports: string): string => `
  ${context.SYMBOLS}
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
    ${given(SEGMENTS, 'bases', 'call set_bases')}
    ${given(FXSAVE, 'restore', RESTORE, context.LOAD_MXCSR)}
    call [${AT.loadVectors}] ${given(X87, 'mmx', '', context.LOAD_MMX)}
    movzx eax, byte [rbp+${RECORD.trap}] | mov [${AT.awaited}], eax
    ${context.LOAD_GENERAL}
    jmp [${AT.code}]

  returned:
    ${context.SAVE_GENERAL}
    mov ebp, [${AT.record}] ${given(FXSAVE, 'save', SAVE, context.SAVE_MXCSR)}
    ${context.SAVE_MMX} | call [${AT.saveVectors}]
    mov byte [${AT.running}], 0
    cmp dword [${AT.awaited}], 0 | jne failed ; the trap has not come
    mov dword [${AT.trap}], 0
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
