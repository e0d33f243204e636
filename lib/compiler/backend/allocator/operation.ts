// Giving registers to one operation: its inputs, its temporaries and its result.
//
//   v3 = add(v1, v2), tied to v1     =>    copy r3, r1          since v1 is used again
//                                          add r3, [slot of v2]
import { isBase } from './code';
import type { Operation, Sequence, Virtual } from './code';
import type { Cursor } from './liveness';
import type { BasicBlock, Machine } from './machine';
import type { Mover } from './moves';
import type { Registers } from './registers';

type Code<I> = BasicBlock<I>['code'];

export class OperationAllocator<T, I> {
  constructor(
    private readonly machine: Machine<T, I>,
    private readonly cursor: Cursor,
    private readonly registers: Registers,
    private readonly mover: Mover<T, I>,
  ) {}

  /** The alternative that overwrites a value which dies here, best of all in the register that the result wants. */
  private choose({ alternatives, result }: Operation<T>): Sequence<T> {
    let best = alternatives[alternatives.length - 1];
    if (alternatives.length === 1 || result === undefined) return best;
    const { registers, cursor } = this;
    const wanted = registers.preferred(result);
    let least = Infinity;
    for (const alternative of alternatives.toReversed()) {
      const { tied, regOrMem } = alternative;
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
      if (regOrMem && registers.find(regOrMem.value) < 0) cost -= 1.5;
      if (cost < least) [least, best] = [cost, alternative];
    }
    return best;
  }

  private vacate(code: Code<I>, register: number): void {
    const { registers, cursor } = this;
    const value = registers.state[register];
    registers.state[register] = undefined;
    registers.touched.add(register);
    if (
      value === undefined ||
      (cursor.nextUse(value) === Infinity && value.uses[value.cursor - 1] !== cursor.position)
    )
      return;
    const other = registers.spare(value);
    if (other < 0) return;
    code.push(this.machine.copy(value, other, register));
    registers.assign(value, other);
  }

  private fetch(code: Code<I>, value: Virtual): void {
    const { registers } = this;
    if (registers.find(value) >= 0) return;
    const register = registers.take(value);
    code.push(this.mover.load(value, register));
    registers.assign(value, register);
  }

  /** Puts what the result starts as in a register of the result's own. */
  private tie(code: Code<I>, result: Virtual, tied: Virtual, mustCopy: boolean): number {
    const { registers, cursor, mover } = this;
    const from = registers.find(tied);
    if (!mustCopy && !cursor.isLive(tied) && registers.allowed(result).includes(from)) return from;
    const register = registers.take(result);
    code.push(from < 0 ? mover.load(tied, register) : this.machine.copy(tied, register, from));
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

  allocate(code: Code<I>, operation: Operation<T>): void {
    const { machine, registers, cursor } = this;
    const { inputs, result, needs } = operation;
    const { early = false, temporaries, clobbers } = needs;
    const { locked } = registers;
    if (clobbers) {
      locked.push(...clobbers);
      for (const register of clobbers) this.vacate(code, register);
    }
    const alternative = this.choose(operation);
    const { tied, regOrMem } = alternative;

    for (let at = 0; at < inputs.length; at++)
      if (registers.find(inputs[at]) >= 0) locked.push(inputs[at].register);
    // Loading is worth a register only if the value is needed again, and one is free.
    const stays =
      regOrMem !== undefined &&
      registers.find(regOrMem.value) < 0 &&
      regOrMem.value !== tied &&
      !isBase(regOrMem.value.source) &&
      machine.mentions(alternative.code, regOrMem.value) === 1;
    const inMemory = stays ? regOrMem : undefined;
    const tiedIsRead = tied !== undefined && machine.mentions(alternative.code, tied) > 0;
    for (let at = 0; at < inputs.length; at++) {
      const input = inputs[at];
      if (input !== inMemory?.value && (input !== tied || tiedIsRead)) this.fetch(code, input);
    }
    if (temporaries)
      for (const temporary of temporaries) temporary.register = registers.take(temporary);
    if (result) {
      result.register = result.first = tied
        ? this.tie(code, result, tied, early && tiedIsRead)
        : this.takeResult(result, inputs, early);
    }

    if (inMemory) inMemory.value.spilled = true;
    for (const template of alternative.code) code.push(machine.place(template, inMemory));

    locked.length = 0;
    for (let at = 0; at < inputs.length; at++) {
      const input = inputs[at];
      if (registers.find(input) >= 0 && !cursor.isLive(input))
        registers.state[input.register] = undefined;
    }
    if (result === undefined) return;
    registers.state[result.register] = result.uses.length > 0 ? result : undefined;
    code.push(result);
  }
}
