// Giving registers to one operation: its inputs, its temporaries and its result.
import type { Layout } from '../../ir/layout';
import type { Target } from '../../target';
import type { Operand } from '../../../x86/instruction';
import type { Cursor } from './liveness';
import { FIRST, RBP, RBX, REGISTER_COUNT, isBase } from './machine';
import type { Argument, BasicBlock, Operation, Sequence, Virtual } from './machine';
import { placed } from './moves';
import type { Mover } from './moves';
import type { Registers } from './registers';

type Code = BasicBlock['code'];

const SURVIVE_CALLS = [RBP, 12, 13, 14, 15];

function mentions({ code }: Sequence, value: Virtual): number {
  let count = 0;
  for (const { operands, mask } of code) {
    if (mask === value) count++;
    for (const argument of operands) {
      if (typeof argument === 'number' || 'register' in argument) continue;
      if (
        'value' in argument
          ? argument.value === value
          : argument.base === value || argument.index === value
      )
        count++;
    }
  }
  return count;
}

export class OperationAllocator {
  private saveAt: number | undefined;

  constructor(
    private readonly target: Target,
    private readonly frame: Layout,
    private readonly cursor: Cursor,
    private readonly registers: Registers,
    private readonly mover: Mover,
  ) {}

  /** The way that overwrites a value which dies here, best of all in the register that the result wants. */
  private choose({ ways, result }: Operation): Sequence {
    let best = ways[ways.length - 1];
    if (ways.length === 1 || result === undefined) return best;
    const { registers, cursor } = this;
    const wanted = registers.preferred(result);
    let least = Infinity;
    for (const way of ways.toReversed()) {
      const { tied, loose } = way;
      const register = tied ? registers.find(tied) : -1;
      let cost = 2;
      if (tied && register < 0) cost = cursor.isLive(tied) ? 3 : 2.5;
      else if (tied)
        cost = cursor.isLive(tied)
          ? 4
          : register === wanted
            ? 0
            : wanted >= 0 && registers.isFree(wanted)
              ? 2.25
              : 1;
      if (loose && registers.find(loose.value) < 0) cost -= 1.5;
      if (cost < least) [least, best] = [cost, way];
    }
    return best;
  }

  private vacate(code: Code, register: number): void {
    const { registers, cursor, mover } = this;
    const value = registers.state[register];
    registers.state[register] = undefined;
    if (
      value === undefined ||
      (cursor.nextUse(value) === Infinity && value.uses[value.cursor - 1] !== cursor.position)
    )
      return;
    const other = registers.spare(value);
    if (other < 0) return;
    code.push(mover.copy(value, other, register));
    registers.assign(value, other);
  }

  private fetch(code: Code, value: Virtual): void {
    const { registers } = this;
    if (registers.find(value) >= 0) return;
    const register = registers.take(value);
    code.push(this.mover.load(value, register));
    registers.assign(value, register);
  }

  /** Puts what the result starts as in a register of the result's own. */
  private tie(code: Code, result: Virtual, tied: Virtual, mustCopy: boolean): number {
    const { registers, cursor, mover } = this;
    const from = registers.find(tied);
    if (!mustCopy && !cursor.isLive(tied) && registers.allowed(result).includes(from)) return from;
    const register = registers.take(result);
    code.push(from < 0 ? mover.load(tied, register) : mover.copy(tied, register, from));
    return register;
  }

  private takeResult(result: Virtual, inputs: readonly Virtual[], early: boolean): number {
    const { registers, cursor } = this;
    let freed = -1;
    for (const input of early ? [] : inputs) {
      const register = input.file === result.file ? registers.find(input) : -1;
      if (register < 0 || cursor.isLive(input)) continue;
      registers.locked.splice(registers.locked.indexOf(register), 1);
      registers.state[(freed = register)] = undefined;
    }
    return registers.take(result, freed);
  }

  private operandOf(argument: Argument, inMemory: Argument | undefined): Operand {
    if (typeof argument === 'number' || 'register' in argument) return argument;
    if ('value' in argument) {
      const { size, value } = argument;
      if (argument === inMemory) return this.mover.read(value, size);
      return { size, register: value.register - FIRST[value.file] };
    }
    const { size, base, index, indexSize, scale, offset } = argument;
    const number = index && index.register - FIRST[index.file];
    return {
      size,
      address: { base: base?.register ?? RBX, index: number, indexSize, scale, offset },
    };
  }

  /** Gives a function that loads them again. */
  private saveForCall(code: Code): () => void {
    const { registers, mover, target } = this;
    const area = (this.saveAt ??= this.frame.reserve(64 * REGISTER_COUNT, 64));
    const saved = registers.state.flatMap((value, register) => {
      const lost = value && !SURVIVE_CALLS.includes(register) && this.cursor.isLive(value);
      return lost ? [{ value, register, offset: area + 64 * register }] : [];
    });
    for (const { value, register, offset } of saved)
      code.push(mover.store(value, register, offset));
    if (target.avx) code.push(placed('vzeroupper'));
    return () => {
      for (const { value, register, offset } of saved)
        code.push(mover.restore(value, register, offset));
    };
  }

  allocate(code: Code, operation: Operation): void {
    const { registers, cursor } = this;
    const { inputs, result, needs } = operation;
    const { early = false, temporaries = [], clobbers = [] } = needs;
    const { locked } = registers;
    locked.push(...clobbers);
    for (const register of clobbers) this.vacate(code, register);
    const way = this.choose(operation);
    const { tied, loose } = way;

    for (const input of inputs) if (registers.find(input) >= 0) locked.push(input.register);
    // Loading is worth a register only if the value is needed again, and one is free.
    const stays =
      loose !== undefined &&
      registers.find(loose.value) < 0 &&
      loose.value !== tied &&
      !isBase(loose.value.source) &&
      mentions(way, loose.value) === 1;
    const inMemory = stays ? loose : undefined;
    const tiedIsRead = tied !== undefined && mentions(way, tied) > 0;
    for (const input of inputs) {
      if (input !== inMemory?.value && (input !== tied || tiedIsRead)) this.fetch(code, input);
    }
    for (const temporary of temporaries) temporary.register = registers.take(temporary);
    if (result) {
      result.register = result.first = tied
        ? this.tie(code, result, tied, early && tiedIsRead)
        : this.takeResult(result, inputs, early);
    }

    const restore = needs.calls ? this.saveForCall(code) : undefined;
    for (const { mnemonic, operands, mask, zeroing, rounding, scheme } of way.code) {
      code.push({
        mnemonic,
        operands: operands.map((argument) => this.operandOf(argument, inMemory)),
        mask: mask && mask.register - FIRST.mask,
        zeroing,
        rounding,
        scheme,
      });
    }
    restore?.();

    locked.length = 0;
    for (const input of inputs) {
      if (registers.find(input) >= 0 && !cursor.isLive(input))
        registers.state[input.register] = undefined;
    }
    if (result === undefined) return;
    registers.state[result.register] = result.uses.length > 0 ? result : undefined;
    code.push(result);
  }
}
