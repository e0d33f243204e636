// Three ways from a uniform value to an index in proportion to weights.
import { outOfRange, refusal } from '../errors';
import { listLength, numbersIn } from './numbers';
import { SCALE } from './rules';

/** A checked copy, with the largest. */
export function weightsOf(
  caller: string,
  weights: unknown,
  count: number,
): [Float64Array, heaviest: number] {
  const length = listLength(caller, 'weights', weights);
  if (length !== count) {
    const expected = `an array of ${count} numbers, one for each item`;
    throw refusal(caller, 'weights', expected, weights, length !== undefined);
  }
  const copy = numbersIn(caller, 'weights', weights, SCALE);
  let heaviest = 0;
  for (let i = 0; i < copy.length; i++) heaviest = Math.max(heaviest, copy[i]);
  if (heaviest === 0) throw outOfRange(caller, 'weights', 'above 0 for some item', weights);
  return [copy, heaviest];
}

/** Inverts the running sums of the weights. A guide table makes each search a step or two. */
export class RunningSums {
  private readonly guide: Uint32Array;

  /** It overwrites the weights with their sums. */
  constructor(
    private readonly sums: Float64Array,
    heaviest: number,
  ) {
    const count = sums.length;
    // Scaled first, so that the total cannot overflow. The last sum comes out as exactly 1.
    let total = 0;
    for (let i = 0; i < count; i++) sums[i] = total += sums[i] / heaviest;
    for (let i = 0; i < count; i++) sums[i] /= total;

    // With a power of two of entries, the product in `at` is exact.
    const guide = (this.guide = new Uint32Array(2 ** (32 - Math.clz32(count))));
    for (let entry = 0, i = 0; entry < guide.length; entry++) {
      while (sums[i] <= entry / guide.length) i++;
      guide[entry] = i;
    }
  }

  /** The first index whose sum is above u, which never has a weight of 0. */
  at(u: number): number {
    const { sums, guide } = this;
    let i = guide[(u * guide.length) >>> 0];
    i += Number(sums[i] <= u);
    while (sums[i] <= u) i++;
    return i;
  }
}

/** Walker's alias method: each of a power of two of equal slots holds two indices. */
export class AliasTable {
  /** For each slot, the share that goes to its own index, and the index that has the rest. */
  private readonly slots: Float64Array;
  private readonly size: number;

  constructor(weights: Float64Array, heaviest: number) {
    const size = (this.size = 2 ** (32 - Math.clz32(weights.length - 1)));
    const slots = (this.slots = new Float64Array(2 * size));
    const total = weights.reduce((sum, weight) => sum + weight / heaviest, 0);
    const heavy = weights.indexOf(heaviest);
    const [light, full]: number[][] = [[], []];
    for (let i = 0; i < size; i++) {
      slots[2 * i] = i < weights.length ? (weights[i] / heaviest / total) * size : 0;
      // If rounding leaves a slot with no partner, an index of no weight must not get the rest.
      slots[2 * i + 1] = heavy;
      (slots[2 * i] < 1 ? light : full).push(i);
    }
    while (light.length > 0 && full.length > 0) {
      const [taker, giver] = [light.pop() as number, full[full.length - 1]];
      slots[2 * taker + 1] = giver;
      slots[2 * giver] -= 1 - slots[2 * taker];
      if (slots[2 * giver] < 1) light.push(full.pop() as number);
    }
  }

  at(u: number): number {
    const place = u * this.size;
    const slot = Math.floor(place);
    const other = this.slots[2 * slot + 1];
    // A branch would be mispredicted.
    return other + (slot - other) * Number(place - slot < this.slots[2 * slot]);
  }
}

/** A binary tree of sums, from which indices are taken one after another. */
export class SumTree {
  /** Node i has the children 2i and 2i + 1, and the weights are the second half. */
  private readonly nodes: Float64Array;

  constructor(weights: Float64Array, heaviest: number) {
    const { length } = weights;
    const nodes = (this.nodes = new Float64Array(2 * length));
    // No sum may overflow, and no weight may vanish.
    const scale = heaviest > 1e290 ? 2 ** -40 : heaviest < 1e-100 ? 2 ** 500 : 1;
    for (let i = 0; i < length; i++)
      nodes[length + i] = weights[i] > 0 ? Math.max(weights[i] * scale, Number.MIN_VALUE) : 0;
    for (let node = length - 1; node > 0; node--)
      nodes[node] = nodes[2 * node] + nodes[2 * node + 1];
  }

  /** Some weight must be left. */
  take(u: number): number {
    const { nodes } = this;
    const count = nodes.length / 2;
    let node = 1;
    for (let rest = u * nodes[1]; node < count;) {
      node *= 2;
      if (rest >= nodes[node] && nodes[node + 1] > 0) rest -= nodes[node++];
    }
    // Sums are made anew, since subtracting a huge weight would leave its rounding error.
    nodes[node] = 0;
    for (let above = node >>> 1; above > 0; above >>>= 1)
      nodes[above] = nodes[2 * above] + nodes[2 * above + 1];
    return node - count;
  }
}
