// How a family of intrinsics is written down. docs/architecture.md walks through an example.
import type { Encoding, Masking } from '../types/catalog';
import type { Lane } from './lanes';

/** One width and lane suffix of a family. */
export interface Form {
  readonly width: 64 | 128 | 256 | 512;
  readonly lane: Lane;
  /** How many lanes of that type fill the width. */
  readonly count: number;
}

/**
 * Text for a form. These are replaced in it:
 * `{suffix}` the name's lane suffix; `{t}` the mnemonic's (`b`, `w`, `d`, `q`, `ps`...); `{s}` `s` or
 * `u` by sign; `{bits}` a lane's size; `{width}`; `{last}` the highest lane's index; `{each}` a
 * number with a bit for each lane; `{T}` a lane's C++ type and `{U}` the unsigned type of its size.
 */
export type Template = string | ((form: Form) => string);

export interface Family {
  readonly name: string;
  /**
   * What follows the width and masking, by default `name~_{suffix}`. `~` is where `_round` goes.
   * With a leading underscore it is the whole name.
   */
  readonly spelling?: Template;
  /** A second whole name for the same function. */
  readonly alias?: Template;
  readonly summary: Template;
  /**
   * Rows of `suffixes: words`, between semicolons. The words:
   * - the feature of the unmasked 128-bit form. `sse` means `sse2` for all but `ps` and `ss`. With
   *   an SSE feature, 256 bits come with `avx` if floats are involved and `avx2` if not;
   * - `f`, `bw`, `vbmi` and so on, the AVX-512 extension that has all other forms. `avx512` means
   *   `bw` for lanes of 8 and 16 bits and `f` for the rest;
   * - `+gfni` and the like, a feature that every form of the row needs too. A row with no other
   *   feature has unmasked forms only;
   * - `64` for the one form that works on MMX registers;
   * - `128`, `256`, `512` to keep only those widths; `masked` or `unmasked` to keep only those
   *   forms, though `masked` leaves the unmasked `_round` form in;
   * - `novl` where narrow forms are listed without `avx512vl`.
   */
  readonly forms: string;
  /**
   * `result(type name, ...)` of the unmasked form, by default `v(v a, v b)`. A type is a C type, or:
   * `v` a register of the form's width; `x`, `y`, `z` one of 128, 256, 512 bits; `n` the smallest
   * that holds the lanes computed; `k` a mask for them; `s` one lane; `*` a pointer; `0..255` or
   * `4|8` an immediate. `:suffix` after a type gives it another lane; `:int` an integer lane.
   */
  readonly signature?: Template;
  /** How many lanes are computed, where the result's register does not say. */
  readonly lanes?: (form: Form) => number;
  /** The masked forms, by default `mask` and `maskz`. */
  readonly masks?: readonly Masking[];
  /** What `mask` is called, where the name was taken by AVX2. */
  readonly maskWord?: string;
  /** What differs in the `mask2` or `mask3` form. */
  readonly alternate?: Pick<Family, 'instruction' | 'operands' | 'upper'>;
  /** Adds `_round` forms at 512 bits and for scalars, with a last parameter of this name. */
  readonly round?: 'rounding' | 'sae';
  /** A fixed immediate, for both the instruction and the model. */
  readonly immediate?: number;

  /** The mnemonic without its `v`. A composite has none. */
  readonly instruction?: Template;
  /** Where the features suggest another. */
  readonly scheme?: Encoding['scheme'];
  /**
   * In Intel's order; by default the result and then the parameters. `r` is the result, `=a` a
   * result that starts as `a`, `imm` the immediate, and `:ymm` after a name overrides its class.
   */
  readonly operands?: Template;
  /** The legacy encoding overwrites its one source. With two sources that is assumed. */
  readonly destructive?: boolean;
  readonly fixed?: Encoding['fixed'];
  readonly flags?: string;
  /** Compilers choose another instruction for it, or lack it, so it is written in assembly. */
  readonly pinned?: boolean;
  /** For a composite: the C++ expression, where it is not a call of the same name. `...` is its arguments. */
  readonly call?: Template;
  /** For a composite that only moves values to and from one instruction: its whole mnemonic. */
  readonly wraps?: Template;

  /** The C++ function of native/model/. */
  readonly model: Template;
  /** The model's inputs, by default all parameters but masks, merge sources and immediates. */
  readonly sources?: string;
  /** Where a scalar form's other lanes come from, by default `a`. */
  readonly upper?: string;
  /** Masked-off lanes come from this source, and the form has no `src`. */
  readonly mergeFrom?: string;
  /** The mask selects source lanes, so the model applies it, onto `src` or zero. */
  readonly ownMask?: boolean;

  readonly memory?: {
    readonly writes?: boolean;
    /** By default the lanes computed. */
    readonly elements?: number;
    /** By default one lane of the pointer's type. */
    readonly elementBytes?: number;
    readonly aligned?: boolean;
    readonly packed?: boolean;
  };
  readonly mxcsr?: boolean;
  readonly control?: boolean;
  readonly errorBound?: number;
  readonly anyNaN?: boolean;
}

export const INTEGERS = 'epi8 epi16 epi32 epi64';
export const FLOATS = 'ps pd ss sd';
export const UNARY = 'v(v a)';

/** How the names of a form's width start. */
export const prefix = ({ width }: Form): string => (width > 128 ? `_mm${width}` : '_mm');

export function underMxcsr(families: readonly Family[]): Family[] {
  return families.map((family) => ({ ...family, mxcsr: true }));
}

/** A family of one source, and its scalar forms: those work on `b` and keep the other lanes of `a`. */
export function withScalars(family: Family, forms: string): Family[] {
  const signature = typeof family.signature === 'string' ? family.signature : UNARY;
  const summary = String(family.summary).replaceAll('`a`', '`b`');
  return [
    { ...family, signature },
    { ...family, forms, summary, signature: signature.replace('v a', 'v a, v b'), sources: 'b' },
  ];
}
