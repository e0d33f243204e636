// Which value is in which register, and the choice of a register for a new one. When a file is full,
// the value whose next use is furthest away gives up its register. Nothing is stored then: a value
// that is ever reloaded is stored once, where it is defined.
import type { Target } from '../../target';
import type { Cursor } from './liveness';
import { FIRST, RBP, RCX, RDI, RDX, REGISTER_COUNT, RSI } from './machine';
import type { File, Virtual } from './machine';
import type { State } from './moves';

const series = (first: number, count: number): number[] =>
  Array.from({ length: count }, (_, index) => first + index);

/** Those that some instructions need for themselves come last. */
const GENERAL = [RSI, RDI, ...series(8, 4), RBP, ...series(12, 4), RDX, RCX];
/** k0 cannot be a write mask. */
const MASKS = series(FIRST.mask + 1, 7);
const LOW_VECTORS = series(FIRST.vector, 16);
const ALL_VECTORS = series(FIRST.vector, 32);
/** A 512-bit value needs EVEX anyway, so it leaves the low registers to those that may not. */
const HIGH_FIRST = [...ALL_VECTORS.slice(16), ...LOW_VECTORS];
const LONGEST_HINT = 4;

export class Registers {
  state: State = Array<undefined>(REGISTER_COUNT).fill(undefined);
  /** The state at the head of the innermost loop, whose registers others should leave alone. */
  expected: State = [];
  /** The registers that the current operation uses. */
  readonly locked: number[] = [];

  constructor(
    private readonly target: Target,
    private readonly cursor: Cursor,
  ) {}

  count(file: File): number {
    if (file !== 'vector') return file === 'mask' ? MASKS.length : GENERAL.length;
    return this.target.avx512 ? 32 : 16;
  }

  allowed({ file, low, bytes }: Virtual): readonly number[] {
    if (file !== 'vector') return file === 'mask' ? MASKS : GENERAL;
    return low || !this.target.avx512 ? LOW_VECTORS : bytes === 64 ? HIGH_FIRST : ALL_VECTORS;
  }

  restore(state: State): void {
    this.state = state;
    for (let register = 0; register < state.length; register++) {
      const value = state[register];
      if (value) value.register = register;
    }
  }

  /** Its register, or -1. */
  find(value: Virtual): number {
    return this.state[value.register] === value ? value.register : -1;
  }

  assign(value: Virtual, register: number): void {
    this.state[register] = value;
    value.register = register;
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
    return register;
  }
}
