// An x86-64 instruction after register allocation, as the encoder and the formatter take it.

export type Size = 'r8' | 'r16' | 'r32' | 'r64' | 'mm' | 'xmm' | 'ymm' | 'zmm' | 'k';

/** `base + index * scale + offset`; registers by hardware number. A gather's or scatter's index is a vector of `indexSize`. */
export interface Address {
  readonly base?: number;
  readonly index?: number;
  readonly indexSize?: 'xmm' | 'ymm' | 'zmm';
  readonly scale?: number;
  readonly offset: number;
  /** It has only an offset, which counts from the next instruction. */
  readonly relative?: boolean;
}

export interface RegisterOperand {
  readonly size: Size;
  readonly register: number;
}

/**
 * `size` is the register that the memory stands in for (so `movzx r32, byte [..]` has 'r8',
 * `vaddss xmm, xmm, [..]` has 'xmm', `vpmovzxbd zmm, [..]` has 'xmm'); a form that takes only
 * memory there accepts any size, and 'memory' matches only such a form.
 */
export interface MemoryOperand {
  readonly size: Size | 'memory';
  readonly address: Address;
  readonly broadcast?: boolean;
}

/** The last two are immediates. */
export type Operand = RegisterOperand | MemoryOperand | number | bigint;

export interface Instruction {
  readonly mnemonic: string;
  readonly operands: readonly Operand[];
  readonly mask?: number;
  readonly zeroing?: boolean;
  /** In MXCSR's numbering. */
  readonly rounding?: number | 'sae';
}
