// The forms on floats and vectors. A name ends in the letter of a lane: `add.s` adds four 32-bit
// integers, and `fadd.s` four floats. Where lanes change size it is that of the narrower. A form on
// one float has `1` before the letter.
import { D, M, N, condition, ranged, unsigned } from './fields';
import type { Define, Field } from './fields';

const LETTERS = 'bhsd';
/** Arrangements by the logarithm of a lane's size: of a whole register, and of its low half. */
const WHOLE = ['16b', '8h', '4s', '2d', '1q'];
const HALF = ['8b', '4h', '2s', '1d'];
const [Q, U, ALTERNATE] = [1 << 30, 1 << 29, 1 << 23];

type Rows = Readonly<Record<string, number>>;

/** Calls `each` for every row at each of the lanes' letters. */
function across(
  letters: string,
  rows: Rows,
  each: (name: string, bits: number, log: number, key: string) => void,
): void {
  for (const [name, bits] of Object.entries(rows))
    for (const letter of letters) each(name, bits, LETTERS.indexOf(letter), `${name}.${letter}`);
}

const alike = (count: number, log: number): string =>
  Array.from({ length: count }, (_, at) => `v$${at}.${WHOLE[log]}`).join(', ');

// prettier-ignore
function defineLanewise(define: Define): void {
  const three = (size: (log: number) => number, accumulates = false): Parameters<typeof across>[2] =>
    (name, bits, log, key) => {
      define(key, `${name} ${alike(3, log)}`, 0x4e000000 | bits | (size(log) << 22), [D, N, M], accumulates);
    };
  const two = (size: (log: number) => number, tail = ''): Parameters<typeof across>[2] =>
    (name, bits, log, key) => {
      define(tail ? key.replace('.', 'z.') : key, `${name} ${alike(2, log)}${tail}`, 0x4e200800 | bits | (size(log) << 22), [D, N]);
    };
  const [integers, floats, none] = [(log: number) => log, (log: number) => log - 2, () => 0];
  across('bhsd', {
    add: 0x208400, sub: U | 0x208400, addp: 0x20bc00, sqadd: 0x200c00, uqadd: U | 0x200c00, sqsub: 0x202c00,
    uqsub: U | 0x202c00, cmeq: U | 0x208c00, cmtst: 0x208c00, cmgt: 0x203400, cmhi: U | 0x203400,
    cmge: 0x203c00, cmhs: U | 0x203c00, sshl: 0x204400, ushl: U | 0x204400, uzp1: 0x1800, uzp2: 0x5800,
    trn1: 0x2800, trn2: 0x6800, zip1: 0x3800, zip2: 0x7800,
  }, three(integers));
  across('bhs', {
    mul: 0x209c00, smax: 0x206400, umax: U | 0x206400, smin: 0x206c00, umin: U | 0x206c00,
    umaxp: U | 0x20a400, urhadd: U | 0x201400, uabd: U | 0x207400,
  }, three(integers));
  across('b', { and: 0x201c00, bic: 0x601c00, orr: 0xa01c00, eor: U | 0x201c00 }, three(none));
  across('b', { bsl: U | 0x601c00, bit: U | 0xa01c00, bif: U | 0xe01c00 }, three(none, true));
  across('sd', {
    fadd: 0x20d400, fsub: ALTERNATE | 0x20d400, fmul: U | 0x20dc00, fdiv: U | 0x20fc00, fmax: 0x20f400,
    fmin: ALTERNATE | 0x20f400,    fcmeq: 0x20e400, fcmge: U | 0x20e400, fcmgt: U | ALTERNATE | 0x20e400,
  }, three(floats));
  across('sd', { fmla: 0x20cc00, fmls: ALTERNATE | 0x20cc00 }, three(floats, true));
  across('bhsd', { abs: 0xb000, neg: U | 0xb000 }, two(integers));
  across('bhsd', { cmlt: 0xa000, cmeq: 0x9000 }, two(integers, ', #0'));
  across('bhs', { clz: U | 0x4000, rev64: 0 }, two(integers));
  across('b', { cnt: 0x5000, mvn: U | 0x5000 }, two(none));
  across('b', { aese: 0x84000, aesd: 0x85000 }, (name, bits, log, key) => {
    define(key, `${name} ${alike(2, log)}`, 0x4e200800 | bits, [D, N], true);
  });
  across('b', { aesmc: 0x86000, aesimc: 0x87000 }, two(none));
  across('sd', {
    frintn: 0x18000, frintm: 0x19000, frintp: ALTERNATE | 0x18000, frintz: ALTERNATE | 0x19000,
    fcvtns: 0x1a000, fcvtzs: ALTERNATE | 0x1b000, scvtf: 0x1d000, ucvtf: U | 0x1d000,
    fneg: U | ALTERNATE | 0xf000, fsqrt: U | ALTERNATE | 0x1f000,
  }, two(floats));
}

