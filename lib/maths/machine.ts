// What runs an algorithm: at once for a single call, or by adding steps to a function being compiled.
import type { Intrinsic } from '../../types/catalog';

/** A register or a mask, in whatever form the machine keeps them. */
export type Vector = object;

export interface Machine {
  /** A number is an immediate. */
  call(intrinsic: Intrinsic, args: readonly (Vector | number)[]): Vector;
  constant(bytes: Uint8Array): Vector;
  /** `mended()` if any bit of `mask` is set. Otherwise that equals `usual`, so either will do. */
  ifAny(mask: Vector, mended: () => Vector, usual: Vector): Vector;
}
