// Instructions for the IR's integer operations, in 32 bits where widths.ts allows.
import type { RegisterOperand } from '../../../x86/instruction';
import { log2, maskWidth } from '../../ir/fold';
import { UNSIGNED_32 } from '../../ir/machine';
import { isOnes, known } from '../../ir/nodes';
import type { Op, Value } from '../../ir/nodes';
import { bareCount, rotationOf } from '../rotates';
import type { Test } from './conditions';
import { immediate } from './selector';
import type { Selector } from './selector';
import { AL, EAX, RAX, RCX, RDX, instruction, integerSize, opposite } from './templates';
import type { Sequence, Template, Use } from './templates';

type Select = (s: Selector, value: Value, a: Value, b: Value, result: Use) => void;

const [CL, ECX] = (['r8', 'r32'] as const).map((size): RegisterOperand => ({
  size,
  register: RCX,
}));

const bytesIn = ({ size }: Use): number => (size === 'r32' ? 4 : 8);

/** `result = a`, and then `result op= b`. */
function inPlace(s: Selector, mnemonic: string, result: Use, a: Value, b?: Value): Sequence {
  const tied = s.use(result.size, a).value;
  const number = b && immediate(b, result.size);
  if (b === undefined) return { code: [instruction(mnemonic, result)], tied };
  if (number !== undefined) return { code: [instruction(mnemonic, result, number)], tied };
  const { operand, regOrMem } = s.last(result.size, b, bytesIn(result));
  return { code: [instruction(mnemonic, result, operand)], tied, regOrMem };
}

const folds = (s: Selector, result: Use, value: Value): boolean =>
  s.folded(result.size, value, bytesIn(result)) !== undefined;

/** Alternatives must read the same inputs, so one that folds a load stands alone. */
function inEitherOrder(s: Selector, mnemonic: string, result: Use, a: Value, b: Value): Sequence[] {
  if (b.op === 'const' || folds(s, result, b)) return [inPlace(s, mnemonic, result, a, b)];
  const swapped = inPlace(s, mnemonic, result, b, a);
  return folds(s, result, a) ? [swapped] : [swapped, inPlace(s, mnemonic, result, a, b)];
}

function extend(s: Selector, value: Value, source: Value, bits: number, signed: boolean): void {
  const mnemonic = signed ? (bits === 32 ? 'movsxd' : 'movsx') : bits === 32 ? 'mov' : 'movzx';
  const { operand, regOrMem } = s.last(integerSize(bits / 8), source, bits / 8);
  const result: Use = { size: signed ? 'r64' : 'r32', value: s.own(value) };
  s.emit(value, [{ code: [instruction(mnemonic, result, operand)], regOrMem }]);
}

function byCl(
  s: Selector,
  value: Value,
  mnemonic: string,
  result: Use,
  a: Value,
  count: Value,
): void {
  const code = [instruction('mov', ECX, s.use('r32', count)), instruction(mnemonic, result, CL)];
  s.emit(value, [{ code, tied: s.use(result.size, a).value }], { clobbers: [RCX] });
}

/** Returns whether it is a rotation. */
function rotate(s: Selector, value: Value, result: Use): boolean {
  const rotation = rotationOf(value, s.widths);
  if (rotation === undefined) return false;
  const { source, left, count } = rotation;
  const mnemonic = left ? 'rol' : 'ror';
  if (typeof count !== 'number') {
    byCl(s, value, mnemonic, result, source, count);
    return true;
  }
  const operand = s.use(result.size, source);
  const alternatives: Sequence[] = [
    { code: [instruction(mnemonic, result, count)], tied: operand.value },
  ];
  if (s.target.has('bmi2'))
    alternatives.push({ code: [instruction('rorx', result, operand, count)] });
  s.emit(value, alternatives);
  return true;
}

