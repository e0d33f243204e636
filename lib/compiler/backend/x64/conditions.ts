// Comparisons, as instructions that set the flags and a condition code that reads them.
import { known } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import { SAFE } from '../../ir/ranges';
import { immediate } from './selector';
import type { Selector } from './selector';
import { RAX64, instruction, opposite } from './templates';
import type { Memory, Sequence } from './templates';

export interface Test extends Sequence {
  readonly condition: string;
  /** It compares floats, so MXCSR must be in its default mode. */
  readonly floats?: boolean;
}

function isZeroTest(s: Selector, value: Value): Test {
  const { op, args, uses, depth } = value;
  const test = (mnemonic: string, size: 'r32' | 'r64' | 'k', a: Value, b: Value): Test => ({
    code: [instruction(mnemonic, s.use(size, a), immediate(b, size) ?? s.use(size, b))],
    condition: 'e',
  });
  const maskOf = (bits: Value): Value | undefined =>
    bits.op === 'transfer' && bits.args[0].type === 'mask' ? bits.args[0] : undefined;
  const mask = maskOf(value);
  if (mask) return test('kortestq', 'k', mask, mask);
  const [first, second] = op === 'or' || op === 'and' ? args.map(maskOf) : [];
  if (first && second) return test(op === 'or' ? 'kortestq' : 'ktestq', 'k', first, second);
  const size = s.widths.compareNarrow(value, value) ? 'r32' : 'r64';
  if (op === 'and' && uses === 1 && depth === s.depth) return test('test', size, args[0], args[1]);
  const bits = s.use(size, value);
  // What a loop tests from outside may well be in the frame, and can stay there.
  if (depth < s.depth)
    return { code: [instruction('cmp', bits, 0)], regOrMem: bits, condition: 'e' };
  return { code: [instruction('test', bits, bits)], condition: 'e' };
}

const MIRRORED: Readonly<Record<string, string>> = { e: 'e', l: 'g', b: 'a' };

/** `once` says that no other place makes this comparison, so that it may read memory by itself. */
function compare(s: Selector, { args: [a, b] }: Value, wanted: string, once: boolean): Test {
  const { widths } = s;
  const size = widths.compareNarrow(a, b) ? 'r32' : 'r64';
  const unsigned = size === 'r32' && !(widths.isSigned(a) && widths.isSigned(b));
  const plain = unsigned && wanted === 'l' ? 'b' : wanted;
  const [left, right, condition] = a.op === 'const' ? [b, a, MIRRORED[plain]] : [a, b, plain];
  const folded = (value: Value): Memory | undefined =>
    once ? s.folded(size, value, size === 'r32' ? 4 : 8) : undefined;
  const number = immediate(right, size);
  const inMemory = number === undefined ? folded(right) : undefined;
  const first = (inMemory ? undefined : folded(left)) ?? s.use(size, left);
  const second = number ?? inMemory ?? s.use(size, right);
  const free = 'value' in first && typeof second === 'object' && 'value' in second;
  return {
    code: [instruction('cmp', first, second)],
    regOrMem: free ? second : undefined,
    condition,
  };
}

function compareFloats(s: Selector, a: Value, b: Value, condition: string): Test {
  const regOrMem = s.use('xmm', a);
  const mnemonic = s.vex(a.type === 'f32' ? 'ucomiss' : 'ucomisd');
  return {
    code: [instruction(mnemonic, s.use('xmm', b), regOrMem)],
    regOrMem,
    condition,
    floats: true,
  };
}

/** Of `a < b` and `b < a`: one comparison tells if either holds. */
function areConverse(p: Value, q: Value): boolean {
  return p.op === 'flt' && q.op === 'flt' && p.args[0] === q.args[1] && p.args[1] === q.args[0];
}

function productFits(s: Selector, a: Value, b: Value): Test {
  const regOrMem = s.use('r64', b);
  const code = [
    instruction('mov', RAX64, s.use('r64', a)),
    instruction('imul', RAX64, regOrMem),
    instruction('cmovo', RAX64, s.word(2n * SAFE)),
    instruction('add', RAX64, s.word(SAFE)),
    instruction('cmp', RAX64, s.word(2n * SAFE)),
  ];
  return { code, regOrMem, condition: 'be' };
}

const inverted = (test: Test): Test => ({ ...test, condition: opposite(test.condition) });

/** A loop that runs once gains nothing from a simple comparison's having been hoisted out of it. */
function isMadeHere(s: Selector, { op, depth }: Value): boolean {
  const isSimple = op === 'not' || op === 'eq' || op === 'lt' || op === 'ltu';
  return depth === s.depth || (s.isBrief && isSimple && depth > 0 && depth === s.depth - 1);
}

/** `inline` is false for a comparison that was made outside the current loop, whose result is at hand. */
export function testOf(
  s: Selector,
  value: Value,
  inline = isMadeHere(s, value),
  once = value.uses === 1,
): Test {
  const [a, b] = value.args;
  switch (inline ? value.op : undefined) {
    case 'not':
      return inverted(testOf(s, a, undefined, once && a.uses === 1));
    case 'eq':
      return known(b) === 0 ? isZeroTest(s, a) : compare(s, value, 'e', once);
    case 'lt':
      return compare(s, value, 'l', once);
    case 'ltu':
      return compare(s, value, 'b', once);
    case 'fits':
      return productFits(s, a, b);
    case 'feq':
      return compareFloats(s, a, b, a === b ? 'np' : 'fe');
    // With the operands this way round, a NaN fails "above" and "above or equal".
    case 'flt':
      return compareFloats(s, a, b, 'a');
    case 'fle':
      return compareFloats(s, a, b, 'ae');
    case 'or':
      if (areConverse(a, b)) return compareFloats(s, a.args[0], a.args[1], 'ne');
      break;
    case 'and':
      if (a.op === 'not' && b.op === 'not' && areConverse(a.args[0], b.args[0]))
        return compareFloats(s, a.args[0].args[0], a.args[0].args[1], 'e');
      break;
    default:
  }
  return inverted(isZeroTest(s, value));
}
