// Which value is in which register, and the choice of a register for a new one. When a file is full,
// the value whose next use is furthest away gives up its register. Nothing is stored then: a value
// that is ever reloaded is stored once, where it is defined.
import type { Virtual } from './code';
import type { Cursor } from './liveness';
import type { Machine } from './machine';
import type { State } from './moves';

const LONGEST_HINT = 4;

export class Registers {
  state: State;
  /** Every register that the function may have written. */
  readonly touched = new Set<number>();
  /** The state at the head of the innermost loop, whose registers others should leave alone. */
  expected: State = [];
  /** The registers that the current operation uses. */
  readonly locked: number[] = [];

  constructor(
    private readonly machine: Pick<Machine<never, never>, 'allowed' | 'registerCount'>,
    private readonly cursor: Cursor,
  ) {
    this.state = this.empty();
  }

  empty(): State {
    return Array<undefined>(this.machine.registerCount).fill(undefined);
  }

  allowed(value: Virtual): readonly number[] {
    return this.machine.allowed(value);
  }

  restore(state: State): void {
    this.state = state;
    for (let register = 0; register < state.length; register++) {
      const value = state[register];
      if (value) this.assign(value, register);
    }
  }

  /** Its register, or -1. */
  find(value: Virtual): number {
    return this.state[value.register] === value ? value.register : -1;
  }

  assign(value: Virtual, register: number): void {
    this.state[register] = value;
    value.register = register;
    this.touched.add(register);
  }

  isFree(register: number): boolean {
    const holder = this.state[register];
    return !this.locked.includes(register) && (holder === undefined || !this.cursor.isLive(holder));
  }

  /** The register that would save a move later, or -1. */
  preferred(value: Virtual): number {
    let at: Virtual | undefined = value;
    for (let step = 0; at && step < LONGEST_HINT; step++, at = at.hint) {
      const register = at === value ? this.expected.indexOf(at) : at.first;
      if (register >= 0) return register;
    }
    return -1;
  }

  /** An empty register, or -1. */
  spare(value: Virtual): number {
    let found = -1;
    for (const register of this.allowed(value)) {
      if (this.state[register] !== undefined || this.locked.includes(register)) continue;
      if (this.expected[register] === undefined) return register;
      if (found < 0) found = register;
    }
    return found;
  }

  /** Empties a register for `value` and locks it. `freed` has just been given up by an operand. */
  take(value: Virtual, freed = -1): number {
    const allowed = this.allowed(value);
    const fits = (at: number): boolean => allowed.includes(at) && this.isFree(at);
    let register = this.preferred(value);
    if (!fits(register))
      register = fits(freed) && !this.expected[freed] ? freed : this.spare(value);
    if (register < 0) {
      let furthest = -1;
      for (const candidate of allowed) {
        const holder = this.state[candidate];
        if (holder === undefined || this.locked.includes(candidate)) continue;
        // What is in memory already costs no store.
        const distance = this.cursor.nextUse(holder) - this.cursor.position;
        const worth = holder.source || holder.spilled ? 2 * distance : distance;
        if (worth > furthest) [furthest, register] = [worth, candidate];
      }
    }
    this.state[register] = undefined;
    this.locked.push(register);
    this.touched.add(register);
    return register;
  }
}
