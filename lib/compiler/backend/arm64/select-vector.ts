// Instructions for the IR's operations on floats, vectors and memory.
import { SAVED_MXCSR } from '../../ir/layout';
import { BYTES, bytesOf, isOnes } from '../../ir/nodes';
import type { Op, Value } from '../../ir/nodes';
import { HIGHEST } from '../../ir/ranges';
import { IS_NAN, TABLE, operationOf } from '../../lower/neon/operations';
import { series } from '../convention';
import { compareFloats, testOf } from './conditions';
import { formNamed } from './encoder';
import { materialise } from './select-integer';
import type { Selector } from './selector';
import { CONTEXT, FIRST_VECTOR, X16, X17, codeOf, instruction, letterOf } from './templates';
import type { Sequence } from './templates';

type Select = (s: Selector, value: Value, a: Value, b: Value) => void;

/** In MXCSR's order. */
const ROUNDINGS = ['frintn', 'frintm', 'frintp', 'frintz'];
/** As flags. */
const EQUAL = 4;
const INTEGER_ACCESSES = ['b.w', 'h.w', '.w', '.x'];

const floatLetter = ({ type }: Value): string => letterOf(BYTES[type]);

const onFloats =
  (stem: string): Select =>
  (s, value) => {
    s.define(value, `${stem}.1${floatLetter(value)}`, ...value.args.map((arg) => s.own(arg)));
  };

const onBits =
  (name: string): Select =>
  (s, value, a, b) => {
    s.define(value, name, s.own(a), s.own(b));
  };

/** As SSE's, it gives the second operand for two zeros or a NaN. */
const extreme =
  (condition: string): Select =>
  (s, value, a, b) => {
    const name = `fcsel.1${floatLetter(value)}`;
    const choice = instruction(name, s.own(value), s.own(a), s.own(b), codeOf(condition));
    s.simple(value, ...compareFloats(s, a, b, condition).code, choice);
  };

/** A bit select can overwrite any of its operands. */
function selectBits(s: Selector, value: Value): void {
  const [result, mask, set, clear] = [value, ...value.args].map((one) => s.own(one));
  s.emit(value, [
    { code: [instruction('bif.b', result, clear, mask)], tied: set },
    { code: [instruction('bit.b', result, set, mask)], tied: clear },
    { code: [instruction('bsl.b', result, set, clear)], tied: mask },
  ]);
}

/** The table goes to the last registers. peephole.ts drops the moves if it is there already. */
function lookUp(s: Selector, value: Value): void {
  const [indices, ...table] = value.args;
  const registers = series(32 - table.length, table.length);
  const code = table.map((piece, at) =>
    piece.op === 'const'
      ? instruction('pool.q', registers[at], s.around.pool.offsetOf(bytesOf(piece)))
      : instruction('mov.b', registers[at], s.own(piece)),
  );
  code.push(instruction(`tbl${table.length}.b`, s.own(value), s.own(indices)));
  s.emit(value, [{ code }], { clobbers: registers.map((register) => FIRST_VECTOR + register) });
}

const neon: Select = (s, value) => {
  const { name, immediates } = operationOf(value);
  if (name === IS_NAN) materialise(s, value, testOf(s, value, true));
  else if (name === TABLE) lookUp(s, value);
  else if (name === 'bsl.b') selectBits(s, value);
  else {
    const sources = value.args.map((arg) => s.virtual(arg));
    const tied = formNamed(name).accumulates ? sources.shift() : undefined;
    const sequence: Sequence = {
      code: [instruction(name, s.own(value), ...sources, ...immediates)],
      tied,
    };
    s.emit(value, [sequence]);
  }
};

const accessOf = (kind: string, { type }: Value, bytes: number): string =>
  kind + (type === 'int' ? INTEGER_ACCESSES[Math.log2(bytes)] : `.${letterOf(bytes)}`);

