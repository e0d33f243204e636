// The form of dist/generated/signatures.json.
import type { ValueType } from './catalog';

export interface Signature {
  /** Into `results`. */
  readonly result: number;
  /** Into `parameters`. */
  readonly takes: readonly number[];
  /** Native code has checks of its own to make: of bounds, or of a new MXCSR. */
  readonly refusable?: boolean;
}

export interface SignatureTable {
  /** By id. */
  readonly names: readonly string[];
  /** The maths functions, whose ids follow those of `names`. */
  readonly maths: readonly string[];
  /** The id that each `_m_` name stands for. */
  readonly aliases: Readonly<Record<string, number>>;
  /** By id, into `signatures`. */
  readonly indices: readonly number[];
  readonly signatures: readonly Signature[];
  /** An array is an immediate's domain. */
  readonly parameters: readonly (ValueType | 'pointer' | readonly number[])[];
  readonly results: readonly (ValueType | 'void')[];
}

/** Many texts in one, which is quicker to load than an array of them. */
export interface TextList {
  readonly text: string;
  /** Where each starts, and where the last ends: `width` digits each, in base 36. */
  readonly bounds: string;
  readonly width: number;
}

/** The rest of the catalog. */
export interface EntryTable {
  /** The keys of each kind of object, between commas. */
  readonly shapes: TextList;
  /**
   * A primitive is JSON. An array is `[` and its items, and an object is `{`, its shape and its
   * fields: all as indices in base 36, between commas.
   */
  readonly values: TextList;
  /** By id, the indices of the objects whose fields together make the entry. */
  readonly roots: TextList;
}
