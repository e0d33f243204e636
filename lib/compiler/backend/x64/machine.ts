// x86-64 as the allocator sees it: its registers, its moves, and where a value is when it is in none.
import type { Address, Operand, RegisterOperand, Size } from '../../../x86/instruction';
import type { Layout } from '../../ir/layout';
import { bytesOf, isZero } from '../../ir/nodes';
import type { Base } from '../../ir/nodes';
import { isBase } from '../allocator/code';
import type { File, Virtual } from '../allocator/code';
import type { Dispatch, Machine } from '../allocator/machine';
import { series } from '../convention';
import type { Pool } from '../pool';
import { dispatch } from './dispatch';
import type { Isa } from './isa';
import { FIRST, RAX, RBP, RBX, RCX, RDI, RDX, REGISTER_COUNT, RSI, RSP } from './templates';
import { placed, vectorSize } from './templates';
import type { Argument, Block, Placed, Sequence, Template } from './templates';

/** Those that some instructions need for themselves come last. */
const GENERAL = [RSI, RDI, ...series(8, 4), RBP, ...series(12, 4), RDX, RCX];
/** k0 cannot be a write mask. */
const MASKS = series(FIRST.mask + 1, 7);
const LOW_VECTORS = series(FIRST.vector, 16);
const ALL_VECTORS = series(FIRST.vector, 32);
/** A 512-bit value needs EVEX anyway, so it leaves the low registers to those that may not. */
const HIGH_FIRST = [...ALL_VECTORS.slice(16), ...LOW_VECTORS];
const INTERMEDIATES = { general: [RAX], vector: LOW_VECTORS, mask: [FIRST.mask] };

const sizeOf = ({ file, bytes }: Virtual): Size =>
  file === 'general' ? 'r64' : file === 'mask' ? 'k' : vectorSize(bytes);

const operandOf = (value: Virtual, register: number, size = sizeOf(value)): RegisterOperand => ({
  size,
  register: register - FIRST[value.file],
});

export const addressIn = (base: Base, offset: number): Address =>
  base === 'pool' ? { relative: true, offset } : { base: base === 'stack' ? RSP : RBX, offset };

export class X64 implements Machine<Template, Placed> {
  readonly registerCount = REGISTER_COUNT;
  readonly vectorBytes: number;

  constructor(
    private readonly target: Isa,
    private readonly frame: Layout,
    private readonly pool: Pool,
  ) {
    this.vectorBytes = target.vectorBytes;
  }

  count(file: File): number {
    if (file !== 'vector') return file === 'mask' ? MASKS.length : GENERAL.length;
    return this.target.avx512 ? 32 : 16;
  }

  allowed({ file, low, bytes }: Virtual): readonly number[] {
    if (file !== 'vector') return file === 'mask' ? MASKS : GENERAL;
    return low || !this.target.avx512 ? LOW_VECTORS : bytes === 64 ? HIGH_FIRST : ALL_VECTORS;
  }

  intermediates(file: File): readonly number[] {
    return INTERMEDIATES[file];
  }

  private vex(mnemonic: string): string {
    return this.target.avx ? `v${mnemonic}` : mnemonic;
  }

  private mnemonic({ file, bytes }: Virtual): string {
    if (file !== 'vector') return file === 'mask' ? 'kmovq' : 'mov';
    return this.vex(bytes === 4 ? 'movss' : bytes === 8 ? 'movsd' : 'movups');
  }

  private homeOf(value: Virtual, size = sizeOf(value)): Operand {
    const { source } = value;
    if (source === undefined)
      return { size, address: addressIn('stack', value.slotIn(this.frame)) };
    if (source.op === 'input') return { size, address: addressIn('context', source.n) };
    return {
      size,
      address: addressIn('pool', (value.slot ??= this.pool.offsetOf(bytesOf(source)))),
    };
  }

  store(value: Virtual, register: number): Placed {
    return placed(this.mnemonic(value), this.homeOf(value), operandOf(value, register));
  }

  load(value: Virtual, register: number): Placed {
    const { source, file } = value;
    const whole = operandOf(value, register);
    if (source && isBase(source))
      return placed('lea', whole, { size: 'memory', address: addressIn(source.op as Base, 0) });
    if (source?.op === 'const' && file === 'general') {
      const low = operandOf(value, register, 'r32');
      if (source.integer === 0n) return placed('xor', low, low);
      return source.integer > 0 && source.integer < 2 ** 32
        ? placed('mov', low, source.n)
        : placed('mov', whole, source.integer);
    }
    if (source && file === 'vector' && isZero(source)) {
      const low = operandOf(value, register, 'xmm');
      return placed(this.vex('xorps'), low, low, ...(this.target.avx ? [low] : []));
    }
    return placed(this.mnemonic(value), whole, this.homeOf(value));
  }

  copy(value: Virtual, to: number, from: number): Placed {
    const mnemonic = value.file === 'vector' ? this.vex('movaps') : this.mnemonic(value);
    return placed(mnemonic, operandOf(value, to), operandOf(value, from));
  }

  mentions(code: readonly Template[], value: Virtual): number {
    let count = 0;
    for (const { operands, mask } of code) {
      if (mask === value) count++;
      for (const argument of operands) {
        if (typeof argument === 'number' || 'register' in argument) continue;
        if ('value' in argument) count += +(argument.value === value);
        else count += +(argument.base === value || argument.index === value);
      }
    }
    return count;
  }

  private operand(argument: Argument, inMemory: Sequence['regOrMem']): Operand {
    if (typeof argument === 'number' || 'register' in argument) return argument;
    if ('value' in argument) {
      const { size, value } = argument;
      return argument === inMemory
        ? this.homeOf(value, size)
        : operandOf(value, value.register, size);
    }
    const { size, base, index, indexSize, scale, offset } = argument;
    if (base === 'pool') return { size, address: addressIn(base, offset) };
    const first = typeof base === 'object' ? base.register : addressIn(base, 0).base;
    const second = index && index.register - FIRST[index.file];
    return { size, address: { base: first, index: second, indexSize, scale, offset } };
  }

  place(template: Template, inMemory?: Sequence['regOrMem']): Placed {
    const { mnemonic, operands, mask, zeroing, rounding, scheme, callee } = template;
    return {
      mnemonic,
      operands: operands.map((argument) => this.operand(argument, inMemory)),
      mask: mask && mask.register - FIRST.mask,
      zeroing,
      rounding,
      scheme,
      callee,
    };
  }

  dispatch(block: Block, request: Dispatch<Placed>, start: () => Block): void {
    dispatch(block, request, start, this.pool.layout);
  }
}
