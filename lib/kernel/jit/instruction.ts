// Machine instructions as plain data, before iced-x86 encodes them.
import type { RegisterClass } from '../../../types/catalog';
import { cpu } from '../../cpu';

export const HAS_AVX = cpu.features.includes('avx');
export const HAS_EVEX = cpu.target === 'avx512';

export type File = 'vector' | 'mask' | 'general';

/** `base + index * scale + offset`, in general registers by number. */
export interface Address {
  readonly base: number;
  readonly offset: number;
  readonly index?: number;
  readonly scale?: number;
}

export type Operand =
  | { readonly size: RegisterClass; readonly register: number }
  /** `size` is the register that the memory stands in for. */
  | { readonly size: RegisterClass; readonly address: Address }
  /** An immediate. */
  | number;

export interface Instruction {
  readonly mnemonic: string;
  readonly operands: readonly Operand[];
  readonly mask?: number;
  readonly zeroing?: boolean;
  /** An embedded rounding mode, in MXCSR's numbering, or only the suppression of exceptions. */
  readonly rounding?: number | 'sae';
}

export const fileOf = (size: RegisterClass): File =>
  size === 'k' ? 'mask' : size.startsWith('r') ? 'general' : 'vector';

export const vectorSize = (bytes: number): RegisterClass =>
  bytes === 64 ? 'zmm' : bytes === 32 ? 'ymm' : 'xmm';

/** Mixing SSE's encodings with AVX's is slow, so a CPU with AVX gets only those. */
export const vex = (mnemonic: string): string => (HAS_AVX ? `v${mnemonic}` : mnemonic);

const INTEGER_SIZES = ['r8', 'r16', 'r32', 'r64'] as const;

/** The mnemonic that moves exactly this many bytes, the register's size and the memory's. */
function mover(file: File, bytes: number): [string, RegisterClass, RegisterClass] {
  const order = Math.log2(bytes);
  if (file === 'mask') return [`kmov${'bwdq'[order]}`, 'k', 'k'];
  if (file === 'general') return ['mov', INTEGER_SIZES[order], INTEGER_SIZES[order]];
  if (bytes >= 16) return [vex('movups'), vectorSize(bytes), vectorSize(bytes)];
  return [vex(bytes === 8 ? 'movq' : 'movd'), 'xmm', INTEGER_SIZES[order]];
}

/** Reads no more than `bytes`, and clears the rest of the register. A vector takes 4 or more. */
export function load(file: File, bytes: number, register: number, address: Address): Instruction {
  const [mnemonic, size, memory] = mover(file, bytes);
  const widens = file === 'general' && bytes < 4;
  return {
    mnemonic: widens ? 'movzx' : mnemonic,
    operands: [
      { size: widens ? 'r32' : size, register },
      { size: memory, address },
    ],
  };
}

export function store(file: File, bytes: number, register: number, address: Address): Instruction {
  const [mnemonic, size, memory] = mover(file, bytes);
  return {
    mnemonic,
    operands: [
      { size: memory, address },
      { size, register },
    ],
  };
}

export function move(file: File, bytes: number, to: number, from: number): Instruction {
  const [mnemonic, size] = mover(file, file === 'vector' ? Math.max(bytes, 16) : 8);
  return {
    mnemonic: mnemonic.replace('movups', 'movaps'),
    operands: [to, from].map((register) => ({ size, register })),
  };
}