function defineResizing(define: Define): void {
  for (const upper of [0, Q]) {
    const half = (log: number): string => (upper ? WHOLE : HALF)[log];
    /** `operands` gets the wide arrangement and the narrow one. */
    const resizing =
      (operands: (wide: string, narrow: string) => string, fields: Field[], narrows = false) =>
      (stem: string, bits: number, log: number): void => {
        const name = upper ? `${stem}2` : stem;
        const syntax = `${name} ${operands(WHOLE[log + 1], half(log))}`;
        const size = stem[0] === 'f' ? log - 1 : log;
        const fixed = stem.endsWith('xtl') ? 0x80000 << log : size << 22;
        define(`${name}.${LETTERS[log]}`, syntax, bits | upper | fixed, fields, narrows && !!upper);
      };
    const widening = resizing((wide, narrow) => `v$0.${wide}, v$1.${narrow}`, [D, N]);
    const narrowing = resizing((wide, narrow) => `v$0.${narrow}, v$1.${wide}`, [D, N], true);
    const product = resizing((wide, one) => `v$0.${wide}, v$1.${one}, v$2.${one}`, [D, N, M]);
    across('bhs', { sxtl: 0x0f00a400, uxtl: 0x2f00a400 }, widening);
    across('bhs', { sqxtn: 0x0e214800, uqxtn: 0x2e214800, sqxtun: 0x2e212800 }, narrowing);
    across('bhs', { xtn: 0x0e212800 }, narrowing);
    across('bhs', { smull: 0x0e20c000, umull: 0x2e20c000 }, product);
    across('d', { pmull: 0x0e20e000 }, product);
    across('hs', { fcvtl: 0x0e217800 }, widening);
    across('hs', { fcvtn: 0x0e216800 }, narrowing);
  }
  across('bhs', { saddlp: 0x4e202800, uaddlp: 0x6e202800 }, (name, bits, log, key) => {
    define(key, `${name} v$0.${WHOLE[log + 1]}, v$1.${WHOLE[log]}`, bits | (log << 22), [D, N]);
  });
  across('b', { sdot: 0x4e809400, udot: 0x6e809400, usdot: 0x4e809c00 }, (name, bits, _, key) => {
    define(key, `${name} v$0.4s, v$1.16b, v$2.16b`, bits, [D, N, M], true);
  });
  across('bhs', { addv: 0x4e31b800 }, (name, bits, log, key) => {
    define(key, `${name} ${LETTERS[log]}$0, v$1.${WHOLE[log]}`, bits | (log << 22), [D, N]);
  });
  define('fmaxv.s', 'fmaxv s$0, v$1.4s', 0x6e30f800, [D, N]);
  define('fmaxv.d', 'fmaxp d$0, v$1.2d', 0x7e70f800, [D, N]);
}

