// Half floats travel in integer registers, so a `Float16Array` goes in as its bits.
import type { Parameter } from '../../types/catalog';
import { arrayKind, bufferOf, byteOffsetOf, isDead, lengthOf } from '../arrays';
import type { TypedArray } from '../arrays';

/** The bits of a `Float16Array` that is given where half floats are meant, or else `value`. */
export function halvesAsBits({ lane }: Parameter, value: unknown): unknown {
  const array = value as TypedArray;
  if (lane !== 'f16' || arrayKind(value) !== 'Float16Array' || isDead(array)) return value;
  return new Uint16Array(bufferOf(array), byteOffsetOf(array), lengthOf(array));
}
