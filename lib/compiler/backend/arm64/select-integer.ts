// Instructions for the IR's integer operations, in 32 bits where widths.ts allows. An operand that is
// shifted by a constant, inverted or a product is absorbed.
import { log2, maskWidth } from '../../ir/fold';
import { UNSIGNED_32 } from '../../ir/machine';
import { isOnes, known } from '../../ir/nodes';
import type { Op, Value } from '../../ir/nodes';
import { bareCount, rotationOf } from '../rotates';
import type { Test } from './conditions';
import { fits } from './encoder';
import { bitsIn, numberOf } from './selector';
import type { Selector, Size } from './selector';
import { X16, ZERO, codeOf, instruction } from './templates';

type Select = (s: Selector, value: Value, a: Value, b: Value, size: Size) => void;

const SHIFTS: Partial<Record<Op, string>> = { shl: 'lsl', shr: 'lsr', sar: 'asr' };
const MNEMONICS: Partial<Record<Op, string>> = { or: 'orr', xor: 'eor' };
const SIGNED_LOADS: Partial<Record<number, string>> = {
  8: 'ldrsb.x',
  16: 'ldrsh.x',
  32: 'ldrsw.x',
};

/** The operation that makes an operand, if it could be absorbed into an instruction of this size. */
function absorbable(s: Selector, operand: Value, size: Size): Value | undefined {
  const inner = size === 'w' ? s.bare(operand) : operand;
  if (inner.depth !== s.depth || inner.args.length !== 2) return undefined;
  // The low half of these follows from the low halves of their operands.
  const truncates = size === 'w' && (inner.op === 'mul' || inner.op === 'xor');
  return truncates || s.sizeOf(inner) === size ? inner : undefined;
}

function shiftOf(s: Selector, operand: Value, size: Size): [string, Value, number] | undefined {
  const inner = absorbable(s, operand, size);
  const by = inner && known(inner.args[1]);
  if (inner === undefined || by === undefined) return undefined;
  const [shift, count] = inner.op === 'mul' ? ['lsl', log2(by)] : [SHIFTS[inner.op], by];
  return shift && count > 0 && count < bitsIn(size) ? [shift, inner.args[0], count] : undefined;
}

function onRegisters(
  s: Selector,
  value: Value,
  name: string,
  a: Value,
  b: Value,
  size: Size,
): void {
  for (const [first, second] of name === 'sub'
    ? [[a, b]]
    : [
        [a, b],
        [b, a],
      ]) {
    const shifted = shiftOf(s, second, size);
    if (shifted === undefined) continue;
    const [shift, source, count] = shifted;
    s.define(value, `${name}.${shift}.${size}`, s.operand(size, first), s.use(size, source), count);
    return;
  }
  s.define(value, `${name}.${size}`, s.operand(size, a), s.operand(size, b));
}

/** Returns whether it is a rotation. */
function rotate(s: Selector, value: Value, size: Size): boolean {
  const rotation = rotationOf(value, s.widths);
  if (rotation === undefined) return false;
  const { left, count } = rotation;
  const source = s.use(size, rotation.source);
  if (typeof count === 'number') s.define(value, `ror.imm.${size}`, source, count);
  else if (!left) s.define(value, `ror.${size}`, source, s.low(count));
  else {
    const negate = instruction('sub.w', X16, ZERO, s.low(count));
    s.simple(value, negate, instruction(`ror.${size}`, s.own(value), source, X16));
  }
  return true;
}

/** Returns whether `operand` is a product, which has been added to `other` or taken from it. */
function fuseProduct(s: Selector, value: Value, other: Value, operand: Value, size: Size): boolean {
  const product = absorbable(s, operand, size);
  if (product?.op !== 'mul' || product.uses > 1 || log2(known(product.args[1])) >= 0) return false;
  const factors = product.args.map((factor) => s.use(size, factor));
  s.define(value, `m${value.op}.${size}`, ...factors, s.operand(size, other));
  return true;
}

const add: Select = (s, value, a, b, size) => {
  if (rotate(s, value, size)) return;
  const number = numberOf(b, size) ?? Infinity;
  const name = `${number < 0 ? 'sub' : 'add'}.imm.${size}`;
  if (fits(name, 0, 0, Math.abs(number))) s.define(value, name, s.use(size, a), Math.abs(number));
  else if (!fuseProduct(s, value, a, b, size) && !fuseProduct(s, value, b, a, size))
    onRegisters(s, value, 'add', a, b, size);
};

const mul: Select = (s, value, a, b, size) => {
  const source = s.use(size, a);
  const factor = numberOf(b, size) ?? 0;
  const [shift, less] = [log2(factor), log2(factor - 1)];
  if (shift > 0) s.define(value, `lsl.imm.${size}`, source, shift);
  else if (less > 0) s.define(value, `add.lsl.${size}`, source, source, less);
  else s.define(value, `mul.${size}`, source, s.use(size, b));
};

