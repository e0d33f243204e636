// Where a case's operands are: which registers, and which kind of address. The choices are dealt
// from decks, so that every register turns up in every operand.
import { Deck } from '../../inputs/chance';
import type { Chance } from '../../inputs/chance';
import type { CaseKind } from '../../types';
import { GENERAL, RSP, STATUS_FLAGS, VECTORS, fileOf } from '../state';
import type { Slot, Spelling } from './spellings';
import { guardableElements, needsAlignment } from './suppression';
import type { Variation } from './variations/variation';

export type Bits = 32 | 64;

export const MODES = ['base', 'base and index', 'index', 'absolute', 'RIP-relative'] as const;
export type Mode = (typeof MODES)[number];

/** EVEX multiplies a short one by the operand's size. `odd` is as small, but no such multiple. */
export const DISPLACEMENTS = ['none', 'short', 'odd', 'long'] as const;
export type Displacement = (typeof DISPLACEMENTS)[number];

export interface MemoryPlace {
  readonly slot: number;
  readonly mode: Mode;
  readonly base: number;
  readonly index: number;
  readonly displacement: Displacement;
  /** Random bits, for the scale, the values and the operand's place in its window. */
  readonly noise: number;
  readonly broadcast: boolean;
  /** The elements from `cut` on, or those before it, are masked off and on an unmapped page. */
  readonly guard?: { readonly side: 'after' | 'before'; readonly cut: number };
}

export interface Placement {
  readonly spelling: Spelling;
  /** By slot. That of a slot in memory means nothing. */
  readonly registers: readonly number[];
  readonly memory: MemoryPlace | undefined;
  readonly eflags: number;
  readonly kind?: CaseKind;
  readonly variation?: Variation;
}

type Style = 'registers' | 'shared' | 'memory';

// prettier-ignore
const STYLES: readonly Style[] = [
  'registers', 'registers', 'registers', 'registers', 'shared', 'memory', 'memory', 'memory',
];

const NUMBERS = [...Array(32).keys()];
const range = (from: number, to: number): number[] => NUMBERS.slice(from, to);

export const generalRegisters = (bits: Bits): number[] => range(0, bits === 32 ? 8 : 16);

/** The registers that a slot can take. */
export function registersFor({ scheme, slots }: Spelling, slot: number, bits: Bits): number[] {
  const { size, role, fixed } = slots[slot];
  if (size === 'memory' || role === 'odd') return [0];
  if (fixed !== undefined) return [fixed];
  if (role === 'mask') return range(1, 8);
  if (size === 'k' && slots.some((other) => other.role === 'odd')) return [0, 2, 4, 6];
  // These are all that there is without REX.
  if (bits === 32 || slots.some(({ high }) => high)) return range(0, size === 'r8' ? 4 : 8);
  if (size === 'k' || size === 'mm') return range(0, 8);
  return range(0, scheme === 'evex' && fileOf(size) === VECTORS ? 32 : 16);
}

export function modesFor({ slots }: Spelling, bits: Bits): Mode[] {
  if (slots.some(({ size, fixed }) => size === 'memory' && fixed !== undefined)) return ['base'];
  if (slots.some(({ role }) => role === 'index')) return ['base', 'absolute'];
  return MODES.filter((mode) => bits === 64 || mode !== 'RIP-relative');
}

export const inOneFile = (a: Slot, b: Slot): boolean =>
  a.size !== 'memory' && b.size !== 'memory' && fileOf(a.size) === fileOf(b.size);

/** The general registers that hold the instruction's inputs, and so cannot hold its address. */
export function generalInputs({ spelling, registers }: Placement, memorySlot: number): number[] {
  return spelling.slots.flatMap(({ size, input }, slot) =>
    size !== 'memory' && fileOf(size) === GENERAL && input !== undefined && slot !== memorySlot
      ? registers[slot]
      : [],
  );
}

/** A register that cannot be used when its turn comes is the first to be offered next time. */
class RegisterDeck {
  readonly #deck: Deck<number>;
  readonly #waiting = new Set<number>();

  constructor(chance: Chance, registers: readonly number[]) {
    this.#deck = new Deck(chance, registers);
  }

  putBack(register: number): void {
    this.#waiting.add(register);
  }

  deal(taken: readonly number[]): number {
    for (const register of this.#waiting) {
      if (!taken.includes(register) && this.#waiting.delete(register)) return register;
    }
    const register = this.#deck.deal();
    if (!taken.includes(register)) return register;
    this.putBack(register);
    return this.deal(taken);
  }
}

export class Dealer {
  readonly #styles: Deck<Style>;
  readonly #registers: RegisterDeck[];
  readonly #bases: RegisterDeck;
  readonly #indices: RegisterDeck;
  readonly #modes: Deck<Mode>;
  readonly #displacements: Deck<Displacement>;
  readonly #extras: Deck<'plain' | 'broadcast' | 'guard'>;
  /** The slots in the order of dealing: those with no choice first. */
  readonly #order: number[];

