import { addon } from '../addon';
import { byteLengthOf } from '../arrays';
import type { TypedArray } from '../arrays';

/** As in native/system/pages.cc. */
const FOUR_PAGES = 16384;

/**
 * An array that is about to be written all over. V8 frees old ones late, so its pages are mostly new,
 * and faulting them in one by one would take longer than drawing the values.
 */
export function newResult<A extends TypedArray>(
  Kind: new (length: number) => A,
  length: number,
): A {
  const array = new Kind(length);
  if (byteLengthOf(array) >= FOUR_PAGES) addon.rng.prefault(array);
  return array;
}
