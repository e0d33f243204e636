// One intrinsic, as catalog/expand.ts makes it from a family. The generator reads these, and so
// does the library, through lib/intrinsics/catalog.ts.

export type VectorType = '__m64' | `__m${128 | 256 | 512}${'' | 'd' | 'i' | 'bh'}`;
export type MaskType = `__mmask${8 | 16 | 32 | 64}`;
export type IntegerType = `${'int' | 'uint'}${8 | 16 | 32 | 64}`;
export type ValueType = VectorType | MaskType | IntegerType | 'float' | 'double';

export type LaneType = `${'i' | 'u'}${8 | 16 | 32 | 64}` | 'bf16' | 'f16' | 'f32' | 'f64';

/** The word after the width in a name. `mask2` and `mask3` merge from the second or third source. */
export type Masking = 'none' | 'mask' | 'maskz' | 'mask2' | 'mask3';

export interface Parameter {
  readonly name: string;
  readonly type: ValueType | 'pointer' | 'immediate';
  /** How the operation reads a vector's lanes, or the elements behind a pointer. */
  readonly lane?: LaneType;
  /** An immediate's domain, in rising order. */
  readonly values?: readonly number[];
}

/** `memory` is for a value that the instruction takes from memory only. */
export type RegisterClass =
  'mm' | 'xmm' | 'ymm' | 'zmm' | 'k' | 'r8' | 'r16' | 'r32' | 'r64' | 'memory';

/** Numbers named `parameter` are indices into `Intrinsic.parameters`. */
export type Operand =
  /** The destination. With `initial`, it holds that parameter beforehand. */
  | { readonly kind: 'result'; readonly register: RegisterClass; readonly initial?: number }
  | { readonly kind: 'source'; readonly register: RegisterClass; readonly parameter: number }
  /** The memory behind a pointer; `register` is the class of a gather's or scatter's index. */
  | { readonly kind: 'address'; readonly parameter: number; readonly register?: RegisterClass }
  /** The byte that `Intrinsic.immediate` describes. */
  | { readonly kind: 'immediate' };

export interface Encoding {
  /** As written for `scheme`: `addps` for legacy, `vaddps` for the others. BMI has no `v`. */
  readonly mnemonic: string;
  readonly scheme: 'legacy' | 'vex' | 'evex';
  /**
   * In Intel's order, destination first, and always as the VEX or EVEX instruction has them.
   * A write mask goes on the first. `Intrinsic.rounding` is not among them.
   */
  readonly operands: readonly Operand[];
  /** Legacy only: the second operand is not written out, and shares the destination's register. */
  readonly destructive?: boolean;
  /** Legacy only: parameters by name, or `r` for the result, that sit in a fixed, unnamed register. */
  readonly fixed?: Readonly<Record<string, 'eax' | 'ecx' | 'edx' | 'rdi' | 'xmm0'>>;
  /** The result as a C expression over the flags `z`, `c`, `p`, `s` and `o`. */
  readonly flags?: string;
}

/** What an intrinsic reads or writes behind each of its pointers. */
export interface MemoryAccess {
  readonly writes: boolean;
  readonly elements: number;
  readonly elementBytes: number;
  /** The instruction faults unless the address is a multiple of the register's size. */
  readonly aligned?: boolean;
  /** The lanes that the write mask selects lie side by side in memory. */
  readonly packed?: boolean;
  /** A vector parameter that selects elements by the top bits of its lanes. */
  readonly signs?: number;
  /** Gathers and scatters: the parameter with an index for each element. `immediate` scales it. */
  readonly index?: number;
}

/** Another intrinsic that can stand in for this one. */
export interface Relative {
  /** Its id less this one's. */
  readonly distance: number;
  /** For each of its parameters, the parameter of this one that goes there. */
  readonly args: readonly number[];
}

export interface Half extends Relative {
  /** How many bytes of each argument a half takes, or 0 if both take all of it. */
  readonly shares: readonly number[];
  /** How many bytes of the result it gives. */
  readonly result: number;
}

/** What the compiler knows of an intrinsic. catalog/meaning.ts works it out. */
export interface Meaning {
  /** The functions of its model, such as `ByLane Rol`. Rules for lowering go by this. */
  readonly meaning: string;
  /** The parameters that the model takes, in its order. */
  readonly sources: readonly number[];
  /** The model's one number, such as how many bytes it copies, repeats, extracts or inserts. */
  readonly unit?: number;
  /** Its two sources may change places. */
  readonly commutes?: boolean;
  /** The most that it can return, where that is less than its type allows. */
  readonly largest?: number;
  /** Those that do the same with other features. */
  readonly twins?: readonly Relative[];
  readonly unmasked?: Relative;
  /** The form without embedded rounding. */
  readonly unrounded?: Relative;
  /** For a shift by an immediate: the form that takes its count in a register. */
  readonly counted?: Relative;
  /** The form that does each half of it. */
  readonly half?: Half;
  /** For MMX: the SSE form whose low half it is. */
  readonly doubled?: Relative;
}

export interface Intrinsic extends Meaning {
  /** Its place in the catalog and in the native table. It changes between releases. */
  readonly id: number;
  readonly name: string;
  /** Its other name, such as `_m_paddb`. */
  readonly alias?: string;
  /** The catalog entry's name, such as `srai`. */
  readonly family: string;
  /** The file of catalog/families/ that holds it, such as `shift`. */
  readonly topic: string;
  /** The name less its width, masking and lane suffix, such as `add_round`. */
  readonly operation: string;
  readonly summary: string;
  readonly features: readonly string[];
  readonly parameters: readonly Parameter[];
  readonly returns: ValueType | 'void';
  /** The width that the name's prefix gives, so 128 for MMX; absent for names such as `_kand_mask8`. */
  readonly width?: 128 | 256 | 512;
  /** The lane type that the name's suffix gives. */
  readonly lane?: LaneType;
  readonly resultLane?: LaneType;
  /** How many lanes it computes, which is also how many bits of a write mask count. */
  readonly lanes: number;
  /** It works on lane 0 only, as `_ss` and `_sd` forms do. */
  readonly scalar: boolean;
  /** Each result lane depends on the same lane of each source, and on nothing else. */
  readonly lanewise: boolean;
  readonly masking: Masking;
  /** The write mask's parameter. */
  readonly mask?: number;
  /** The parameter that masked-off lanes come from. */
  readonly merge?: number;
  /** The instruction's immediate: `constant`, or'ed with each parameter shifted left. */
  readonly immediate?: {
    readonly constant: number;
    readonly parts: readonly { readonly parameter: number; readonly shift: number }[];
  };
  /** The embedded-rounding parameter: 4 for none; 8 to 11 for a mode; 8 for SAE if its domain is 4 and 8. */
  readonly rounding?: number;
  /** Absent for a composite: one with no instruction of its own. */
  readonly encoding?: Encoding;
  /** For a composite that only moves values to and from one instruction: its mnemonic. */
  readonly wraps?: string;
  readonly memory?: MemoryAccess;
  /** It reads MXCSR's modes or raises its flags. */
  readonly mxcsr: boolean;
  /** It acts on the processor instead of computing a value: fences, `_mm_getcsr`, `_mm_setcsr`. */
  readonly control: boolean;
  /** CPU makers differ; finite results are within this relative error of the true value. */
  readonly errorBound?: number;
  /** CPU makers differ in which NaN they return when several meet. */
  readonly anyNaN: boolean;
}
