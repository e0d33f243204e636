// Shuffling, and drawing from a list.
import { arrayKind, builtinClass, isTypedArray } from '../arrays';
import type { TypedArray } from '../arrays';
import { outOfRange, refusal, refuseDead, wrongType } from '../errors';
import { overlap } from '../overlap';
import { Law } from '../random-core/kinds';
import { newResult } from '../random-core/results';
import type { Scalars } from '../random-core/scalars';
import { listLength } from './numbers';
import { integerOutput } from './outputs';
import { isIndex } from './seeding';
import { RunningSums, SumTree, weightsOf } from './weights';

export type Items<Item> = ArrayLike<Item> & (readonly Item[] | TypedArray);

const BATCH = 4096;
const SHORT_SHUFFLE = 256;

/** By index: `slice` would call a subclass's constructor, and a spread its iterator. */
function copyOf(list: ArrayLike<unknown>): unknown[] {
  const copy = new Array<unknown>(list.length);
  for (let i = 0; i < copy.length; i++) copy[i] = list[i];
  return copy;
}

/** An array, or a typed array of the same kind as the items. */
function newListLike(items: unknown, length: number): unknown[] {
  const kind = arrayKind(items);
  return kind === undefined
    ? new Array<unknown>(length)
    : (newResult(builtinClass(kind), length) as never);
}

export function copyOfItems(items: ArrayLike<unknown>): unknown[] | TypedArray {
  const kind = arrayKind(items);
  if (kind === undefined) return copyOf(items);
  const copy = newListLike(
    items,
    listLength('Random', 'items', items) ?? 0,
  ) as unknown as TypedArray;
  copy.set(items as never);
  return copy;
}

/** Of an array, a typed array, or a count that stands for the integers below it. */
export function countOfItems(caller: string, items: unknown, least: 0 | 1): number {
  const count = isIndex(items) ? items : listLength(caller, 'items', items);
  if (count !== undefined && count >= least) return count;
  const expected = least
    ? 'an array that is not empty, or a positive integer'
    : 'an array, or a non-negative safe integer';
  throw refusal(caller, 'items', expected, items, count === 0 || typeof items === 'number');
}

const isAbsent = (weights: unknown): boolean => weights === undefined || weights === null;

function permutationOf(stream: Scalars, count: number): Uint32Array {
  const order = newResult(Uint32Array, count);
  for (let i = 0; i < count; i++) order[i] = i;
  stream.shuffle(order);
  return order;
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
  const order = permutationOf(stream, items.length);
  const before = copyOf(items);
  for (let i = 0; i < order.length; i++) items[i] = before[order[i]];
}

