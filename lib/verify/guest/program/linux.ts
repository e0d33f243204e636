// What a guest and a reproducer ask of Linux, and the header of their files.
import { TRAP_STACK } from '../addresses';
import { GP, PF, UD, XM } from '../cases/variations/variation';
import { FS_BASE, GS_BASE } from '../state';
import { data, littleEndian } from './assembler';

export const SIGNALS = { 4: 'SIGILL', 5: 'SIGTRAP', 7: 'SIGBUS', 8: 'SIGFPE', 11: 'SIGSEGV' };
export const SIGNAL_OF = { [UD]: 4, [GP]: 11, [PF]: 11, [XM]: 8 } as const;

const [SIGACTION, SIGRETURN, SIGALTSTACK, ARCH_PRCTL, EXIT_GROUP] = [13, 15, 131, 158, 231];
const [SET_GS, SET_FS] = [0x1001, 0x1002];
/** SA_SIGINFO, SA_RESTORER and SA_ONSTACK. A case may have anything in rsp. */
const ACTION_FLAGS = 0x4 | 0x4000000 | 0x8000000;
const TRAP_STACK_BYTES = 0x10000;
/** Where a ucontext_t keeps them. */
export const [SAVED_RSP, SAVED_RIP] = [160, 168];

const words = (...values: number[]): number[] => values.flatMap((value) => littleEndian(value, 8));

const installs = Object.keys(SIGNALS).map(
  (signal) => `
    mov eax, ${SIGACTION} | mov edi, ${signal} | lea esi, [action] | xor edx, edx | mov r10d, 8 | syscall`,
);

/** `set_up` sends every trap to `handler`. */
export const SYSTEM_CALLS = `
  set_up:
    mov eax, ${SIGALTSTACK} | lea edi, [trap_stack] | xor esi, esi | syscall ${installs.join('')}
    ret
  restorer:
    mov eax, ${SIGRETURN} | syscall
  set_bases:
    mov eax, ${ARCH_PRCTL} | mov edi, ${SET_FS} | mov rsi, [before+${FS_BASE}] | syscall
    mov eax, ${ARCH_PRCTL} | mov edi, ${SET_GS} | mov rsi, [before+${GS_BASE}] | syscall
    ret
  exit:
    mov eax, ${EXIT_GROUP} | syscall
  trap_stack: | ${data(words(TRAP_STACK - TRAP_STACK_BYTES, 0, TRAP_STACK_BYTES))}
  action: | dd handler | dd 0 | ${data(words(ACTION_FLAGS))} | dd restorer | dd 0 | ${data(words(0))}`;

/** Segments start on a boundary of the largest pages in use. */
export const PAGE = 0x10000;
export const [EXECUTE, WRITABLE, READ] = [1, 2, 4];
const [LOAD, GNU_STACK] = [1, 0x6474e551];
const [HEADER_BYTES, SEGMENT_BYTES] = [64, 56];

export type Segment = readonly [
  flags: number,
  offset: number,
  address: number,
  inFile: number,
  inMemory?: number,
];

const segmentBytes = (type: number, segment: Segment): number[] => {
  const [flags, offset, address, inFile, inMemory = inFile] = segment;
  return [
    ...littleEndian(type, 4),
    ...littleEndian(flags, 4),
    ...words(offset, address, address, inFile, inMemory, PAGE),
  ];
};

/** The first `bytes` of a static program. */
export function elfHeader(bytes: number, entry: number, segments: readonly Segment[]): Buffer {
  const head = Buffer.alloc(bytes);
  head.set([
    // 64 bits, little-endian, version 1; then an executable for x86-64.
    ...[0x7f, ...Buffer.from('ELF'), 2, 1, 1, ...littleEndian(0, 9)],
    ...[...littleEndian(2, 2), ...littleEndian(62, 2), ...littleEndian(1, 4)],
    ...[...words(entry, HEADER_BYTES, 0), ...littleEndian(0, 4)],
    ...[HEADER_BYTES, SEGMENT_BYTES, segments.length + 1, 0, 0, 0].flatMap((half) =>
      littleEndian(half, 2),
    ),
    ...segments.flatMap((segment) => segmentBytes(LOAD, segment)),
    ...segmentBytes(GNU_STACK, [READ | WRITABLE, 0, 0, 0]),
  ]);
  return head;
}
