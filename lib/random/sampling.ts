// Shuffling, and choosing from a list.
import { arrayKind, bufferOf, builtinClass, isTypedArray, lengthOf } from '../arrays';
import type { TypedArray } from '../arrays';
import { outOfRange, refusal, refuseDead, wrongType } from '../errors';
import { Law } from '../rng/kinds';
import type { Scalars } from '../rng/scalars';
import { integerOutput } from './outputs';
import { isScale } from './plans';
import { isIndex } from './seeding';

const CHOICE = 'Random.choice';
const BATCH = 4096;
const SHORT_SHUFFLE = 256;

/** By index: `slice` would call a subclass's constructor, and a spread its iterator. */
function copyOf(list: ArrayLike<unknown>): unknown[] {
  const copy = new Array<unknown>(list.length);
  for (let i = 0; i < copy.length; i++) copy[i] = list[i];
  return copy;
}

function listLength(name: string, list: unknown): number | undefined {
  refuseDead(CHOICE, name, list);
  if (isTypedArray(list)) return lengthOf(list);
  return Array.isArray(list) ? list.length : undefined;
}

export function shuffle(stream: Scalars, array: unknown): void {
  if (isTypedArray(array)) {
    refuseDead('Random.shuffle', 'array', array);
    stream.shuffle(array);
    return;
  }
  if (!Array.isArray(array) || Object.isFrozen(array)) {
    throw wrongType('Random.shuffle', 'array', 'a typed array or an array that can change', array);
  }
  const items: unknown[] = array;
  // These are the native shuffle's own draws, but it is quicker to swap a short array from here.
  if (items.length <= SHORT_SHUFFLE) {
    for (let i = items.length - 1; i > 0; i--) {
      const j = stream.integer(0, i);
      const item = items[i];
      items[i] = items[j];
      items[j] = item;
    }
    return;
  }
  const order = new Uint32Array(items.length);
  for (let i = 0; i < order.length; i++) order[i] = i;
  stream.shuffle(order);
  const before = copyOf(items);
  for (let i = 0; i < order.length; i++) items[i] = before[order[i]];
}

/** Inverts the running sums of the weights. A guide table makes each search a step or two. */
class WeightedIndex {
  private readonly sums: Float64Array;
  private readonly guide: Uint32Array;

  constructor(weights: unknown, count: number) {
    const length = listLength('weights', weights);
    if (length !== count) {
      const expected = `an array of ${count} numbers, one for each item`;
      throw refusal(CHOICE, 'weights', expected, weights, length !== undefined);
    }
    const sums = (this.sums = new Float64Array(count));
    let heaviest = 0;
    for (let i = 0; i < count; i++) {
      const weight = (weights as ArrayLike<unknown>)[i];
      if (!isScale(weight)) {
        throw refusal(CHOICE, `weights[${i}]`, 'a finite number, 0 or more', weight);
      }
      sums[i] = weight;
      heaviest = Math.max(heaviest, weight);
    }
    if (heaviest === 0) throw outOfRange(CHOICE, 'weights', 'above 0 for some item', weights);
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

/** The items in a form that `out` takes unchanged, and that filling it cannot disturb. */
function poolFor(items: unknown, count: number, out: unknown): ArrayLike<unknown> | undefined {
  const kind = arrayKind(out);
  if (kind === undefined && !Array.isArray(out)) {
    throw wrongType(CHOICE, 'out', 'an array or a typed array', out);
  }
  const big = kind?.startsWith('Big') === true;
  if (typeof items === 'number') {
    if (big) throw wrongType(CHOICE, 'out', 'an array of numbers, not of bigints', out);
    if (kind !== undefined) integerOutput(CHOICE, out, 0, count - 1);
    return undefined;
  }
  const list = items as ArrayLike<unknown>;
  if (!isTypedArray(out)) return out === items ? copyOf(list) : list;
  if (arrayKind(items) === kind && bufferOf(items as TypedArray) !== bufferOf(out)) return list;

  const pool: { [index: number]: unknown; length: number } = new (builtinClass(String(kind)))(
    count,
  );
  for (let i = 0; i < count; i++) {
    const item = list[i];
    const fits = typeof item === (big ? 'bigint' : 'number');
    if (fits) pool[i] = item;
    if (!fits || (pool[i] !== item && !kind?.startsWith('Float'))) {
      throw refusal(CHOICE, `items[${i}]`, `a value that ${String(kind)} holds`, item, fits);
    }
  }
  return pool;
}

function gather(
  pool: ArrayLike<unknown> | undefined,
  indices: ArrayLike<number>,
  out: unknown[],
  start: number,
): void {
  // Two loops, because in one V8 would box every double.
  if (pool === undefined) for (let i = 0; i < indices.length; i++) out[start + i] = indices[i];
  else for (let i = 0; i < indices.length; i++) out[start + i] = pool[indices[i]];
}

export function choose(stream: Scalars, items: unknown, weights: unknown, out: unknown): unknown {
  const count = isIndex(items) ? items : listLength('items', items);
  if (!count) {
    const expected = 'an array that is not empty, or a positive integer';
    throw refusal(CHOICE, 'items', expected, items, count === 0 || typeof items === 'number');
  }
  const weighted =
    weights === undefined || weights === null ? undefined : new WeightedIndex(weights, count);
  if (out === undefined) {
    const index = weighted ? weighted.at(stream.unit()) : stream.integer(0, count - 1);
    return typeof items === 'number' ? index : (items as ArrayLike<unknown>)[index];
  }

  const length = listLength('out', out) ?? 0;
  const pool = poolFor(items, count, out);
  const results = out as unknown[];
  const size = Math.min(length, BATCH);
  const units = new Float64Array(weighted ? size : 0);
  const indices = count <= 2 ** 31 ? new Int32Array(size) : new Float64Array(size);
  for (let start = 0; start < length; start += BATCH) {
    const batch = indices.subarray(0, length - start);
    if (weighted) {
      stream.fill(units.subarray(0, batch.length), Law.Uniform, 0, 1);
      for (let i = 0; i < batch.length; i++) batch[i] = weighted.at(units[i]);
    } else {
      stream.fill(batch, Law.Integers, 0, count - 1);
    }
    gather(pool, batch, results, start);
  }
  return out;
}
