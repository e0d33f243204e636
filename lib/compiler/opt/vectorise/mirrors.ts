// A property that a loop assigns is a variable, and also a store of each of its values for the object. That
// store need not be made for every lane: it is enough to know whether it was made at all.
//
//   if (c) this.count++      =>      if (c) count++, isStored = 1
import { BOOLEAN } from '../../ir/ranges';
import { sourceOf } from './graph';
import type { Graph } from './graph';
import { isSameMask } from './masks';
import type { Cell } from './memory';
import { Node } from './nodes';
import { Parameters } from './reductions';
import type { Carried } from './reductions';

/** The same cell, unless it gets a parameter's value whenever that changes. */
export function asMirror(g: Graph, cell: Cell, carried: readonly Carried[]): Cell {
  const parameters = new Parameters(g);
  const update = parameters.updateOf(cell.param, cell.next);
  if (update === undefined) return cell;
  const { mask, value } = update;
  const isStored = (node: Node): boolean =>
    node === value || (node.type === 'int' && node === sourceOf(value));
  const follows = ({ param, next }: Carried): boolean => {
    if (!parameters.usedBy(value).has(param)) return false;
    if (mask.constant === 1n) return isStored(next);
    const [condition, set, clear] = next.op === 'select' ? next.args : [];
    if (clear === param) return isStored(set) && isSameMask(condition, mask);
    return set === param && isStored(clear) && isSameMask(g.not(condition), mask);
  };
  const copies = carried.find(follows)?.param;
  const param = new Node('carried', 'int', [], BOOLEAN);
  return copies
    ? { ...cell, param, init: g.b.int(0), next: g.select(mask, g.int(1), param), copies }
    : cell;
}
