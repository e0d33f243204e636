// Comparisons, as instructions that set the flags and a condition code that reads them.
import { known } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import { SAFE } from '../../ir/ranges';
import type { RegisterOperand } from '../../../x86/instruction';
import { RAX, instruction, opposite } from './machine';
import type { Sequence } from './machine';
import { immediate } from './selector';
import type { Selector } from './selector';

export interface Test extends Sequence {
  readonly condition: string;
  /** It compares floats, so MXCSR must be in its default mode. */
  readonly floats?: boolean;
}

export const [AL, EAX, RAX64] = (['r8', 'r32', 'r64'] as const).map((size): RegisterOperand => ({
  size,
  register: RAX,
}));

function isZeroTest(s: Selector, value: Value): Test {
  const { op, args, uses, depth } = value;
  const test = (mnemonic: string, size: 'r64' | 'k', a: Value, b: Value): Test => ({
    code: [instruction(mnemonic, s.use(size, a), immediate(b) ?? s.use(size, b))],
    condition: 'e',
  });
  const maskOf = (bits: Value): Value | undefined =>
    bits.op === 'transfer' && bits.args[0].type === 'mask' ? bits.args[0] : undefined;
  const mask = maskOf(value);
  if (mask) return test('kortestq', 'k', mask, mask);
  const [first, second] = op === 'or' || op === 'and' ? args.map(maskOf) : [];
  if (first && second) return test(op === 'or' ? 'kortestq' : 'ktestq', 'k', first, second);
  if (op === 'and' && uses === 1 && depth === s.depth) return test('test', 'r64', args[0], args[1]);
  const bits = s.use('r64', value);
  // What a loop tests from outside may well be in the frame, and can stay there.
  if (depth < s.depth) return { code: [instruction('cmp', bits, 0)], loose: bits, condition: 'e' };
  return { code: [instruction('test', bits, bits)], condition: 'e' };
}

function compare(s: Selector, a: Value, b: Value, condition: string, mirrored: string): Test {
  if (a.op === 'const') return compare(s, b, a, mirrored, condition);
  const number = immediate(b);
  const loose = number === undefined ? s.use('r64', b) : undefined;
  return {
    code: [instruction('cmp', s.use('r64', a), loose ?? (number as number))],
    loose,
    condition,
  };
}

function compareFloats(s: Selector, { op, args: [a, b] }: Value): Test {
  // With the operands this way round, a NaN fails "above" and "above or equal".
  const loose = s.use('xmm', a);
  const code = [instruction(s.vex('ucomisd'), s.use('xmm', b), loose)];
  if (op !== 'feq') return { code, loose, condition: op === 'flt' ? 'a' : 'ae', floats: true };
  code.push(
    instruction('setp', AL),
    instruction('cmovne', EAX, s.word(1n, 'r32')),
    instruction('test', AL, AL),
  );
  return { code, loose, condition: 'e', floats: true };
}

function productFits(s: Selector, a: Value, b: Value): Test {
  const loose = s.use('r64', b);
  const code = [
    instruction('mov', RAX64, s.use('r64', a)),
    instruction('imul', RAX64, loose),
    instruction('cmovo', RAX64, s.word(2n * SAFE)),
    instruction('add', RAX64, s.word(SAFE)),
    instruction('cmp', RAX64, s.word(2n * SAFE)),
  ];
  return { code, loose, condition: 'be' };
}

const inverted = (test: Test): Test => ({ ...test, condition: opposite(test.condition) });

/** `inline` is false for a comparison that was made outside the current loop, whose result is at hand. */
export function testOf(s: Selector, value: Value, inline = value.depth === s.depth): Test {
  const [a, b] = value.args;
  switch (inline ? value.op : undefined) {
    case 'not':
      return inverted(testOf(s, a));
    case 'eq':
      return known(b) === 0 ? isZeroTest(s, a) : compare(s, a, b, 'e', 'e');
    case 'lt':
      return compare(s, a, b, 'l', 'g');
    case 'ltu':
      return compare(s, a, b, 'b', 'a');
    case 'fits':
      return productFits(s, a, b);
    case 'feq':
    case 'flt':
    case 'fle':
      return compareFloats(s, value);
    default:
      return inverted(isZeroTest(s, value));
  }
}
