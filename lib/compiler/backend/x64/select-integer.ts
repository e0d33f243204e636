// Instructions for the IR's integer operations.
import { log2, maskWidth } from '../../ir/fold';
import { isOnes, known } from '../../ir/nodes';
import type { Op, Value } from '../../ir/nodes';
import { AL, RAX64 } from './conditions';
import type { Test } from './conditions';
import type { RegisterOperand } from '../../../x86/instruction';
import { RCX, RDX, instruction, integerSize, opposite } from './machine';
import type { Sequence, Use } from './machine';
import { immediate } from './selector';
import type { Selector } from './selector';

type Select = (s: Selector, value: Value, a: Value, b: Value, result: Use) => void;

const RDX64: RegisterOperand = { size: 'r64', register: RDX };

/** `result = a`, and then `result op= b`. */
function inPlace(s: Selector, mnemonic: string, result: Use, a: Value, b?: Value): Sequence {
  const tied = s.virtual(a);
  const number = b && immediate(b);
  if (b === undefined) return { code: [instruction(mnemonic, result)], tied };
  if (number !== undefined) return { code: [instruction(mnemonic, result, number)], tied };
  const loose = s.use('r64', b);
  return { code: [instruction(mnemonic, result, loose)], tied, loose };
}

function eitherWay(s: Selector, mnemonic: string, result: Use, a: Value, b: Value): Sequence[] {
  const ways = [inPlace(s, mnemonic, result, a, b)];
  return b.op === 'const' ? ways : [inPlace(s, mnemonic, result, b, a), ...ways];
}

function extend(s: Selector, value: Value, source: Value, bits: number, signed: boolean): void {
  const mnemonic = signed ? (bits === 32 ? 'movsxd' : 'movsx') : bits === 32 ? 'mov' : 'movzx';
  const { operand, loose } = s.last(integerSize(bits / 8), source, bits / 8);
  s.emit(value, [
    { code: [instruction(mnemonic, s.use(signed ? 'r64' : 'r32', value), operand)], loose },
  ]);
}

const add: Select = (s, value, a, b, result) => {
  const place = s.address('memory', value);
  const direct = [a, b].filter((arg) => immediate(arg) === undefined).map((arg) => s.virtual(arg));
  const absorbs = !direct.every((virtual) => virtual === place.base || virtual === place.index);
  const lea = { code: [instruction('lea', result, place)] };
  // An operand that others read too is computed anyway, and needs no absorbing.
  if (absorbs && [a, b].every(({ op, uses }) => uses === 1 || (op !== 'add' && op !== 'mul'))) {
    s.emit(value, [lea]);
    return;
  }
  const offset = immediate(b);
  const index = offset === undefined ? s.virtual(b) : undefined;
  const plain = { size: 'memory', base: s.virtual(a), index, offset: offset ?? 0 } as const;
  s.emit(value, [
    ...eitherWay(s, 'add', result, a, b),
    { code: [instruction('lea', result, plain)] },
  ]);
};

const mul: Select = (s, value, a, b, result) => {
  const factor = immediate(b);
  const shift = log2(known(b));
  const source = s.use('r64', a);
  if (shift >= 0) {
    s.emit(value, [{ code: [instruction('shl', result, shift)], tied: source.value }]);
  } else if (factor === 3 || factor === 5 || factor === 9) {
    const both = { base: source.value, index: source.value, scale: factor - 1 };
    s.simple(value, instruction('lea', result, { size: 'memory', ...both, offset: 0 }));
  } else if (factor === undefined) {
    s.emit(value, eitherWay(s, 'imul', result, a, b));
  } else {
    s.emit(value, [{ code: [instruction('imul', result, source, factor)], loose: source }]);
  }
};

const and: Select = (s, value, a, b, result) => {
  const bits = b.op === 'const' ? maskWidth(b) : -1;
  if (bits === 8 || bits === 16 || bits === 32) {
    extend(s, value, a, bits, false);
    return;
  }
  for (const [x, y] of s.target.has('bmi1')
    ? [
        [a, b],
        [b, a],
      ]
    : []) {
    if (x.args.length !== 2 || !isOnes(x.args[1]) || x.depth !== s.depth) continue;
    const [inner, other] = [x.args[0], y].map((arg) => s.use('r64', arg));
    if (x.op === 'xor') s.simple(value, instruction('andn', result, inner, other));
    else if (x.op === 'add' && x.args[0] === y) s.simple(value, instruction('blsr', result, other));
    else continue;
    return;
  }
  s.emit(value, eitherWay(s, 'and', result, a, b));
};

const shift: Select = (s, value, a, b, result) => {
  const { op } = value;
  const tied = s.virtual(a);
  if (b.op === 'const') {
    s.emit(value, [{ code: [instruction(op, result, Number(b.integer & 63n))], tied }]);
  } else if (s.target.has('bmi2')) {
    s.simple(value, instruction(`${op}x`, result, s.use('r64', a), s.use('r64', b)));
  } else {
    const code = [
      instruction('mov', { size: 'r32', register: RCX }, s.use('r32', b)),
      instruction(op, result, { size: 'r8', register: RCX }),
    ];
    s.emit(value, [{ code, tied }], { clobbers: [RCX] });
  }
};

/** These work on rdx:rax. */
const wide: Select = (s, value, a, b, result) => {
  const { op } = value;
  const signed = op === 'div' || op === 'rem';
  const loose = s.use('r64', b);
  const upper = signed ? instruction('cqo') : instruction('xor', RDX64, RDX64);
  const code = [
    instruction('mov', RAX64, s.use('r64', a)),
    ...(op === 'mulhi'
      ? [instruction('mul', loose)]
      : [upper, instruction(signed ? 'idiv' : 'div', loose)]),
    instruction('mov', result, op.endsWith('div') ? RAX64 : RDX64),
  ];
  s.emit(value, [{ code, loose }], { clobbers: [RDX] });
};

const scan: Select = (s, value, a, _, result) => {
  s.simple(value, instruction(value.op, result, s.use('r64', a)));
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
  or: (s, value, a, b, result) => {
    s.emit(value, eitherWay(s, 'or', result, a, b));
  },
  xor: (s, value, a, b, result) => {
    s.emit(value, eitherWay(s, 'xor', result, a, b));
  },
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
  bsf: scan,
  bsr: scan,
};

/** A comparison's outcome as 0 or 1. */
export function materialise(s: Selector, value: Value, { code, loose, condition }: Test): void {
  const set = [instruction(`set${condition}`, AL), instruction('movzx', s.use('r32', value), AL)];
  s.emit(value, [{ code: [...code, ...set], loose }]);
}

export function conditionalMove(s: Selector, value: Value, { code, loose, condition }: Test): void {
  const [, chosen, other] = value.args;
  const way = (when: string, moved: Value, kept: Value): Sequence => ({
    code: [...code, instruction(`cmov${when}`, s.use('r64', value), s.use('r64', moved))],
    tied: s.virtual(kept),
    loose,
  });
  const ways = [way(opposite(condition), other, chosen), way(condition, chosen, other)];
  // A constant can be loaded straight into the result.
  s.emit(value, chosen.op === 'const' ? ways.reverse() : ways);
}
