// The forms of loads and stores. A name has the mnemonic and the register's letter, as `ldrsb.x` does,
// and then how it is addressed, unless that is by a base and a multiple of its size.
import { A, D, M, N, signed, unsigned } from './fields';
import type { Define } from './fields';

/** The size's logarithm, and the bits that say what is moved. */
const ACCESSES: Readonly<Record<string, readonly [number, number]>> = {
  'strb.w': [0, 0x38000000],
  'ldrb.w': [0, 0x38400000],
  'ldrsb.x': [0, 0x38800000],
  'strh.w': [1, 0x78000000],
  'ldrh.w': [1, 0x78400000],
  'ldrsh.x': [1, 0x78800000],
  'str.w': [2, 0xb8000000],
  'ldr.w': [2, 0xb8400000],
  'ldrsw.x': [2, 0xb8800000],
  'str.x': [3, 0xf8000000],
  'ldr.x': [3, 0xf8400000],
  'str.s': [2, 0xbc000000],
  'ldr.s': [2, 0xbc400000],
  'str.d': [3, 0xfc000000],
  'ldr.d': [3, 0xfc400000],
  'str.q': [4, 0x3c800000],
  'ldr.q': [4, 0x3cc00000],
};

const PAIRS = { x: [8, 0xa9000000], d: [8, 0x6d000000], q: [16, 0xad000000] };
const LITERALS = { x: 0x58000000, s: 0x1c000000, d: 0x5c000000, q: 0x9c000000 };
const [LOADS, ORDERED] = [1 << 22, 1 << 23];

export function defineMemory(define: Define): void {
  for (const [name, [log, bits]] of Object.entries(ACCESSES)) {
    const [mnemonic, r] = name.split('.');
    const start = `${mnemonic} ${r}$0, [X$1`;
    define(name, `${start}, #$2]`, bits | 0x1000000, [D, N, unsigned(10, 12, 2 ** log)]);
    define(`${name}.near`, `${start.replace('r', 'ur')}, #$2]`, bits, [D, N, signed(12, 9)]);
    define(`${name}.sum`, `${start}, x$2]`, bits | 0x206800, [D, N, M]);
    define(`${name}.scaled`, `${start}, x$2, lsl #${log}]`, bits | 0x207800, [D, N, M]);
  }
  for (const [r, [bytes, bits]] of Object.entries(PAIRS)) {
    const fields = [D, A, N, signed(15, 7, bytes)];
    define(`stp.${r}`, `stp ${r}$0, ${r}$1, [X$2, #$3]`, bits, fields);
    define(`ldp.${r}`, `ldp ${r}$0, ${r}$1, [X$2, #$3]`, bits | LOADS, fields);
  }
  for (const [r, bits] of Object.entries(LITERALS))
    define(`ldr.${r}.literal`, `ldr ${r}$0, #$1`, bits, [D, signed(5, 19, 4)]);
  ['b', 'h', '', ''].forEach((suffix, log) => {
    const r = log === 3 ? 'x' : 'w';
    const [load, store] = [0x085ffc00, 0x0800fc00].map((bits) => bits | (log << 30));
    define(`ldaxr.${2 ** log}`, `ldaxr${suffix} ${r}$0, [X$1]`, load, [D, N]);
    define(`ldar.${2 ** log}`, `ldar${suffix} ${r}$0, [X$1]`, load | ORDERED, [D, N]);
    define(`stlr.${2 ** log}`, `stlr${suffix} ${r}$0, [X$1]`, (load | ORDERED) ^ LOADS, [D, N]);
    define(`stlxr.${2 ** log}`, `stlxr${suffix} w$0, ${r}$1, [X$2]`, store, [M, D, N]);
  });
  define('prfm', 'prfm pldl1keep, [X$0]', 0xf9800000, [N]);
}
