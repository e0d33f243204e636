// The forms on general registers, and the branches. A name ends in `w` or `x` for 32 or 64 bits.
import { A, ADDEND, D, M, N, bitmask, condition, ranged, signed, unsigned } from './fields';
import type { Define, Field } from './fields';

const SHIFTS = ['lsl', 'lsr', 'asr', 'ror'];
const ON_REGISTERS = {
  add: 0x0b000000,
  sub: 0x4b000000,
  and: 0x0a000000,
  bic: 0x0a200000,
  orr: 0x2a000000,
  eor: 0x4a000000,
};
const WITH_BITMASK = { and: 0x12000000, orr: 0x32000000, eor: 0x52000000 };

function defineArithmetic(define: Define, r: string, width: number): void {
  const [two, three] = [`${r}$0, ${r}$1`, `${r}$0, ${r}$1, ${r}$2`];
  for (const [name, bits] of Object.entries(ON_REGISTERS)) {
    define(name, `${name} ${three}`, bits, [D, N, M]);
    SHIFTS.slice(0, 3).forEach((shift, code) => {
      const fields = [D, N, M, ranged(1, width - 1, (count) => count << 10)];
      define(`${name}.${shift}`, `${name} ${three}, ${shift} #$3`, bits | (code << 22), fields);
    });
  }
  const stack = r === 'x' ? 'X' : r;
  define('add.imm', `add ${stack}$0, ${stack}$1, #$2`, 0x11000000, [D, N, ADDEND]);
  define('sub.imm', `sub ${stack}$0, ${stack}$1, #$2`, 0x51000000, [D, N, ADDEND]);
  for (const [name, bits] of Object.entries(WITH_BITMASK))
    define(`${name}.imm`, `${name} ${two}, #$2`, bits, [D, N, bitmask(width)]);
  define('mov', `mov ${two}`, 0x2a0003e0, [D, M]);
  define('mvn', `mvn ${two}`, 0x2a2003e0, [D, M]);
  define('rbit', `rbit ${two}`, 0x5ac00000, [D, N]);
  define('clz', `clz ${two}`, 0x5ac01000, [D, N]);
  define('udiv', `udiv ${three}`, 0x1ac00800, [D, N, M]);
  define('sdiv', `sdiv ${three}`, 0x1ac00c00, [D, N, M]);
  define('mul', `mul ${three}`, 0x1b007c00, [D, N, M]);
  define('madd', `madd ${three}, ${r}$3`, 0x1b000000, [D, N, M, A]);
  define('msub', `msub ${three}, ${r}$3`, 0x1b008000, [D, N, M, A]);
  const half = [D, unsigned(5, 16), ranged(0, width - 16, (by) => unsigned(21, 2, 16)(by, []))];
  for (const [name, bits] of Object.entries({ movn: 0x128, movz: 0x528, movk: 0x728 }))
    define(name, `${name} ${r}$0, #$1, lsl #$2`, bits << 20, half);
}

function defineShifts(define: Define, r: string, width: number): void {
  const two = `${r}$0, ${r}$1`;
  const wide = +(width === 64) << 22;
  const [zeros, signs] = [0x53000000 | wide, 0x13000000 | wide];
  SHIFTS.forEach((name, code) => {
    define(name, `${name} ${two}, ${r}$2`, 0x1ac02000 | (code << 10), [D, N, M]);
  });
  const left = ranged(1, width - 1, (by) => ((width - by) << 16) | ((width - 1 - by) << 10));
  const right = ranged(0, width - 1, (by) => (by << 16) | ((width - 1) << 10));
  define('lsl.imm', `lsl ${two}, #$2`, zeros, [D, N, left]);
  define('lsr.imm', `lsr ${two}, #$2`, zeros, [D, N, right]);
  define('asr.imm', `asr ${two}, #$2`, signs, [D, N, right]);
  const twice = ranged(0, 31, (register) => (register << 5) | (register << 16));
  const count = ranged(0, width - 1, (by) => by << 10);
  define('ror.imm', `ror ${two}, #$2`, 0x13800000 | wide, [D, twice, count]);
  const start = ranged(0, width - 1, (bit) => bit << 16);
  const length: Field = (bits, [, , from]) =>
    ranged(1, width - Number(from), (given) => (Number(from) + given - 1) << 10)(bits, []);
  define('ubfx', `ubfx ${two}, #$2, #$3`, zeros, [D, N, start, length]);
  define('sbfx', `sbfx ${two}, #$2, #$3`, signs, [D, N, start, length]);
}

