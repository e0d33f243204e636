// Comparisons, as instructions that set the flags and a condition code that reads them.
import { known } from '../../ir/nodes';
import type { Value } from '../../ir/nodes';
import { SAFE } from '../../ir/ranges';
import { IS_NAN, operationOf } from '../../lower/neon/operations';
import { fits } from './encoder';
import { bitsIn, numberOf } from './selector';
import type { Selector } from './selector';
import { X16, X17, codeOf, instruction, letterOf, opposite } from './templates';
import type { Template } from './templates';

export interface Test {
  readonly code: readonly Template[];
  readonly condition: string;
}

const MIRRORED: Readonly<Record<string, string>> = { eq: 'eq', lt: 'gt', lo: 'hi' };
/** The carry flag alone, which fails "lower or same". */
const HIGHER = 2;

function isZeroTest(s: Selector, value: Value): Test {
  const { op, args, uses, depth } = value;
  const size = s.widths.compareNarrow(value, value) ? 'w' : 'x';
  if (op !== 'and' || uses > 1 || depth !== s.depth)
    return { code: [instruction(`cmp.imm.${size}`, s.use(size, value), 0)], condition: 'eq' };
  // An `and` that is narrow has demanded only the low halves.
  const own = s.widths.isNarrow(value) ? 'w' : size;
  const [a, b] = args;
  const mask = BigInt.asUintN(bitsIn(own), b.integer);
  const test =
    b.op === 'const' && fits(`tst.imm.${own}`, 0, mask)
      ? instruction(`tst.imm.${own}`, s.use(own, a), mask)
      : instruction(`tst.${own}`, s.use(own, a), s.use(own, b));
  return { code: [test], condition: 'eq' };
}

function compare(s: Selector, a: Value, b: Value, wanted: string): Test {
  const { widths } = s;
  const size = widths.compareNarrow(a, b) ? 'w' : 'x';
  const unsigned = size === 'w' && !(widths.isSigned(a) && widths.isSigned(b));
  const plain = unsigned && wanted === 'lt' ? 'lo' : wanted;
  const [left, right, condition] = a.op === 'const' ? [b, a, MIRRORED[plain]] : [a, b, plain];
  const number = numberOf(right, size) ?? Infinity;
  const name = `${number < 0 ? 'cmn' : 'cmp'}.imm.${size}`;
  const test = fits(name, 0, Math.abs(number))
    ? instruction(name, s.use(size, left), Math.abs(number))
    : instruction(`cmp.${size}`, s.use(size, left), s.use(size, right));
  return { code: [test], condition };
}

/** A NaN fails `eq`, `mi` and `ls`, and passes their opposites. */
export function compareFloats(s: Selector, a: Value, b: Value, condition: string): Test {
  const name = `fcmp.1${letterOf(a.type === 'f32' ? 4 : 8)}`;
  return { code: [instruction(name, s.own(a), s.own(b))], condition };
}

function productFits(s: Selector, a: Value, b: Value): Test {
  const factors = [s.virtual(a), s.virtual(b)];
  const code = [
    instruction('mul.x', X16, ...factors),
    instruction('smulh.x', X17, ...factors),
    instruction('cmp.asr.x', X17, X16, 63),
    instruction('constant', X17, SAFE),
    instruction('add.x', X16, X16, X17),
    instruction('add.x', X17, X17, X17),
    instruction('ccmp.x', X16, X17, HIGHER, codeOf('eq')),
  ];
  return { code, condition: 'ls' };
}

const inverted = ({ code, condition }: Test): Test => ({ code, condition: opposite(condition) });

/** `inline` is false for a comparison that was made outside the current loop, whose result is at hand. */
export function testOf(s: Selector, value: Value, inline = value.depth === s.depth): Test {
  const [a, b] = value.args;
  switch (inline ? value.op : undefined) {
    case 'not':
      return inverted(testOf(s, a));
    case 'eq':
      return known(b) === 0 ? isZeroTest(s, a) : compare(s, a, b, 'eq');
    case 'lt':
      return compare(s, a, b, 'lt');
    case 'ltu':
      return compare(s, a, b, 'lo');
    case 'fits':
      return productFits(s, a, b);
    case 'feq':
      return compareFloats(s, a, b, 'eq');
    case 'flt':
      return compareFloats(s, a, b, 'mi');
    case 'fle':
      return compareFloats(s, a, b, 'ls');
    case 'neon':
      if (operationOf(value).name === IS_NAN) return compareFloats(s, a, a, 'vs');
      break;
    default:
  }
  return inverted(isZeroTest(s, value));
}
