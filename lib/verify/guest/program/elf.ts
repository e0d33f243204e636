// A guest as a static x86-64 Linux program.
import { ARENA, ARENA_BYTES, RUNTIME, STACK, TRAP_STACK, WORK, WORK_BYTES } from '../addresses';
import { data, littleEndian } from './assembler';
import { sizeOfAll } from './platform';
import type { Platform } from './platform';
import { AT } from './variables';

const SIGNALS = { 4: 'SIGILL', 5: 'SIGTRAP', 7: 'SIGBUS', 8: 'SIGFPE', 11: 'SIGSEGV' };
const [WRITE, SIGACTION, SIGRETURN, SIGALTSTACK, EXIT_GROUP] = [1, 13, 15, 131, 231];
const EINTR = 4;
const EAGAIN = 11;
/** SA_SIGINFO, SA_RESTORER and SA_ONSTACK. A case may have anything in rsp. */
const ACTION_FLAGS = 0x4 | 0x4000000 | 0x8000000;
const TRAP_STACK_BYTES = 0x10000;
/** Where a ucontext_t keeps them. */
const [SAVED_RSP, SAVED_RIP] = [160, 168];
/**
 * Some hypervisors cannot return from an interrupt or a page fault while rsp is not canonical, and
 * raise SIGSEGV. A case that traps with such an rsp has this many tries.
 */
const TRIES = 4;

/** Segments start on a boundary of the largest pages in use. */
const PAGE = 0x10000;
const [LOAD, GNU_STACK] = [1, 0x6474e551];
const [EXECUTE, WRITABLE, READ] = [1, 2, 4];
const [HEADER_BYTES, SEGMENT_BYTES] = [64, 56];

const words = (...values: number[]): number[] => values.flatMap((value) => littleEndian(value, 8));

const installs = Object.keys(SIGNALS).map(
  (signal) => `
    mov eax, ${SIGACTION} | mov edi, ${signal} | mov esi, action | xor edx, edx | mov r10d, 8 | syscall`,
);

const SOURCE = `
  entry: ; with any argument, it traces
    xor r12d, r12d | cmp qword [rsp], 1 | seta r12b | jmp start
  set_up:
    mov eax, ${SIGALTSTACK} | mov edi, trap_stack | xor esi, esi | syscall ${installs.join('')}
    ret
  handler:
    inc edi | mov [${AT.trap}], edi | mov qword [rdx+${SAVED_RIP}], trapped
    mov rax, [rdx+${SAVED_RSP}] | mov qword [rdx+${SAVED_RSP}], ${STACK}
    sar rax, 47 | inc rax | cmp rax, 1 | jbe handled
    inc dword [${AT.tries}] | cmp dword [${AT.tries}], ${TRIES} | jae handled
    mov qword [rdx+${SAVED_RIP}], try_case
    handled: | ret
  restorer:
    mov eax, ${SIGRETURN} | syscall
  write:
    mov eax, ${WRITE} | mov edi, 1 | syscall
    cmp rax, ${-EINTR} | je write | cmp rax, ${-EAGAIN} | je write
    mov edi, 1 | cmp rax, rdx | ja exit | add rsi, rax | sub rdx, rax | jne write | ret
  exit:
    mov eax, ${EXIT_GROUP} | syscall
  trap_stack: | ${data(words(TRAP_STACK - TRAP_STACK_BYTES, 0, TRAP_STACK_BYTES))}
  action: | dd handler | dd 0 | ${data(words(ACTION_FLAGS))} | dd restorer | dd 0 | ${data(words(0))}`;

function segment(
  type: number,
  flags: number,
  offset: number,
  address: number,
  inFile: number,
  inMemory = inFile,
): number[] {
  return [
    ...littleEndian(type, 4),
    ...littleEndian(flags, 4),
    ...words(offset, address, address, inFile, inMemory, PAGE),
  ];
}

const wrap: Platform['wrap'] = (image, codeBytes, labels) => {
  const segments = [
    segment(LOAD, READ | WRITABLE, 0, WORK, 0, WORK_BYTES),
    segment(LOAD, READ | WRITABLE, 0, ARENA, 0, ARENA_BYTES),
    segment(LOAD, READ | EXECUTE, 0, RUNTIME - PAGE, PAGE + codeBytes),
    segment(LOAD, READ, PAGE + codeBytes, RUNTIME + codeBytes, sizeOfAll(image) - codeBytes),
    segment(GNU_STACK, READ | WRITABLE, 0, 0, 0),
  ];
  const head = Buffer.alloc(PAGE);
  head.set([
    // 64 bits, little-endian, version 1; then an executable for x86-64.
    ...[0x7f, ...Buffer.from('ELF'), 2, 1, 1, ...littleEndian(0, 9)],
    ...[...littleEndian(2, 2), ...littleEndian(62, 2), ...littleEndian(1, 4)],
    ...[...words(labels.get('entry') ?? 0, HEADER_BYTES, 0), ...littleEndian(0, 4)],
    ...[HEADER_BYTES, SEGMENT_BYTES, segments.length, 0, 0, 0].flatMap((half) =>
      littleEndian(half, 2),
    ),
    ...segments.flat(),
  ]);
  return [head, ...image];
};

export const ELF: Platform = { source: SOURCE, trap: 'signal', traps: SIGNALS, mode: 0o777, wrap };
