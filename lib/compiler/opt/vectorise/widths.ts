// How narrow each integer's lanes can be: no wider than its range, and no wider than the low bits that
// its uses depend on.
//
//   out[i] = (77 * r + 150 * g + 29 * b) >> 8     The sum is below 2^16, so all of it is done in 16 bits.
//   out[i] = (a[i] * k + b[i]) >> 4               A byte needs bits 4 to 11, whatever `k` is: 16 bits.
//
// The invariant: a node's lanes are right in their low `need` bits, and where `need` is more than the
// lanes have, the range fits them, so they can be extended.
import { hull } from '../../ir/ranges';
import { widthOf } from './integers';
import { closureOf, isUniform } from './nodes';
import type { Node } from './nodes';

/** A node that something outside the graph uses, and how many of its low bits. */
export type Root = readonly [node: Node, need: number];

export const ALL_BITS = 64;

const LOW_BITS_SUFFICE = new Set(['add', 'sub', 'mul', 'and', 'or', 'xor', 'shl', 'select']);
const READS = new Set(['load', 'member', 'gather', 'poll', 'table']);

const bytesFor = (bits: number): number => [1, 2, 4].find((bytes) => 8 * bytes >= bits) ?? 8;

/** The lanes in which two integers can be compared. */
export const commonWidthOf = ([x, y]: readonly Node[]): number => widthOf(hull(x.range, y.range));

/** A shift by lanes is made for 32 bits and more. */
const shiftWidthOf = ({ args: [, count] }: Node): number =>
  isUniform(count) ? (count.constant === undefined ? 2 : 1) : 4;

function leastWidthOf(node: Node): number {
  const { op, args, need, range, n, access } = node;
  const plain = Math.min(widthOf(range), bytesFor(need));
  switch (op) {
    case 'mul':
      return Math.max(plain, 2);
    case 'shl':
      return Math.max(plain, shiftWidthOf(node));
    case 'shr':
    case 'sar': {
      const exact = op === 'shr' && args[0].range.lo < 0n ? 8 : widthOf(args[0].range);
      const width = Math.min(exact, bytesFor(need + Number(args[1].range.hi)));
      return Math.max(width, shiftWidthOf(node), args[0].range.lo < 0n ? 2 : 1);
    }
    case 'sext':
      return bytesFor(Math.min(n, need));
    case 'min':
    case 'max':
      return commonWidthOf(args);
    case 'abs':
      return widthOf(hull(args[0].range, { lo: -1n, hi: 0n }));
    case 'addSaturating':
    case 'subSaturating':
      return n;
    case 'mulhi':
      return 2;
    case 'wrap':
    case 'clamp':
      return 4;
    case 'convert':
      return range.lo >= -(2n ** 31n) && range.hi < 2n ** 31n ? 4 : 8;
    case 'transfer':
      return args[0].type === 'f32' ? 4 : 8;
    case 'carried':
      return widthOf(range);
    default:
      return READS.has(op) ? (access?.bytes as number) : plain;
  }
}

/** How many low bits of an argument it uses, if it is computed in lanes of up to `bits`. */
function needOf({ op, type, args, need, n }: Node, at: number, bits: number): number {
  const isCount = at === 1 && (op === 'shl' || op === 'shr' || op === 'sar');
  if (type !== 'int' || isCount) return ALL_BITS;
  if (op === 'sext') return Math.min(need, n);
  if (op === 'shr' || op === 'sar') return Math.min(need + Number(args[1].range.hi), bits);
  if (!LOW_BITS_SUFFICE.has(op)) return ALL_BITS;
  const mask = op === 'and' ? args[1 - at].constant : undefined;
  return Math.min(need, bits, mask === undefined || mask < 0n ? ALL_BITS : mask.toString(2).length);
}

/** The lanes that an integer is converted to a float from. */
export const sourceWidthOf = ({ range }: Node): number => Math.max(widthOf(range), 4);

/** The widest lanes that it has, or that it reads. */
export function footprintOf(node: Node): number {
  const { op, type, args, width } = node;
  if (isUniform(node)) return 0;
  if (op === 'gather')
    return Math.max(width, 4, args[2].range.hi >= 2n ** 31n ? 8 : sourceWidthOf(args[2]));
  return op === 'convert' && type !== 'int' && args[0].type === 'int'
    ? Math.max(width, sourceWidthOf(args[0]))
    : width;
}

/** Gives the widest. Nodes may later be widened to `floor` bytes. */
function assign(nodes: readonly Node[], roots: readonly Root[], floor: number): number {
  for (const node of nodes) node.need = 0;
  for (const [node, need] of roots) node.need = Math.max(node.need, need);
  for (const node of nodes.toReversed()) {
    const { op, type, args } = node;
    const compares = op === 'eq' || op === 'lt' || op === 'le';

    const its = compares ? args[0].type : type;
    if (op === 'ltu') node.width = widthOf(args[0].range);
    else if (its === 'int') node.width = compares ? commonWidthOf(args) : leastWidthOf(node);
    else node.width = its === 'mask' ? 0 : its === 'f32' ? 4 : 8;
    args.forEach((arg, at) => {
      arg.need = Math.max(arg.need, needOf(node, at, 8 * Math.max(node.width, floor)));
    });
  }
  return Math.max(1, ...nodes.map(footprintOf));
}

const WIDENS = new Set([...LOW_BITS_SUFFICE, 'shr', 'sar', 'min', 'max', 'eq', 'lt', 'ltu']);

/**
 * Sets `need` and `width`. The widest lanes decide how many there are, so up to their size narrow lanes
 * gain nothing, and a node stays as wide as its operands, which spares conversions. `stored` is the
 * size of the widest element that the loop stores.
 */
export function chooseWidths(
  roots: readonly Root[],
  stored: number,
): { nodes: Node[]; widest: number } {
  const nodes = closureOf(roots.map(([node]) => node));
  const widest = Math.max(assign(nodes, roots, 1), stored, ...roots.map(([{ width }]) => width));
  let floor = Math.min(widest, 4);
  if (assign(nodes, roots, floor) > widest) assign(nodes, roots, (floor = 1));
  for (const node of nodes) {
    const { op, args, need, n } = node;
    const integers = args.filter((arg) => arg.type === 'int' && !isUniform(arg));
    const passes = op === 'sext' && need <= n;
    if (!WIDENS.has(op) && !passes) continue;
    node.width = Math.max(node.width, ...integers.map(({ width }) => Math.min(width, floor)));
  }
  return { nodes, widest };
}
