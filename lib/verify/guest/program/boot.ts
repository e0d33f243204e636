// A guest as the image of a hard disk. Its first sector loads the rest through the BIOS, and enters
// 64-bit mode with tables that are made here.
import { ARENA, ARENA_BYTES, ARENA_END, RUNTIME, TRAP_STACK, WORK } from '../addresses';
import { FS_BASE, GS_BASE } from '../state';
import { assemble, data, littleEndian } from './assembler';
import { sizeOfAll } from './platform';
import type { Platform } from './platform';
import { text } from './reports';
import { AT } from './variables';

const EXCEPTIONS = {
  0: '#DE',
  6: '#UD',
  7: '#NM',
  12: '#SS',
  13: '#GP',
  14: '#PF',
  16: '#MF',
  17: '#AC',
  19: '#XM',
};
const VECTORS = 32;

const SECTOR = 512;
/** Emulators guess a disk's geometry from its size. */
const CYLINDER = 16 * 63 * SECTOR;
/** The BIOS reads so much at a time, to this address. */
const [PIECE, BOUNCE] = [0x8000, 0x10000];

/** The tables come just before the runtime, a page each. */
const TABLES = RUNTIME - PIECE;
const [PML4, PDPT, DIRECTORIES, , SMALL_PAGES, IDT, GDT, TSS] = Array.from(
  { length: 8 },
  (_, page) => TABLES + 4096 * page,
);
const [CODE, DATA, TASK] = [8, 16, 24];
const DESCRIPTORS = '0000000000000000' + 'ffff0000009aaf00' + 'ffff00000092cf00';

const [FS_BASE_MSR, GS_BASE_MSR] = [0xc0000100, 0xc0000101];
/** An exception pushes ss, rsp and then these. */
const SAVED_FLAGS = TRAP_STACK - 24;

const setBase = (msr: number, at: number): string =>
  `mov ecx, ${msr} | mov eax, [before+${at}] | mov edx, [before+${at + 4}] | wrmsr`;

const [DEBUG_PORT, SERIAL] = [0xe9, 0x3f8];

const outs = (...pairs: (readonly [port: number, value: number])[]): string =>
  pairs
    .map(
      ([port, value]) =>
        `mov edx, ${port} | mov eax, ${value} | out dx, ${value > 255 ? 'ax' : 'al'}`,
    )
    .join('\n');

const handlers = Array.from(
  { length: VECTORS },
  (_, vector) => `vector_${vector}: | mov dword [${AT.trap}], ${vector + 1} | jmp handler`,
);

const SOURCE = `
  entry:
    mov eax, ${DATA} | mov ss, ax | mov ds, ax | mov es, ax | xor r12d, r12d | jmp start
  set_up:
    mov eax, idt_pointer | lidt [rax] | mov eax, ${TASK} | ltr ax | fninit
    ; 115,200 baud, 8 bits, no interrupts.
    ${outs([SERIAL + 1, 0], [SERIAL + 3, 0x80], [SERIAL, 1], [SERIAL + 1, 0], [SERIAL + 3, 3])}
    ; With XSAVE, every vector register that there is gets enabled.
    mov eax, 1 | cpuid | bt ecx, 26 | jae set_up_ended
    mov rax, cr4 | bts rax, 18 | mov cr4, rax
    mov eax, 13 | xor ecx, ecx | cpuid | and eax, 0xe7 | xor edx, edx | xor ecx, ecx | xsetbv
    set_up_ended: | ret
  ${handlers.join('\n')}
  handler:
    mov esp, [${AT.trap}] | cmp esp, [${AT.awaited}] | mov dword [${AT.awaited}], 0 | jne trapped
    mov esp, ${SAVED_FLAGS} | popf | pop rsp | jmp returned
  set_bases: | ${setBase(FS_BASE_MSR, FS_BASE)} | ${setBase(GS_BASE_MSR, GS_BASE)} | ret
  write: ; a whole line to each port, so that both can go to one terminal
    mov r8d, edx | xor ecx, ecx | mov edx, ${DEBUG_PORT}
    debug_byte: | mov al, [rsi+rcx] | out dx, al | inc ecx | cmp ecx, r8d | jb debug_byte
    mov edx, ${SERIAL + 5} | in al, dx | cmp al, 255 | je set_up_ended ; there is no serial port
    serial_byte:
      mov edx, ${SERIAL + 5} | in al, dx | test al, 32 | je serial_byte
      mov edx, ${SERIAL} | mov al, [rsi] | out dx, al | inc esi | dec r8d | jne serial_byte
    ret
  exit: ; by the means of Bochs, and then of QEMU and VirtualBox
    ${outs(...Array.from(Buffer.from('Shutdown'), (letter) => [0x8900, letter] as const))}
    ${outs([0x604, 0x2000], [0x4004, 0x3400])}
    halt: | hlt | jmp halt
  idt_pointer: | dw ${16 * VECTORS - 1} | dd ${IDT} | dd 0`;

