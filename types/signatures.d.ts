// The form of dist/generated/signatures.json.
import type { ValueType } from './catalog';

export interface Signature {
  readonly returns: ValueType | 'void';
  /** A number is an immediate, and the index of its domain. */
  readonly parameters: readonly (ValueType | 'pointer' | number)[];
  /** Native code has checks of its own to make: of bounds, or of a new MXCSR. */
  readonly refusable?: boolean;
}

export interface SignatureTable {
  /** By id. */
  readonly names: readonly string[];
  /** By id, into `signatures`. */
  readonly indices: readonly number[];
  readonly signatures: readonly Signature[];
  readonly domains: readonly (readonly number[])[];
}
