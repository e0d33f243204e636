// What lowering asks of a target that has NEON in place of x86's instructions. neon/ answers, and is
// not loaded for any other target.
import type { Intrinsic } from '../../../types/catalog';
import type { NeonFeature } from '../../features';
import type { Builder } from '../ir/builder';
import type { Op, Type, Value } from '../ir/nodes';

/** A plain intrinsic that does owe x86's NaNs, though no flags. */
export type WithPayloads = Intrinsic & { readonly payloads?: true };

export const withPayloads = (intrinsic: Intrinsic): WithPayloads => ({
  ...intrinsic,
  payloads: true,
});

export interface Neon {
  has(feature: NeonFeature): boolean;
  /** Whether the back end takes the intrinsic as it is. */
  selects(intrinsic: Intrinsic): boolean;
  lowerScalar(b: Builder, op: Op, type: Type, args: readonly Value[]): Value | undefined;
  /** The bits of `set` where `mask` has ones, in one register. */
  select(b: Builder, mask: Value, set: Value, clear: Value): Value;
  /** These stand in for the functions of the same names in construct.ts, rules/ and masks.ts. */
  broadcast(b: Builder, source: Value, unit: number, bytes: number): Value;
  rearrange(
    b: Builder,
    sources: readonly Value[],
    bytes: number,
    lane: number,
    from: (index: number) => number,
  ): Value;
  lookUp(b: Builder, tables: readonly Value[], indices: Value, lane: number): Value;
  signsOf(b: Builder, vector: Value, lane: number): Value;
  spread(b: Builder, bits: Value, lane: number, bytes: number): Value;
  /** As `signsOf`, of lanes that are all ones or all zeros. */
  bitsOf(b: Builder, vector: Value, lane: number): Value;
  /** An integer that is zero only if all of the vector is. */
  anyBits(b: Builder, vector: Value): Value;
}