/** In 16-bit code, which the encoder does not know. */
const loader = (pieces: number, entry: number): string => `
  db fa 31c0 8ed8 8ed0 bc007c fc        ; cli; zero ds and ss; mov sp, 0x7c00; cld
  db ea | dw loading | dw 0             ; jmp 0:loading
  loading:
  db 8816 | dw drive                    ; mov [drive], dl
  db e492 0c02 24fe e692                ; open the A20 gate through port 0x92
  piece:
  db fb be | dw packet                  ; sti; mov si, packet
  db b442 8a16 | dw drive | db cd13 fa  ; mov ah, 0x42; mov dl, [drive]; int 0x13; cli
  db 72 | rel8 complain                 ; jc complain
  db 0f0116 | dw gdt_pointer            ; lgdt [gdt_pointer]
  db 0f20c0 0c01 0f22c0                 ; enter protected mode, to reach high memory
  db bb | dw ${DATA} | db 8edb 8ec3     ; mov bx, DATA; mov ds, bx; mov es, bx
  db 668b3e | dw cursor                 ; mov edi, [cursor]
  db 67c687 | dd ${PIECE - 1} | db 5a   ; mov byte [edi + PIECE - 1], 0x5a
  db 678aa7 | dd ${PIECE - 1}           ; mov ah, [edi + PIECE - 1]
  db 88e5                               ; mov ch, ah
  db 51 66be | dd ${BOUNCE}             ; push cx; mov esi, BOUNCE
  db 66b9 | dd ${PIECE / 4}             ; mov ecx, PIECE / 4
  db 6766f3a5 59                        ; rep movsd, with 32-bit addresses; pop cx
  db 66893e | dw cursor                 ; mov [cursor], edi
  db 0f20c0 24fe 0f22c0                 ; back to real mode
  db 31db 8edb 8ec3                     ; zero ds and es
  db 80fd5a 75 | rel8 complain          ; cmp ch, 0x5a; jne complain, as there is no memory there
  db 668306 | dw packet+8 | ${data([PIECE / SECTOR])} ; add dword [packet + 8], PIECE / SECTOR
  db ff0e | dw left | db 75 | rel8 piece ; dec word [left]; jnz piece

  db 660f0116 | dw long_gdt_pointer     ; lgdt [long_gdt_pointer]
  db 66b8 | dd 0x620 | db 0f22e0        ; cr4: PAE, OSFXSR and OSXMMEXCPT
  db 66b8 | dd ${PML4} | db 0f22d8      ; cr3
  db 66b9 | dd 0xc0000080 | db 0f32 80cc01 0f30 ; set EFER.LME
  db 66b8 | dd 0x80000033 | db 0f22c0   ; cr0: PG, NE, ET, MP and PE
  db 66ea | dd ${entry} | dw ${CODE}    ; jmp CODE:entry

  complain:
  db be | dw complaint                  ; mov si, complaint
  letter:
  db ac 84c0 74 | rel8 stop             ; lodsb; test al, al; jz stop
  db e6e9 ba | dw ${SERIAL} | db ee     ; out 0xe9, al; mov dx, SERIAL; out dx, al
  db eb | rel8 letter
  stop: | db f4 eb | rel8 stop

  drive: | dw 0
  left: | dw ${pieces}
  cursor: | dd ${TABLES}
  packet: | dw 16 | dw ${PIECE / SECTOR} | dw 0 | dw ${BOUNCE >> 4} | dd 1 | dd 0
  gdt: | db ${DESCRIPTORS}
  gdt_pointer: | dw 23 | dd gdt
  long_gdt_pointer: | dw 39 | dd ${GDT}
  complaint: | ${text(`immintrin: cannot load the image. It needs ${Math.ceil((TABLES + pieces * PIECE) / 2 ** 20) + 1} MiB of memory\n`)}`;

/** The first 2 GiB map to themselves, but for the pages on each side of the arena. */
function tables(labels: ReadonlyMap<string, number>): Buffer {
  const [PRESENT_AND_WRITABLE, LARGE] = [3, 0x80];
  const bytes = Buffer.alloc(PIECE);
  const put = (address: number, content: readonly number[]): void => {
    bytes.set(content, address - TABLES);
  };
  const entry = (table: number, index: number, target: number): void => {
    put(table + 8 * index, littleEndian(target + PRESENT_AND_WRITABLE, 8));
  };
  entry(PML4, 0, PDPT);
  for (const gigabyte of [0, 1]) entry(PDPT, gigabyte, DIRECTORIES + 4096 * gigabyte);
  for (let page = 0; page < 1024; page++) entry(DIRECTORIES, page, page * 2 ** 21 + LARGE);
  entry(DIRECTORIES, WORK >> 21, SMALL_PAGES);
  for (let page = 0, address = WORK; page < 512; page++, address += 4096) {
    const isNear = address >= ARENA - ARENA_BYTES && address < ARENA_END + ARENA_BYTES;
    if (!isNear || (address >= ARENA && address < ARENA_END)) entry(SMALL_PAGES, page, address);
  }

  // Every gate switches to the task's first stack, since a case may have anything in rsp.
  for (let vector = 0; vector < VECTORS; vector++) {
    const [a, b, c, d] = littleEndian(labels.get(`vector_${vector}`) ?? 0, 4);
    put(IDT + 16 * vector, [a, b, CODE, 0, 1, 0x8e, c, d]);
  }
  put(GDT, [...Buffer.from(DESCRIPTORS, 'hex'), 103, 0, ...littleEndian(TSS, 3), 0x89]);
  put(TSS + 36, littleEndian(TRAP_STACK, 8));
  return bytes;
}

const wrap: Platform['wrap'] = (image, _, labels) => {
  const pieces = 1 + Math.ceil(sizeOfAll(image) / PIECE);
  const sector = Buffer.alloc(SECTOR);
  assemble(0x7c00, loader(pieces, labels.get('entry') ?? 0)).bytes.copy(sector);
  sector.writeUInt16LE(0xaa55, SECTOR - 2);
  const used = [sector, tables(labels), ...image];
  const size = CYLINDER * Math.ceil((SECTOR + pieces * PIECE) / CYLINDER);
  return [...used, Buffer.alloc(size - sizeOfAll(used))];
};

export const BOOT: Platform = {
  source: SOURCE,
  trap: 'exception',
  traps: EXCEPTIONS,
  trapOf: (exception) => exception,
  mode: 0o666,
  wrap,
};
