// One iteration of a loop as a graph with no branches, in which each node stands for a value in every lane.
//
// A node's range holds in the lanes whose iteration would have computed it. The other lanes hold
// anything, and a mask keeps that from being seen.
import type { Position, Value } from '../../ir/nodes';
import { ANY } from '../../ir/ranges';
import type { Range } from '../../ir/ranges';

export type NodeType = 'int' | 'f32' | 'f64' | 'mask';

// prettier-ignore
export type NodeOp =
  /** `scalar`, in every iteration. */
  | 'uniform'
  /** `scalar + step * k` in iteration `k`. Only addresses stay so: arithmetic takes `Graph.data` of it. */
  | 'linear'
  /** `k` itself. */
  | 'counter'
  /** The mask of the iterations where `k % n` is `scalar`. */
  | 'phase'
  /** A parameter of the loop. If it is what a node was in the iteration before, that becomes its argument. */
  | 'carried'
  /** These have an `access`, and first a mask. A `poll` reads one address, anew for each vector. */
  | 'load' | 'member' | 'gather' | 'poll'
  /** So have these, but no mask: `(start, first bit)`, and `(index, registers...)` for a table of `n` bytes. */
  | 'bitmap' | 'table'
  /** The rest mean what the IR's operations or the lanes' do. `not`, `and`, `or` and `xor` also take masks. */
  | 'add' | 'sub' | 'mul' | 'div' | 'mulhi' | 'and' | 'or' | 'xor' | 'not' | 'shl' | 'shr' | 'sar' | 'sext'
  | 'addSaturating' | 'subSaturating' | 'min' | 'max' | 'minimum' | 'maximum' | 'abs' | 'sqrt' | 'round'
  | 'maths' | 'convert' | 'wrap' | 'clamp' | 'transfer' | 'eq' | 'lt' | 'ltu' | 'le' | 'select';

/** The memory that one load or store reaches, over all iterations. */
export interface Access {
  /** Its address in the first iteration, and what that gains in each. */
  readonly start: Value;
  readonly step: Value;
  /** From that address: how far it may reach. For a gather, that is the whole table. */
  readonly extent: Value;
  /** Of an element. */
  readonly bytes: number;
  readonly isStore: boolean;
  /** It stores side by side, in some iterations only. */
  readonly isAppend?: boolean;
  /** Its place among the iteration's accesses, and how many of the ways out come before it. */
  readonly order: number;
  readonly exits: number;
  readonly position: Position | undefined;
  /** For a member of a record: where the part of the record that is loaded with it starts, and how long it is. */
  offset: number;
  span: number;
}

export class Node {
  scalar: Value | undefined = undefined;
  step: Value | undefined = undefined;
  access: Access | undefined = undefined;
  /** The linear node that it spells out. */
  linear: Node | undefined = undefined;
  position: Position | undefined = undefined;
  /** It is a parameter that keeps or steps its own value, and may be an index. `scalar` has its first value. */
  isCursor = false;
  /** From widths.ts: how many of an integer's low bits are used, and the size of its lanes. */
  need = 0;
  width = 0;

  constructor(
    readonly op: NodeOp,
    readonly type: NodeType,
    public args: readonly Node[],
    public range: Range = ANY,
    readonly n = 0,
  ) {}

  /** A constant integer's value. */
  get constant(): bigint | undefined {
    return this.op === 'uniform' && this.range.lo === this.range.hi ? this.range.lo : undefined;
  }
}

/** What the roots depend on, each after its arguments. */
export function closureOf(roots: readonly Node[]): Node[] {
  const [seen, sorted] = [new Set<Node>(), [] as Node[]];
  const visit = (node: Node): void => {
    if (seen.has(node)) return;
    seen.add(node);
    node.args.forEach(visit);
    sorted.push(node);
  };
  roots.forEach(visit);
  return sorted;
}

export const isUniform = ({ op }: Node): boolean => op === 'uniform';
export const isAffine = ({ op }: Node): boolean => op === 'uniform' || op === 'linear';
export const scalarOf = ({ scalar }: Node): Value => scalar as Value;
