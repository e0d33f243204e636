// Reading an intrinsic's entry in the catalog.
import type { Intrinsic, Relative } from '../../../types/catalog';
import { intrinsicWithId } from '../../intrinsics/catalog';
import type { Value } from './nodes';

export const relativeOf = ({ id }: Intrinsic, { distance }: Relative): Intrinsic =>
  intrinsicWithId(id + distance);

export function immediateOf({ immediate }: Intrinsic, args: readonly Value[]): number {
  let bits = immediate?.constant ?? 0;
  for (const { parameter, shift } of immediate?.parts ?? []) bits |= args[parameter].n << shift;
  return bits;
}