const logic: Select = (s, value, a, b, size) => {
  if (value.op !== 'and' && rotate(s, value, size)) return;
  const name = MNEMONICS[value.op] ?? value.op;
  const mask = BigInt.asUintN(bitsIn(size), b.integer);
  if (b.op === 'const' && fits(`${name}.imm.${size}`, 0, 0, mask))
    s.define(value, `${name}.imm.${size}`, s.use(size, a), mask);
  else if (name === 'eor' && isOnes(b)) s.define(value, `mvn.${size}`, s.use(size, a));
  else onRegisters(s, value, name, a, b, size);
};

/** Returns whether it is `(x >> start) & mask`, of a mask of so many bits. */
function extractField(s: Selector, value: Value, a: Value, bits: number): boolean {
  const inner = bits > 0 && bits <= 32 ? s.bare(a) : undefined;
  if (inner?.op !== 'shr' && inner?.op !== 'sar') return false;
  const [size, start] = [s.sizeOf(inner), known(inner.args[1]) ?? -1];
  if (inner.depth !== s.depth || !fits(`ubfx.${size}`, 0, 0, start, bits)) return false;
  s.define(value, `ubfx.${size}`, s.use(size, inner.args[0]), start, bits);
  return true;
}

const and: Select = (s, value, a, b, size) => {
  const bits = b.op === 'const' ? maskWidth(b) : -1;
  const source = s.bare(a);
  if (bits === 32) {
    if (source.op !== 'phi' && s.widths.isNarrow(source)) s.alias(value, s.own(source));
    else s.define(value, 'mov.w', s.low(a));
    return;
  }
  if (extractField(s, value, a, bits)) return;
  for (const [kept, other] of [
    [a, b],
    [b, a],
  ]) {
    const inverse = absorbable(s, other, size);
    if (inverse?.op !== 'xor' || !isOnes(inverse.args[1])) continue;
    s.define(value, `bic.${size}`, s.use(size, kept), s.use(size, inverse.args[0]));
    return;
  }
  logic(s, value, a, b, size);
};

const shift: Select = (s, value, a, b, size) => {
  const name = SHIFTS[value.op] as string;
  const count = Number(b.integer & 63n);
  if (b.op !== 'const')
    s.define(value, `${name}.${size}`, s.use(size, a), s.low(bareCount(b, bitsIn(size))));
  else if (count === 0) s.define(value, `mov.${size}`, s.use(size, a));
  else s.define(value, `${name}.imm.${size}`, s.use(size, a), count);
};

const divide: Select = (s, value, a, b, size) => {
  const { op, n } = value;
  const name = `${op.startsWith('u') || n === UNSIGNED_32 ? 'udiv' : 'sdiv'}.${size}`;
  const [dividend, divisor] = [s.use(size, a), s.use(size, b)];
  if (op.endsWith('div')) {
    s.define(value, name, dividend, divisor);
    return;
  }
  const rest = instruction(`msub.${size}`, s.own(value), X16, divisor, dividend);
  s.simple(value, instruction(name, X16, dividend, divisor), rest);
};

const sext: Select = (s, value, a) => {
  const { n } = value;
  const load = SIGNED_LOADS[n];
  if (load && s.isFoldable(a, n / 8))
    s.simple(value, s.access(load, s.own(value), a.args[0], n / 8));
  else if (n === 32) s.define(value, 'sxtw.x', s.low(a));
  else s.define(value, 'sbfx.x', s.use(n < 32 ? 'w' : 'x', a), 0, n);
};

export const INTEGER_OPS: Partial<Record<Op, Select>> = {
  add,
  sub: (s, value, a, b, size) => {
    if (!fuseProduct(s, value, a, b, size)) onRegisters(s, value, 'sub', a, b, size);
  },
  mul,
  mulhi: (s, value, a, b) => {
    s.define(value, 'umulh.x', s.virtual(a), s.virtual(b));
  },
  and,
  or: logic,
  xor: logic,
  sext,
  shl: shift,
  shr: shift,
  sar: shift,
  div: divide,
  rem: divide,
  udiv: divide,
  urem: divide,
  bsf: (s, value, a) => {
    s.simple(
      value,
      instruction('rbit.x', X16, s.virtual(a)),
      instruction('clz.x', s.own(value), X16),
    );
  },
  bsr: (s, value, a) => {
    const place = instruction('eor.imm.x', s.own(value), X16, 63n);
    s.simple(value, instruction('clz.x', X16, s.virtual(a)), place);
  },
};

/** A comparison's outcome as 0 or 1. */
export function materialise(s: Selector, value: Value, { code, condition }: Test): void {
  s.simple(value, ...code, instruction('cset.w', s.own(value), codeOf(condition)));
}

export function conditionalSelect(s: Selector, value: Value, { code, condition }: Test): void {
  const { type, args } = value;
  const size = s.sizeOf(value);
  const name = type === 'int' ? `csel.${size}` : `fcsel.1${type === 'f32' ? 's' : 'd'}`;
  const choices = args.slice(1).map((arg) => (type === 'int' ? s.operand(size, arg) : s.own(arg)));
  s.simple(value, ...code, instruction(name, s.own(value), ...choices, codeOf(condition)));
}