function defineMoves(define: Define): void {
  across('bhsd', { lanes: 0 }, (_, __, log) => {
    const [letter, bits, r] = [LETTERS[log], 8 << log, log === 3 ? 'x' : 'w'];
    const [whole, size] = [WHOLE[log], 0x10000 << log];
    const [lane, source] = [17, 11].map((at) => unsigned(at + log, 4 - log));
    const lanes = (name: string, syntax: string, fixed: number, ...rest: Field[]): void => {
      define(`${name}.${letter}`, syntax, fixed, [D, N, ...rest], name.startsWith('ins'));
    };
    lanes('dup', `dup v$0.${whole}, v$1.${letter}[$2]`, 0x4e000400 | size, lane);
    lanes('dup.general', `dup v$0.${whole}, ${r}$1`, 0x4e000c00 | size);
    lanes('ins', `ins v$0.${letter}[$2], v$1.${letter}[$3]`, 0x6e000400 | size, lane, source);
    lanes('ins.general', `ins v$0.${letter}[$2], ${r}$1`, 0x4e001c00 | size, lane);
    lanes('umov', `umov ${r}$0, v$1.${letter}[$2]`, 0x0e003c00 | size | (log === 3 ? Q : 0), lane);
    const left = ranged(0, bits - 1, (by) => (bits + by) << 16);
    const right = ranged(1, bits, (by) => (2 * bits - by) << 16);
    lanes('shl', `shl ${alike(2, log)}, #$2`, 0x4f005400, left);
    lanes('sshr', `sshr ${alike(2, log)}, #$2`, 0x4f000400, right);
    lanes('ushr', `ushr ${alike(2, log)}, #$2`, 0x6f000400, right);
    lanes('srshr', `srshr ${alike(2, log)}, #$2`, 0x4f002400, right);
    define(`sri.${letter}`, `sri ${alike(2, log)}, #$2`, 0x6f004400, [D, N, right], true);
  });
  const twice = ranged(0, 31, (register) => (register << 5) | (register << 16));
  define('mov.b', `mov ${alike(2, 0)}`, 0x4ea01c00, [D, twice]);
  define('ext.b', `ext ${alike(3, 0)}, #$3`, 0x6e000000, [D, N, M, unsigned(11, 4)]);
  const byte = ranged(0, 255, (value) => ((value >> 5) << 16) | ((value & 31) << 5));
  define('movi.b', 'movi v$0.16b, #$1', 0x4f00e400, [D, byte]);
  define('tbl.b', 'tbl v$0.16b, {v$1.16b}, v$2.16b', 0x4e000000, [D, N, M]);
  define('tbx.b', 'tbx v$0.16b, {v$1.16b}, v$2.16b', 0x4e001000, [D, N, M], true);
  // A longer table is in neighbouring registers, and is always in the last ones.
  for (const count of [2, 4]) {
    const table = `{v${32 - count}.16b-v31.16b}`;
    const bits = 0x4e000000 | ((count - 1) << 13) | ((32 - count) << 5);
    define(`tbl${count}.b`, `tbl v$0.16b, ${table}, v$1.16b`, bits, [D, M]);
  }
}

function defineScalars(define: Define): void {
  const one =
    (count: number, fixed: number): Parameters<typeof across>[2] =>
    (name, bits, log) => {
      const r = LETTERS[log];
      const fields = [D, N, M].slice(0, count);
      const operands = fields.map((_, at) => `${r}$${at}`).join(', ');
      define(`${name}.1${r}`, `${name} ${operands}`, fixed | bits | ((log - 2) << 22), fields);
    };
  across(
    'sd',
    { fmul: 0, fdiv: 0x1000, fadd: 0x2000, fsub: 0x3000, fmax: 0x4000, fmin: 0x5000 },
    one(3, 0x1e200800),
  );
  const roundings = { frintn: 0x40000, frintp: 0x48000, frintm: 0x50000, frintz: 0x58000 };
  across('sd', { fmov: 0, fsqrt: 0x18000, ...roundings }, one(2, 0x1e204000));
  for (const [r, type] of [['s', 0] as const, ['d', 1 << 22] as const]) {
    const [other, g] = r === 's' ? ['d', 'w'] : ['s', 'x'];
    const same = 0x1e260000 | type | (type << 9);
    define(`fcvt.1${r}`, `fcvt ${other}$0, ${r}$1`, r === 's' ? 0x1e22c000 : 0x1e624000, [D, N]);
    define(`fcmp.1${r}`, `fcmp ${r}$0, ${r}$1`, 0x1e202000 | type, [N, M]);
    const choice = [D, N, M, condition(12)];
    define(`fcsel.1${r}`, `fcsel ${r}$0, ${r}$1, ${r}$2, ?$3`, 0x1e200c00 | type, choice);
    define(`fmov.${g}.${r}`, `fmov ${g}$0, ${r}$1`, same, [D, N]);
    define(`fmov.${r}.${g}`, `fmov ${r}$0, ${g}$1`, same | 0x10000, [D, N]);
    for (const [w, wide] of [['w', 0] as const, ['x', 1 << 31] as const]) {
      const bits = 0x1e200000 | type | wide;
      define(`scvtf.${r}.${w}`, `scvtf ${r}$0, ${w}$1`, bits | 0x20000, [D, N]);
      define(`fcvtns.${w}.${r}`, `fcvtns ${w}$0, ${r}$1`, bits, [D, N]);
      define(`fcvtzs.${w}.${r}`, `fcvtzs ${w}$0, ${r}$1`, bits | 0x180000, [D, N]);
    }
  }
}

export function defineVector(define: Define): void {
  defineLanewise(define);
  defineResizing(define);
  defineMoves(define);
  defineScalars(define);
}