/** The items in a form that `out` takes unchanged, and that filling it cannot disturb. */
function poolFor(
  caller: string,
  items: unknown,
  count: number,
  out: unknown,
): ArrayLike<unknown> | undefined {
  const kind = arrayKind(out);
  if (kind === undefined && !Array.isArray(out)) {
    throw wrongType(caller, 'out', 'an array or a typed array', out);
  }
  const big = kind?.startsWith('Big') === true;
  if (typeof items === 'number') {
    if (big) throw wrongType(caller, 'out', 'an array of numbers, not of bigints', out);
    if (kind !== undefined) integerOutput(caller, out, 0, count - 1);
    return undefined;
  }
  const list = items as ArrayLike<unknown>;
  if (!isTypedArray(out)) return out === items ? copyOf(list) : list;
  if (arrayKind(items) === kind && !overlap(items as TypedArray, out)) return list;

  const pool: { [index: number]: unknown; length: number } = new (builtinClass(String(kind)))(
    count,
  );
  for (let i = 0; i < count; i++) {
    const item = list[i];
    const fits = typeof item === (big ? 'bigint' : 'number');
    if (fits) pool[i] = item;
    if (!fits || (pool[i] !== item && !kind?.startsWith('Float'))) {
      throw refusal(caller, `items[${i}]`, `a value that ${String(kind)} holds`, item, fits);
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

/** Uniform values, one or a fill at a time. Those of a fill are to be multiplied by `scale`. */
interface Units {
  readonly one: (stream: Scalars) => number;
  readonly fill: (stream: Scalars, out: Float64Array) => void;
  readonly scale: number;
}

const UNITS: Units = {
  one: (stream) => stream.unit(),
  fill: (stream, out) => {
    stream.fill(out, Law.Uniform, 0, 1);
  },
  scale: 1,
};

/** With 53 random bits from any engine. */
export const FINE_UNITS: Units = {
  one: (stream) => stream.fineUnit(),
  fill: (stream, out) => {
    stream.fill(out, Law.Integers, 0, Number.MAX_SAFE_INTEGER);
  },
  scale: 2 ** -53,
};

/** One item, or a fill of `out`. With no `weighted`, all are equally likely. */
export function pickWith(
  caller: string,
  stream: Scalars,
  items: unknown,
  count: number,
  out: unknown,
  weighted: { at(u: number): number } | undefined,
  source: Units,
): unknown {
  if (out === undefined) {
    const index = weighted ? weighted.at(source.one(stream)) : stream.integer(0, count - 1);
    return typeof items === 'number' ? index : (items as ArrayLike<unknown>)[index];
  }

  const length = listLength(caller, 'out', out) ?? 0;
  const pool = poolFor(caller, items, count, out);
  const results = out as unknown[];
  const size = Math.min(length, BATCH);
  const { scale } = source;
  const units = new Float64Array(weighted ? size : 0);
  const indices = count <= 2 ** 31 ? new Int32Array(size) : new Float64Array(size);
  for (let start = 0; start < length; start += BATCH) {
    const batch = indices.subarray(0, length - start);
    if (weighted) {
      source.fill(stream, units.subarray(0, batch.length));
      for (let i = 0; i < batch.length; i++) batch[i] = weighted.at(units[i] * scale);
    } else {
      stream.fill(batch, Law.Integers, 0, count - 1);
    }
    gather(pool, batch, results, start);
  }
  return out;
}

export function choose(stream: Scalars, items: unknown, weights: unknown, out: unknown): unknown {
  const caller = 'Random.choice';
  const count = countOfItems(caller, items, 1);
  const weighted = isAbsent(weights)
    ? undefined
    : new RunningSums(...weightsOf(caller, weights, count));
  return pickWith(caller, stream, items, count, out, weighted, UNITS);
}

export function permute(stream: Scalars, items: unknown): unknown {
  const caller = 'Random.permutation';
  const count = countOfItems(caller, items, 0);
  if (count >= 2 ** 32) throw outOfRange(caller, 'items', 'fewer than 2^32', items);
  if (typeof items === 'number') return permutationOf(stream, count);
  const list = copyOfItems(items as ArrayLike<unknown>);
  shuffle(stream, list);
  return list;
}

function weightedIndices(
  caller: string,
  stream: Scalars,
  weights: unknown,
  total: number,
  count: number,
): Float64Array {
  const [checked, heaviest] = weightsOf(caller, weights, total);
  const possible = checked.reduce((sum, weight) => sum + Number(weight > 0), 0);
  if (count > possible)
    throw outOfRange(caller, 'count', `at most the number of weights above 0, ${possible}`, count);
  const tree = new SumTree(checked, heaviest);
  const indices = new Float64Array(count);
  FINE_UNITS.fill(stream, indices);
  for (let i = 0; i < count; i++) indices[i] = tree.take(indices[i] * FINE_UNITS.scale);
  return indices;
}

/** The constructor's own conversion takes longer than drawing them. */
function narrowed(indices: Uint32Array | Float64Array): Uint32Array {
  if (arrayKind(indices) === 'Uint32Array') return indices as Uint32Array;
  const words = newResult(Uint32Array, indices.length);
  for (let i = 0; i < words.length; i++) words[i] = indices[i];
  return words;
}

export function sample(stream: Scalars, items: unknown, count: unknown, weights: unknown): unknown {
  const caller = 'Random.sample';
  const total = countOfItems(caller, items, 0);
  if (!isIndex(count) || count > total)
    throw refusal(caller, 'count', `an integer from 0 to the number of items, ${total}`, count);
  const indices = isAbsent(weights)
    ? stream.sample(total, count)
    : weightedIndices(caller, stream, weights, total, count);
  if (typeof items === 'number') return total <= 2 ** 32 ? narrowed(indices) : indices;
  const list = newListLike(items, count);
  gather(items as ArrayLike<unknown>, indices, list, 0);
  return list;
}