const add: Select = (s, value, a, b, result) => {
  const { size } = result;
  if (rotate(s, value, result)) return;
  if (b.op !== 'const' && (folds(s, result, a) || folds(s, result, b))) {
    s.emit(value, inEitherOrder(s, 'add', result, a, b));
    return;
  }
  const parts = size === 'r32' ? [a, b, s.bare(a), s.bare(b)] : [a, b];
  const offset = immediate(b, size);
  const base = s.use(size, a).value;
  const index = offset === undefined ? s.use(size, b).value : undefined;
  // An operand that others read too is computed anyway, and needs no absorbing.
  if (parts.every(({ op, uses }) => uses === 1 || (op !== 'add' && op !== 'mul'))) {
    const whole = s.address('memory', value, true, size);
    if ([base, index].some((one) => one && one !== whole.base && one !== whole.index)) {
      s.simple(value, instruction('lea', result, whole));
      return;
    }
  }
  const plain = { size: 'memory', base, index, offset: offset ?? 0 } as const;
  s.emit(value, [
    ...inEitherOrder(s, 'add', result, a, b),
    { code: [instruction('lea', result, plain)] },
  ]);
};

const mul: Select = (s, value, a, b, result) => {
  const factor = immediate(b, result.size);
  const shift = log2(known(b));
  if (shift >= 0 && shift < 8 * bytesIn(result)) {
    s.emit(value, [
      { code: [instruction('shl', result, shift)], tied: s.use(result.size, a).value },
    ]);
  } else if (factor === 3 || factor === 5 || factor === 9) {
    const source = s.use(result.size, a).value;
    const both = { base: source, index: source, scale: factor - 1 };
    s.simple(value, instruction('lea', result, { size: 'memory', ...both, offset: 0 }));
  } else if (factor === undefined) {
    s.emit(value, inEitherOrder(s, 'imul', result, a, b));
  } else {
    const { operand, regOrMem } = s.last(result.size, a, bytesIn(result));
    s.emit(value, [{ code: [instruction('imul', result, operand, factor)], regOrMem }]);
  }
};

/** `~x & y` and `(y - 1) & y`. */
function withBmi(s: Selector, x: Value, y: Value, result: Use): Template | undefined {
  const { op, args, depth } = result.size === 'r32' ? s.bare(x) : x;
  if ((op !== 'xor' && op !== 'add') || !isOnes(args[1]) || depth !== s.depth) return undefined;
  if (result.size === 'r64' && s.widths.isNarrow(x)) return undefined;
  const [inner, other] = [args[0], y].map((arg) => s.use(result.size, arg));
  if (op === 'xor') return instruction('andn', result, inner, other);
  return inner.value === other.value ? instruction('blsr', result, other) : undefined;
}

const and: Select = (s, value, a, b, result) => {
  const bits = b.op === 'const' ? maskWidth(b) : -1;
  const source = s.bare(a);
  if (bits === 32 && source.op !== 'phi' && s.widths.isNarrow(source)) {
    s.alias(value, s.own(source));
  } else if (bits === 8 || bits === 16 || bits === 32) {
    extend(s, value, a, bits, false);
  } else {
    const short = s.target.has('bmi1') && (withBmi(s, a, b, result) ?? withBmi(s, b, a, result));
    s.emit(value, short ? [{ code: [short] }] : inEitherOrder(s, 'and', result, a, b));
  }
};

const logic: Select = (s, value, a, b, result) => {
  if (!rotate(s, value, result)) s.emit(value, inEitherOrder(s, value.op, result, a, b));
};

const shift: Select = (s, value, a, b, result) => {
  const { op } = value;
  const { size } = result;
  if (b.op === 'const') {
    const code = [instruction(op, result, Number(b.integer & 63n))];
    s.emit(value, [{ code, tied: s.use(size, a).value }]);
    return;
  }
  const count = bareCount(b, 8 * bytesIn(result));
  if (s.target.has('bmi2')) {
    const { value: low } = s.use('r32', count);
    s.simple(value, instruction(`${op}x`, result, s.use(size, a), { size, value: low }));
  } else {
    byCl(s, value, op, result, a, count);
  }
};

