// A guest as a static x86-64 Linux program.
import { ARENA, ARENA_BYTES, RUNTIME, STACK, WORK, WORK_BYTES } from '../addresses';
import {
  EXECUTE,
  PAGE,
  READ,
  SAVED_RIP,
  SAVED_RSP,
  SIGNALS,
  SIGNAL_OF,
  SYSTEM_CALLS,
  WRITABLE,
  elfHeader,
} from './linux';
import { sizeOfAll } from './platform';
import type { Platform } from './platform';
import { AT } from './variables';

const WRITE = 1;
const EINTR = 4;
const EAGAIN = 11;
/**
 * Some hypervisors cannot return from an interrupt or a page fault while rsp is not canonical, and
 * raise SIGSEGV. A case that traps with such an rsp has this many tries.
 */
const TRIES = 4;

const SOURCE = `
  entry: ; with any argument, it traces
    xor r12d, r12d | cmp qword [rsp], 1 | seta r12b | jmp start
  handler:
    inc edi | mov [${AT.trap}], edi | mov qword [rdx+${SAVED_RIP}], returned
    cmp edi, [${AT.awaited}] | mov dword [${AT.awaited}], 0 | je handled
    mov qword [rdx+${SAVED_RIP}], trapped
    mov rax, [rdx+${SAVED_RSP}] | mov qword [rdx+${SAVED_RSP}], ${STACK}
    sar rax, 47 | inc rax | cmp rax, 1 | jbe handled
    inc dword [${AT.tries}] | cmp dword [${AT.tries}], ${TRIES} | jae handled
    mov qword [rdx+${SAVED_RIP}], try_case
    handled: | ret
  write:
    mov eax, ${WRITE} | mov edi, 1 | syscall
    cmp rax, ${-EINTR} | je write | cmp rax, ${-EAGAIN} | je write
    mov edi, 1 | cmp rax, rdx | ja exit | add rsi, rax | sub rdx, rax | jne write | ret
  ${SYSTEM_CALLS}`;

const wrap: Platform['wrap'] = (image, codeBytes, labels) => [
  elfHeader(PAGE, labels.get('entry') ?? 0, [
    [READ | WRITABLE, 0, WORK, 0, WORK_BYTES],
    [READ | WRITABLE, 0, ARENA, 0, ARENA_BYTES],
    [READ | EXECUTE, 0, RUNTIME - PAGE, PAGE + codeBytes],
    [READ, PAGE + codeBytes, RUNTIME + codeBytes, sizeOfAll(image) - codeBytes],
  ]),
  ...image,
];

export const ELF: Platform = {
  source: SOURCE,
  trap: 'signal',
  traps: SIGNALS,
  trapOf: (exception) => SIGNAL_OF[exception],
  mode: 0o777,
  wrap,
};
