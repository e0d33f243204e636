// What an iteration costs as scalar code and on vectors. The unit is a simple scalar instruction, of which a
// wide core runs about six in a cycle.
import type { Store } from './memory';
import { isUniform } from './nodes';
import type { Node, NodeOp } from './nodes';
import { footprintOf } from './widths';

/** What the vectoriser knows of the target. */
export interface VectorUnit {
  /** Of the widest register that takes every kind of lane. */
  readonly bytes: number;
  readonly hasMasks: boolean;
  /** Whether one instruction can put bytes in any order: within 16 of them, and within two registers. */
  readonly shufflesBytes: boolean;
  readonly permutesBytes: boolean;
}

// prettier-ignore
const SCALAR: Partial<Record<NodeOp, number>> = {
  maths: 150, div: 24, sqrt: 50, select: 3, minimum: 3, maximum: 3, clamp: 6, wrap: 4, convert: 3, round: 3,
  not: 0, sext: 0, carried: 0, counter: 0, phase: 0, bitmap: 5, gather: 2, table: 2,
};
// prettier-ignore
const VECTOR: Partial<Record<NodeOp, number>> = {
  maths: 200, div: 30, sqrt: 54, minimum: 3, maximum: 4, clamp: 5, wrap: 5, convert: 3, carried: 5, table: 5, not: 0, sext: 0,
};
const [LOOP, STORE, BRANCH] = [2, 2, 4];
/** For each element: when it is gathered into a wide vector, when it is moved by itself, and when that has a branch of its own. */
const [GATHERED, MOVED, CHOSEN] = [6, 11, 16];

export interface Estimate {
  /** Both are for one vector's worth of iterations. */
  readonly scalar: number;
  readonly vector: number;
}

/** How large a table of such elements can be held in registers. */
export function tableBytesOf(
  { hasMasks, shufflesBytes, permutesBytes }: VectorUnit,
  element: number,
): number {
  if (element > 1 ? hasMasks : permutesBytes) return 256;
  return element === 1 && shufflesBytes ? 16 : 0;
}

/** `others` counts the ways out and the reductions. */
export function estimate(
  nodes: readonly Node[],
  records: readonly (readonly Store[])[],
  appends: readonly Store[],
  others: number,
  lanes: number,
  unit: VectorUnit,
): Estimate {
  const { bytes, hasMasks, shufflesBytes, permutesBytes } = unit;
  const registers = (width: number): number => Math.ceil((Math.abs(width) * lanes) / bytes);
  /** These have masked moves, gathers and permutations wherever registers have more than 16 bytes. */
  const isWord = (element: number): boolean => element >= 4 && bytes > 16;
  const shuffle = (step: number, element: number): number =>
    element < 4 && !shufflesBytes ? MOVED * lanes : (hasMasks ? 2 : 3) * registers(step);
  const masked = (mask: Node, element: number): number => {
    if (mask.constant === 1n || hasMasks) return 0;
    return isWord(element) ? 10 * registers(element) : BRANCH * lanes;
  };
  const cost = { scalar: (LOOP + 2 * others) * lanes, vector: LOOP + 2 * others };
  for (const node of nodes.filter((one) => !isUniform(one))) {
    const { op, args, access } = node;
    cost.scalar += (SCALAR[op] ?? 1) * lanes;
    cost.vector += (VECTOR[op] ?? 1.5) * Math.max(registers(footprintOf(node)), 1);
    if (access && op === 'member') cost.vector += shuffle(access.step.n, access.bytes);
    if (access && op === 'load') cost.vector += masked(args[0], access.bytes);
    if (access && op === 'gather')
      cost.vector +=
        lanes * (isWord(access.bytes) ? GATHERED : args[0].constant === 1n ? MOVED : CHOSEN);
  }
  for (const record of records) {
    const { step, bytes: element } = record[0].access;
    const areCertain = record.every(({ mask }) => mask.constant === 1n);
    const isDense = areCertain && record.length * element === Math.abs(step.n);
    cost.scalar += record.length * (areCertain ? STORE : STORE + BRANCH) * lanes;
    cost.vector += 3 * registers(step.n);
    if (step.n === element) cost.vector += masked(record[0].mask, element);
    else if (isDense || hasMasks) cost.vector += record.length * shuffle(step.n, element);
    else cost.vector += record.length * (areCertain ? STORE + 2 : CHOSEN) * lanes;
  }
  for (const { access } of appends) {
    cost.scalar += (STORE + 2 * BRANCH) * lanes;
    cost.vector +=
      isWord(access.bytes) || permutesBytes ? 20 * registers(access.bytes) : MOVED * lanes;
  }
  return cost;
}