/** These work on rdx:rax. */
const wide: Select = (s, value, a, b, result) => {
  const { op, args, n } = value;
  const { size } = result;
  const [low, high] = [RAX, RDX].map((register): RegisterOperand => ({ size, register }));
  const signed = (op === 'div' || op === 'rem') && n !== UNSIGNED_32;
  const isDouble = op === 'urem128';
  const regOrMem = s.use(size, isDouble ? args[2] : b);
  const code = [instruction('mov', low, s.use(size, isDouble ? b : a))];
  if (isDouble) code.push(instruction('mov', high, s.use(size, a)));
  else if (signed) code.push(instruction(size === 'r32' ? 'cdq' : 'cqo'));
  else if (op !== 'mulhi') code.push(instruction('xor', high, high));
  code.push(
    instruction(op === 'mulhi' ? 'mul' : signed ? 'idiv' : 'div', regOrMem),
    instruction('mov', result, op.endsWith('div') ? low : high),
  );
  s.emit(value, [{ code, regOrMem }], { clobbers: [RDX] });
};

/** The instruction reads its destination, so that had better be its source. */
const scan: Select = (s, value, a, _, result) => {
  s.emit(value, [{ code: [instruction(value.op, result, result)], tied: s.virtual(a) }]);
};

export const INTEGER_OPS: Partial<Record<Op, Select>> = {
  add,
  sub: (s, value, a, b, result) => {
    s.emit(value, [
      known(a) === 0 ? inPlace(s, 'neg', result, b) : inPlace(s, 'sub', result, a, b),
    ]);
  },
  mul,
  and,
  or: logic,
  xor: logic,
  sext: (s, value, a) => {
    extend(s, value, a, value.n, true);
  },
  shl: shift,
  shr: shift,
  sar: shift,
  mulhi: wide,
  div: wide,
  rem: wide,
  udiv: wide,
  urem: wide,
  urem128: wide,
  bsf: scan,
  bsr: scan,
};

/** The same test with one condition code, for the instructions that cannot take two. */
function withOneCode(s: Selector, test: Test): Test {
  const { code, condition } = test;
  if (condition !== 'fe' && condition !== 'fne') return test;
  const more = [
    instruction('setp', AL),
    instruction('cmovne', EAX, s.word(1n, 'r32')),
    instruction('test', AL, AL),
  ];
  return {
    ...test,
    code: [instruction('xor', EAX, EAX), ...code, ...more],
    condition: condition.slice(1),
  };
}

/** A comparison's outcome as 0 or 1. Writing al would wait for the rest of rax, so that is cleared. */
export function materialise(s: Selector, value: Value, test: Test): void {
  const { code, regOrMem, condition } = withOneCode(s, test);
  const clear = code.length === 1 ? [instruction('xor', EAX, EAX)] : [];
  const set = [instruction(`set${condition}`, AL), instruction('movzx', s.use('r32', value), AL)];
  s.emit(value, [{ code: [...clear, ...code, ...set], regOrMem }]);
}

export function conditionalMove(s: Selector, value: Value, test: Test): void {
  const { code, regOrMem, condition } = withOneCode(s, test);
  const size = s.sizeOf(value);
  const result: Use = { size, value: s.own(value) };
  const [chosen, other] = value.args.slice(1).map((arg) => s.use(size, arg));
  const moving = (when: string, moved: Use, kept: Use): Sequence => ({
    code: [...code, instruction(`cmov${when}`, result, moved)],
    tied: kept.value,
    regOrMem,
  });
  const alternatives = [
    moving(opposite(condition), other, chosen),
    moving(condition, chosen, other),
  ];
  // A constant can be loaded straight into the result.
  s.emit(value, value.args[1].op === 'const' ? alternatives.reverse() : alternatives);
}
