// The nodes for conditions.
import type { Builder } from '../../ir/builder';
import type { Value } from '../../ir/nodes';
import { Node, isUniform, scalarOf } from './nodes';

const MOST_ATOMS = 8;
const CONNECTIVES = new Set(['and', 'or', 'xor', 'not']);

export const conjunctsOf = (mask: Node): Node[] =>
  mask.op === 'and' ? mask.args.flatMap(conjunctsOf) : mask.constant === 1n ? [] : [mask];

export function isSameMask(a: Node, b: Node): boolean {
  const [p, q] = [conjunctsOf(a), conjunctsOf(b)];
  return p.every((one) => q.includes(one)) && q.every((one) => p.includes(one));
}

export class Masks {
  readonly always: Node;
  readonly never: Node;
  private readonly negations = new Map<Node, Node>();

  constructor(readonly b: Builder) {
    [this.never, this.always] = [0, 1].map((truth) => this.uniformMask(b.int(truth)));
  }

  uniform(value: Value, type = value.type as Node['type']): Node {
    const scalar = this.b.resolve(value);
    const node = new Node('uniform', type, [], { lo: scalar.lo, hi: scalar.hi });
    node.scalar = scalar;
    return node;
  }

  /** Of 0 or 1. */
  uniformMask(condition: Value): Node {
    return this.uniform(condition, 'mask');
  }

  not(mask: Node): Node {
    let negation = this.negations.get(mask);
    if (negation) return negation;
    negation = isUniform(mask)
      ? this.uniformMask(this.b.not(scalarOf(mask)))
      : new Node('not', 'mask', [mask]);
    this.negations.set(mask, negation).set(negation, mask);
    return negation;
  }

  connect(op: 'and' | 'or' | 'xor', x: Node, y: Node): Node {
    if (isUniform(x) && isUniform(y))
      return this.uniformMask(this.b.binary(op, scalarOf(x), scalarOf(y)));
    const [other, truth] = x.constant === undefined ? [x, y.constant] : [y, x.constant];
    if (truth === undefined) return x === y && op !== 'xor' ? x : new Node(op, 'mask', [x, y]);
    if (op === 'xor') return truth === 1n ? this.not(other) : other;
    if ((op === 'and') === (truth === 1n)) return other;
    return op === 'and' ? this.never : this.always;
  }

  all(masks: readonly Node[]): Node {
    return masks.reduce((x, y) => this.connect('and', x, y), this.always);
  }

  any(masks: readonly Node[]): Node {
    return masks.reduce((x, y) => this.connect('or', x, y), this.never);
  }

  /** `mask ? x : y` */
  either(mask: Node, x: Node, y: Node): Node {
    if (x.constant === 1n) return this.any([mask, y]);
    if (y.constant === 1n) return this.any([this.not(mask), x]);
    return this.any([this.all([mask, x]), this.all([this.not(mask), y])]);
  }

  /** The same mask, or `always` if its truth table shows that it is, as for the arms of an `if` together. */
  simplified(mask: Node): Node {
    const atoms = new Map<Node, number>();
    let budget = 2 ** (2 * MOST_ATOMS);
    const holds = (node: Node, row: number): boolean => {
      if (!CONNECTIVES.has(node.op) || --budget < 0) {
        if (!atoms.has(node)) atoms.set(node, atoms.size);
        return ((row >> (atoms.get(node) as number)) & 1) === 1;
      }
      const [x, y] = node.args.map((arg) => holds(arg, row));
      return node.op === 'not'
        ? !x
        : node.op === 'and'
          ? x && y
          : node.op === 'or'
            ? x || y
            : x !== y;
    };
    for (let row = 0; row < 2 ** atoms.size; row++) {
      if (!holds(mask, row) || atoms.size > MOST_ATOMS) return mask;
    }
    return this.always;
  }
}
