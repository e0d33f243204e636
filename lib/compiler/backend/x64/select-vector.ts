// Instructions for the IR's operations on floats, whole vectors and memory.
import { BYTES, isZero } from '../../ir/nodes';
import type { Op, Value } from '../../ir/nodes';
import { instruction, integerSize, vectorSize } from './templates';
import type { Argument, Sequence, Template } from './templates';
import { immediate } from './selector';
import type { Selector } from './selector';

type Select = (s: Selector, value: Value, a: Value, b: Value) => void;

const suffixOf = ({ type }: Value): string => (type === 'f32' ? 'ss' : 'sd');

const arithmetic =
  (stem: string, commutes = false): Select =>
  (s, value, a, b) => {
    const bitwise = stem.endsWith('pd');
    const mnemonic = s.vex(bitwise ? stem : stem + suffixOf(value));
    const result = s.use('xmm', value);
    const alternative = (first: Value, second: Value): Sequence => {
      // The bitwise instructions read 16 bytes, which SSE wants aligned.
      const { operand, regOrMem } = bitwise
        ? { operand: s.use('xmm', second), regOrMem: undefined }
        : s.last('xmm', second, BYTES[value.type]);
      if (!s.target.avx) {
        return { code: [instruction(mnemonic, result, operand)], tied: s.virtual(first), regOrMem };
      }
      return { code: [instruction(mnemonic, result, s.use('xmm', first), operand)], regOrMem };
    };
    const swaps = commutes && !s.target.avx && a.op !== 'load' && b.op !== 'load';
    s.emit(value, swaps ? [alternative(b, a), alternative(a, b)] : [alternative(a, b)]);
  };

/** AVX takes the upper lanes from the source too, so the result waits for nothing else. */
function unary(s: Selector, value: Value, mnemonic: string, ...rest: number[]): void {
  const source = s.use('xmm', value.args[0]);
  const result = s.use('xmm', value);
  if (s.target.avx) s.simple(value, instruction(`v${mnemonic}`, result, source, source, ...rest));
  else
    s.emit(value, [{ code: [instruction(mnemonic, result, result, ...rest)], tied: source.value }]);
}

const NO_INEXACT = 8;

/** The operations that MXCSR's modes would change. */
export const FLOAT_OPS: Partial<Record<Op, Select>> = {
  fadd: arithmetic('add', true),
  fsub: arithmetic('sub'),
  fmul: arithmetic('mul', true),
  fdiv: arithmetic('div'),
  fmin: arithmetic('min'),
  fmax: arithmetic('max'),
  fsqrt: (s, value) => {
    unary(s, value, `sqrt${suffixOf(value)}`);
  },
  fround: (s, value) => {
    unary(s, value, `round${suffixOf(value)}`, value.n | NO_INEXACT);
  },
  convert: (s, value, a) => {
    unary(s, value, `cvt${suffixOf(a)}2${suffixOf(value)}`);
  },
  tofloat(s, value, a) {
    const result = s.use('xmm', value);
    const upper = s.target.avx ? [result] : [];
    s.simple(
      value,
      instruction(s.vex('xorps'), result, result, ...upper),
      instruction(
        s.vex('cvtsi2sd'),
        result,
        ...upper,
        s.use(s.widths.isSigned(a) ? 'r32' : 'r64', a),
      ),
    );
  },
  truncate: (s, value, a) => {
    s.simple(value, instruction(s.vex('cvttsd2si'), s.use('r64', value), s.use('xmm', a)));
  },
};

/** The end of the mnemonics that extract and insert a block of this size. */
const blockOf = (s: Selector, bytes: number): string =>
  bytes === 32 ? 'f64x4' : s.target.avx512 ? 'f32x4' : 'f128';

function move(
  s: Selector,
  register: Value,
  address: Value,
  bytes: number,
  stores: boolean,
): Template {
  const pair = (mnemonic: string, inRegister: Argument, inMemory: Argument): Template =>
    instruction(mnemonic, ...(stores ? [inMemory, inRegister] : [inRegister, inMemory]));
  if (register.type !== 'int') {
    const size = vectorSize(bytes);
    const mnemonic = bytes === 4 ? 'movss' : bytes === 8 ? 'movsd' : 'movups';
    return pair(s.vex(mnemonic), s.use(size, register), s.address(size, address));
  }
  const size = integerSize(bytes);
  const place = s.address(size, address);
  if (!stores && bytes < 4) return pair('movzx', s.use('r32', register), place);
  const number = immediate(register, size);
  const low = number === undefined || bytes >= 4 ? number : number & (2 ** (8 * bytes) - 1);
  return pair('mov', low ?? s.use(size, register), place);
}

const transfer: Select = (s, value, a) => {
  const other = value.type === 'int' ? a : value;
  const [mnemonic, size, integer] =
    other.type === 'mask'
      ? (['kmovq', 'k', 'r64'] as const)
      : other.type === 'f32'
        ? ([s.vex('movd'), 'xmm', 'r32'] as const)
        : ([s.vex('movq'), 'xmm', 'r64'] as const);
  const [to, from] = other === a ? [integer, size] : [size, integer];
  s.simple(value, instruction(mnemonic, s.use(to, value), s.use(from, a)));
};

export const DATA_OPS: Partial<Record<Op, Select>> = {
  fand: arithmetic('andpd', true),
  for: arithmetic('orpd', true),
  fxor: arithmetic('xorpd', true),
  transfer,
  view: () => undefined,
  upper(s, value, a) {
    const bytes = BYTES[value.type];
    const operands = [s.use(vectorSize(bytes), value), s.use(vectorSize(2 * bytes), a)];
    s.simple(value, instruction(`vextract${blockOf(s, bytes)}`, ...operands, 1));
  },
  join(s, value, a, b) {
    const bytes = BYTES[a.type];
    const [half, whole] = [vectorSize(bytes), vectorSize(2 * bytes)];
    // Any move clears what is above it.
    if (isZero(b)) {
      s.simple(value, instruction('vmovaps', s.use(half, value), s.use(half, a)));
      return;
    }
    const { operand } = s.last(half, b, bytes);
    const mnemonic = `vinsert${blockOf(s, bytes)}`;
    s.simple(value, instruction(mnemonic, s.use(whole, value), s.use(whole, a), operand, 1));
  },
  load(s, value, address) {
    s.noteLoad(value);
    s.simple(value, move(s, value, address, value.n, false));
  },
  atomicAdd(s, value, address, addend) {
    s.epoch++;
    const size = integerSize(value.n);
    const result = s.use(size, value);
    const code = [instruction('lock'), instruction('xadd', s.address(size, address), result)];
    if (value.n < 4) code.push(instruction('movzx', s.use('r32', value), result));
    s.emit(value, [{ code, tied: s.use(size, addend).value }], { kept: true });
  },
  store(s, value, address, source) {
    s.epoch++;
    s.simple(undefined, move(s, source, address, value.n, true));
  },
};
