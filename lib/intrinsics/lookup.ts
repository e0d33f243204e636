import type { Intrinsic, LaneType, Masking, Parameter, ValueType } from '../../types/catalog';
import { cpu } from '../cpu';
import { outOfRange, wrongType } from '../errors';
import type { Feature } from '../features';
import { whyAbsent } from './absent';
import { findIntrinsic, instructionOf, intrinsicWithId, mathsIdOf } from './catalog';
import { impliedImmediateOf, operandsOf } from './operands';
import type { OperandInfo } from './operands';

export type Backend = 'hardware' | 'scalar';

export interface IntrinsicInfo {
  /** For an `_m_` alias, the name that it stands for. */
  readonly name: string;
  readonly summary: string;
  readonly features: readonly Feature[];
  /** The mnemonic, or `'composite'` if it has no instruction of its own. */
  readonly instruction: string;
  /** The instruction's operands in Intel's order, less its write mask. Null if it has no operands of its own. */
  readonly operands: readonly OperandInfo[] | null;
  /** The instruction's immediate, if no parameter gives it. */
  readonly impliedImmediate: number | null;
  /** An immediate lists its domain in `values`. */
  readonly parameters: readonly Pick<Parameter, 'name' | 'type' | 'values'>[];
  readonly returns: ValueType | 'void';
  /** What runs it in this process. */
  readonly backend: Backend;
  /** CPU makers give different bits for it, within Intel's error bound. */
  readonly approximate: boolean;
  /** From the prefix: `_mm` is 128. Null for names such as `_kand_mask8`. */
  readonly width: 128 | 256 | 512 | null;
  readonly masking: Masking;
  /** The name less its width, masking and suffix. */
  readonly operation: string;
  /** False if it works on lane 0 alone, as `_ss` and `_sd` forms do. */
  readonly packed: boolean;
  /** Null where the name gives none, as in `_si128`. */
  readonly laneType: LaneType | null;
}

export function backendOf({ features }: Intrinsic): Backend {
  const usable: readonly string[] = cpu.features;
  return features.every((feature) => usable.includes(feature)) ? 'hardware' : 'scalar';
}

/** A single call of a maths function is a series of AVX-512 intrinsics. */
const mathsBackend = (): Backend => (cpu.target === 'avx512' ? 'hardware' : 'scalar');

/** Describes the intrinsic of that name, and throws a RangeError if there is none. */
export function lookup(name: string): IntrinsicInfo {
  if (typeof name !== 'string') throw wrongType('lookup', 'name', 'a string', name);
  const maths = mathsIdOf(name);
  const intrinsic = maths === undefined ? findIntrinsic(name) : intrinsicWithId(maths);
  if (intrinsic === undefined) {
    const reason = whyAbsent(name);
    if (reason !== undefined) throw new RangeError(`lookup: there is no ${name} here: ${reason}`);
    throw outOfRange('lookup', 'name', 'the name of an intrinsic', name);
  }
  return {
    name: intrinsic.name,
    summary: intrinsic.summary,
    features: [...intrinsic.features] as Feature[],
    instruction: instructionOf(intrinsic),
    operands: intrinsic.encoding ? operandsOf(intrinsic, intrinsic.encoding) : null,
    impliedImmediate: impliedImmediateOf(intrinsic),
    parameters: intrinsic.parameters.map(({ name, type, values }) =>
      values ? { name, type, values: [...values] } : { name, type },
    ),
    returns: intrinsic.returns,
    backend: maths === undefined ? backendOf(intrinsic) : mathsBackend(),
    approximate: intrinsic.errorBound !== undefined,
    width: intrinsic.width ?? null,
    // AVX2's gathers have the word, though their mask is a vector and not a write mask.
    masking: /^_mm\d*_mask_/.test(name) ? 'mask' : intrinsic.masking,
    operation: intrinsic.operation,
    packed: !intrinsic.scalar,
    laneType: intrinsic.lane ?? null,
  };
}
