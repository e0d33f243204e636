import { DESCRIPTION, wrongType } from '../errors';
import type { Scalars } from '../random-core/scalars';
import { FINE_UNITS, copyOfItems, countOfItems, pickWith } from './sampling';
import type { Items } from './sampling';
import { AliasTable, weightsOf } from './weights';

export let pick: (stream: Scalars, picker: unknown, out: unknown) => unknown;

/**
 * Items with weights, from which `Random`'s `pick` picks in constant time. It copies both, and can serve
 * any number of generators.
 */
export class Picker<Item = number> {
  readonly #items: number | ArrayLike<Item>;
  readonly #count: number;
  readonly #table: AliasTable;

  /** `items` may be a count n, for 0 to n - 1. Weights need not add up to 1. */
  constructor(items: number | Items<Item>, weights: Items<number>) {
    this.#count = countOfItems('Picker', items, 1);
    this.#table = new AliasTable(...weightsOf('Picker', weights, this.#count));
    this.#items = typeof items === 'number' ? items : (copyOfItems(items) as ArrayLike<Item>);
  }

  static {
    Object.defineProperty(this.prototype, DESCRIPTION, { value: 'a Picker' });
    pick = (stream, picker, out) => {
      if (typeof picker !== 'object' || picker === null || !(#table in picker))
        throw wrongType('Random.pick', 'picker', 'a Picker', picker);
      return pickWith(
        'Random.pick',
        stream,
        picker.#items,
        picker.#count,
        out,
        picker.#table,
        FINE_UNITS,
      );
    };
  }
}