  constructor(
    private readonly spelling: Spelling,
    private readonly chance: Chance,
    bits: Bits,
    private readonly kind = spelling.kind,
  ) {
    const { slots } = spelling;
    const deck = <Card>(cards: readonly Card[]): Deck<Card> => new Deck(chance, cards);
    const general = generalRegisters(bits);
    const modes = modesFor(spelling, bits);
    this.#styles = deck(STYLES);
    this.#registers = slots.map(
      (_, slot) => new RegisterDeck(chance, registersFor(spelling, slot, bits)),
    );
    this.#bases = new RegisterDeck(chance, general);
    this.#indices = new RegisterDeck(
      chance,
      general.filter((register) => register !== RSP),
    );
    this.#modes = deck([...modes, 'base', 'base', ...modes.filter((mode) => mode === MODES[1])]);
    this.#displacements = deck([...DISPLACEMENTS, 'short']);
    this.#extras = deck(['plain', 'broadcast', 'guard']);
    const rank = ({ role }: Slot): number => (role === 'implicit' ? 0 : role === 'index' ? 1 : 2);
    this.#order = [...slots.keys()].sort((a, b) => rank(slots[a]) - rank(slots[b]));
  }

  #dealRegisters(memorySlot: number, distinct: boolean): number[] {
    const { slots } = this.spelling;
    const registers = slots.map(() => -1);
    for (const slot of this.#order) {
      if (slot === memorySlot) continue;
      const taken = distinct && slots[slot].role !== 'implicit' && slots[slot].role !== 'odd';
      const others = taken ? registers.filter((_, at) => inOneFile(slots[at], slots[slot])) : [];
      registers[slot] = this.#registers[slot].deal(others);
    }
    return registers;
  }

  /** Makes one slot take another's register. Mostly one of them is the destination. */
  #share(registers: number[]): void {
    const { chance, spelling } = this;
    const { slots } = spelling;
    const from = chance.oneIn(4) ? chance.below(slots.length) : 0;
    const others = [...slots.keys()].filter((slot) => {
      const { role } = slots[slot];
      const free = role === 'operand' || (role === 'mask' && registers[from] > 0);
      const fits = slots[slot].size !== 'r8' || registers[from] < 4;
      return slot !== from && free && fits && inOneFile(slots[slot], slots[from]);
    });
    if (others.length === 0 || slots[from].role === 'odd') return;
    const chosen = chance.oneIn(4) ? others : [chance.pick(others)];
    for (const slot of chosen) {
      this.#registers[slot].putBack(registers[slot]);
      registers[slot] = registers[from];
    }
  }

  #dealGuard(slot: number): MemoryPlace['guard'] {
    const { chance, spelling } = this;
    const { count } = guardableElements(spelling, slot) ?? { count: 0 };
    if (count === 0) return undefined;
    if (needsAlignment(spelling, slot)) return { side: 'after', cut: 0 };
    return chance.oneIn(3) && spelling.source.memory?.packed !== true
      ? { side: 'before', cut: 1 + chance.below(count) }
      : { side: 'after', cut: chance.below(count) };
  }

  /** A `plain` one takes any values as they are: it has no shared register, broadcast or guard. */
  deal(plain = false, style = this.#styles.deal()): Placement {
    const { chance, spelling } = this;
    const { slots, memoryForms, source } = spelling;
    const always = slots.findIndex(({ size }) => size === 'memory');
    const optional = style === 'memory' && memoryForms.size > 0;
    const slot = always < 0 && optional ? chance.pick([...memoryForms.keys()]) : always;
    const extra = slot < 0 || plain ? 'plain' : this.#extras.deal();
    const broadcast = extra === 'broadcast' && memoryForms.get(slot)?.broadcastBytes !== 0;
    const guard = extra === 'guard' ? this.#dealGuard(slot) : undefined;
    const distinct =
      plain || broadcast || guard !== undefined || source.memory?.index !== undefined;
    const registers = this.#dealRegisters(slot, distinct);
    if (style === 'shared' && !distinct && slots.length > 0) this.#share(registers);

    const placement = {
      spelling,
      registers,
      memory: undefined,
      eflags: chance.bits() & STATUS_FLAGS,
      kind: this.kind,
    };
    if (slot < 0) return placement;
    const taken = generalInputs(placement, slot);
    const mode = this.#modes.deal();
    const { fixed } = slots[slot];
    const base = fixed ?? (mode.includes('base') ? this.#bases.deal(taken) : -1);
    const index = mode.includes('index') ? this.#indices.deal([...taken, base]) : -1;
    const displacement = fixed === undefined ? this.#displacements.deal() : 'none';
    const noise = chance.bits() >>> 0;
    return {
      spelling,
      registers,
      memory: { slot, mode, base, index, displacement, noise, broadcast, guard },
      eflags: placement.eflags,
      kind: this.kind,
    };
  }
}