function defineConditionals(define: Define, r: string, width: number): void {
  const two = `${r}$0, ${r}$1`;
  define('cmp', `cmp ${two}`, 0x6b00001f, [N, M]);
  define('cmp.imm', `cmp ${r}$0, #$1`, 0x7100001f, [N, ADDEND]);
  define('cmn.imm', `cmn ${r}$0, #$1`, 0x3100001f, [N, ADDEND]);
  define('tst', `tst ${two}`, 0x6a00001f, [N, M]);
  define('tst.imm', `tst ${r}$0, #$1`, 0x7200001f, [N, bitmask(width)]);
  define('ccmp', `ccmp ${two}, #$2, ?$3`, 0x7a400000, [N, M, unsigned(0, 4), condition(12)]);
  define('csel', `csel ${two}, ${r}$2, ?$3`, 0x1a800000, [D, N, M, condition(12)]);
  define('csinv', `csinv ${two}, ${r}$2, ?$3`, 0x5a800000, [D, N, M, condition(12)]);
  define('cset', `cset ${r}$0, ?$1`, 0x1a9f07e0, [D, condition(12, 1)]);
  define('cbz', `cbz ${r}$0, #$1`, 0x34000000, [D, signed(5, 19, 4)]);
  define('cbnz', `cbnz ${r}$0, #$1`, 0x35000000, [D, signed(5, 19, 4)]);
}

export function defineGeneral(define: Define): void {
  for (const width of [32, 64]) {
    const r = width === 32 ? 'w' : 'x';
    const sized: Define = (name, syntax, bits, fields) => {
      define(`${name}.${r}`, syntax, bits | (+(width === 64) << 31), fields);
    };
    defineArithmetic(sized, r, width);
    defineShifts(sized, r, width);
    defineConditionals(sized, r, width);
  }
  define('add.stack.x', 'add X$0, X$1, x$2, uxtx', 0x8b206000, [D, N, M]);
  define('cmp.asr.x', 'cmp x$0, x$1, asr #$2', 0xeb80001f, [N, M, unsigned(10, 6)]);
  define('sxtw.x', 'sxtw x$0, w$1', 0x93407c00, [D, N]);
  define('smulh.x', 'smulh x$0, x$1, x$2', 0x9b407c00, [D, N, M]);
  define('umulh.x', 'umulh x$0, x$1, x$2', 0x9bc07c00, [D, N, M]);
  ['b', 'h', 'w', 'x'].forEach((size, code) => {
    const syntax = `crc32c${size} w$0, w$1, ${size === 'x' ? size : 'w'}$2`;
    define(`crc32c${size}`, syntax, 0x1ac05000 | (code << 10) | (+(size === 'x') << 31), [D, N, M]);
  });

  const near = ranged(-(2 ** 20), 2 ** 20 - 1, (to) => ((to << 30) >>> 1) | ((to & 0x1ffffc) << 3));
  define('adr', 'adr x$0, #$1', 0x10000000, [D, near]);
  define('b', 'b #$0', 0x14000000, [signed(0, 26, 4)]);
  define('bl', 'bl #$0', 0x94000000, [signed(0, 26, 4)]);
  define('b.if', 'b.?$0 #$1', 0x54000000, [condition(0), signed(5, 19, 4)]);
  define('br', 'br x$0', 0xd61f0000, [N]);
  define('blr', 'blr x$0', 0xd63f0000, [N]);
  define('ret', 'ret', 0xd65f03c0, []);
  define('brk', 'brk #0', 0xd4200000, []);
  define('bti', 'bti c', 0xd503245f, []);
  define('dmb', 'dmb ish', 0xd5033bbf, []);
  define('mrs.fpsr', 'mrs x$0, fpsr', 0xd53b4420, [D]);
  define('msr.fpsr', 'msr fpsr, x$0', 0xd51b4420, [D]);
}