export const DATA_OPS: Partial<Record<Op, Select>> = {
  fadd: onFloats('fadd'),
  fsub: onFloats('fsub'),
  fmul: onFloats('fmul'),
  fdiv: onFloats('fdiv'),
  fsqrt: onFloats('fsqrt'),
  fmin: extreme('mi'),
  fmax: extreme('gt'),
  fand: onBits('and.b'),
  for: onBits('orr.b'),
  fxor: onBits('eor.b'),
  fround(s, value, a) {
    s.define(value, `${ROUNDINGS[value.n]}.1${floatLetter(value)}`, s.own(a));
  },
  convert(s, value, a) {
    s.define(value, `fcvt.1${floatLetter(a)}`, s.own(a));
  },
  tofloat(s, value, a) {
    const size = s.widths.isSigned(a) ? 'w' : 'x';
    s.define(value, `scvtf.d.${size}`, s.use(size, a));
  },
  // `fcvtzs` gives 0 for a NaN, and the highest integer for what is above it.
  truncate(s, value, a) {
    s.simple(
      value,
      instruction('fcvtzs.x.d', X16, s.own(a)),
      instruction('constant', X17, HIGHEST),
      ...compareFloats(s, a, a, 'vc').code,
      instruction('ccmp.x', X16, X17, EQUAL, codeOf('vc')),
      instruction('csinv.x', s.own(value), X16, X17, codeOf('ne')),
    );
  },
  transfer(s, value, a) {
    if (value.type === 'f32') s.define(value, 'fmov.s.w', s.low(a));
    else if (value.type !== 'int') s.define(value, 'fmov.d.x', s.virtual(a));
    else s.define(value, a.type === 'f32' ? 'fmov.w.s' : 'fmov.x.d', s.own(a));
  },
  view: () => undefined,
  neon,
  load(s, value, address) {
    const { n, volatile } = value;
    const result = s.own(value);
    s.noteLoad(value);
    if (volatile === 'atomic') s.define(value, `ldar.${n}`, s.virtual(address));
    else s.simple(value, s.access(accessOf('ldr', value, n), result, address, n));
  },
  store(s, value, address, source) {
    const { n, volatile } = value;
    s.epoch++;
    const register = source.type === 'int' ? s.operand(n < 8 ? 'w' : 'x', source) : s.own(source);
    if (volatile === 'atomic')
      s.simple(undefined, instruction(`stlr.${n}`, register, s.virtual(address)));
    else s.simple(undefined, s.access(accessOf('str', source, n), register, address, n));
  },
  atomicAdd(s, value, address, addend) {
    const { n } = value;
    s.epoch++;
    const [size, result, at] = [n < 8 ? 'w' : 'x', s.own(value), s.virtual(address)] as const;
    const code = [
      instruction(`ldaxr.${n}`, result, at),
      instruction(`add.${size}`, X16, result, s.use(size, addend)),
      instruction(`stlxr.${n}`, X17, X16, at),
      instruction('cbnz.w', X17, -12),
      instruction('dmb'),
    ];
    s.emit(value, [{ code }], { early: true, kept: true });
  },
};

/** Lowering leaves only the bitwise intrinsics, which its rules look into, and those that control the processor. */
export function selectIntrinsic(s: Selector, value: Value, meaning: string): void {
  const [a, b] = value.args;
  const names: Partial<Record<string, string>> = { And: 'and.b', Or: 'orr.b', Xor: 'eor.b' };
  if (value.type === 'void') s.epoch++;
  if (meaning === 'Fence') s.simple(undefined, instruction('dmb'));
  else if (meaning === 'Getcsr') s.define(value, 'ldr.w', CONTEXT, SAVED_MXCSR);
  else if (meaning === 'Nothing') s.simple(undefined, instruction('prfm', s.virtual(a)));
  else if (meaning === 'Andnot') s.define(value, 'bic.b', s.own(b), s.own(a));
  else if (meaning === 'Xor' && isOnes(b)) s.define(value, 'mvn.b', s.own(a));
  else s.define(value, names[meaning] ?? meaning, s.own(a), s.own(b));
}
