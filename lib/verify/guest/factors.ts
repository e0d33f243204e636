// The ways in which a placement can be changed in one respect, with its values kept.
import { registerName } from '../../x86/format';
import type { Size } from '../../x86/instruction';
import {
  DISPLACEMENTS,
  generalInputs,
  generalRegisters,
  inOneFile,
  modesFor,
  registersFor,
} from './cases/placement';
import type { MemoryPlace, Placement } from './cases/placement';
import type { Spelling } from './cases/spellings';
import { RSP } from './state';

export interface Choice {
  readonly name: string;
  readonly placement: Placement;
}

export interface Factor {
  /** What the placement has now, and what else it could have. */
  readonly own: string;
  readonly others: readonly Choice[];
  /** Completes "only when", given the names that fail. */
  readonly describe: (names: readonly string[]) => string;
}

/** Such as "xmm8 to xmm15". */
function registerList(names: readonly string[], order: readonly string[]): string {
  const sorted = order.filter((name) => names.includes(name));
  const run = order.slice(order.indexOf(sorted[0]), order.indexOf(sorted[0]) + sorted.length);
  const unbroken = sorted.length > 2 && run.every((name) => names.includes(name));
  return unbroken ? `one of ${sorted[0]} to ${String(sorted.at(-1))}` : sorted.join(' or ');
}

/** The others start with the register whose number differs in the most bits. */
function registerFactor(
  subject: string,
  size: Size,
  own: number,
  free: readonly number[],
  change: (register: number) => Placement,
): Factor {
  const nameOf = (register: number): string => registerName(size, register);
  const others = free.filter((register) => register !== own).sort((a, b) => (b ^ own) - (a ^ own));
  const order = [own, ...others].sort((a, b) => a - b).map(nameOf);
  return {
    own: nameOf(own),
    others: others.map((register) => ({ name: nameOf(register), placement: change(register) })),
    describe: (names) => `${subject} is ${registerList(names, order)}`,
  };
}

/** A property that the placement has, and may do without. */
const property = (text: string, without: Placement): Factor => ({
  own: text,
  others: [{ name: '', placement: without }],
  describe: () => text,
});

function titleOf({ slots }: Spelling, slot: number): string {
  const { role } = slots[slot];
  if (role === 'index') return 'the index register';
  if (role === 'mask') return 'the mask register';
  return `operand ${slots.slice(0, slot + 1).filter((one) => one.role === 'operand').length}`;
}

function freeFor(placement: Placement, slot: number): number[] {
  const { spelling, registers, memory } = placement;
  const { slots } = spelling;
  const taken = registers.filter(
    (_, other) => other !== memory?.slot && inOneFile(slots[other], slots[slot]),
  );
  if (memory && slots[slot].size.startsWith('r')) taken.push(memory.base, memory.index);
  return registersFor(spelling, slot, 64).filter((register) => !taken.includes(register));
}

function slotFactors(placement: Placement, slot: number): Factor[] {
  const { spelling, registers, memory } = placement;
  const { slots } = spelling;
  const { size, role } = slots[slot];
  if (size === 'memory' || role === 'implicit' || role === 'odd' || slot === memory?.slot)
    return [];
  const group = [...slots.keys()].filter(
    (other) =>
      other !== memory?.slot &&
      slots[other].role !== 'odd' &&
      registers[other] === registers[slot] &&
      inOneFile(slots[other], slots[slot]),
  );
  const moved = (which: readonly number[], register: number): Placement => ({
    ...placement,
    registers: registers.map((old, at) => (which.includes(at) ? register : old)),
  });
  const free = freeFor(placement, slot);
  const partner = group.find((other) => other < slot || slots[other].role === 'implicit');
  if (partner !== undefined) {
    const text = `${titleOf(spelling, slot)} has the register of ${slots[partner].role === 'implicit' ? 'an implicit operand' : titleOf(spelling, partner)}`;
    return free.length > 0 ? [property(text, moved([slot], free[0]))] : [];
  }
  const usable = free.filter(
    (register) => register > 0 || group.every((at) => slots[at].role !== 'mask'),
  );
  return [
    registerFactor(titleOf(spelling, slot), size, registers[slot], usable, (register) =>
      moved(group, register),
    ),
  ];
}

function memoryFactors(placement: Placement, memory: MemoryPlace): Factor[] {
  const { spelling, registers } = placement;
  const { slot, mode, base, index, displacement, broadcast, guard } = memory;
  const changed = (change: Partial<MemoryPlace>): Placement => ({
    ...placement,
    memory: { ...memory, ...change },
  });
  const factors: Factor[] = [];
  if (broadcast) factors.push(property('it broadcasts', changed({ broadcast: false })));
  if (guard)
    factors.push(
      property('masked-off elements lie on an unmapped page', changed({ guard: undefined })),
    );
  if (spelling.slots[slot].size !== 'memory') {
    const [register] = freeFor(placement, slot);
    const inRegister = {
      ...placement,
      memory: undefined,
      registers: registers.with(slot, register),
    };
    factors.push(property(`${titleOf(spelling, slot)} is in memory`, inRegister));
  }
  if (spelling.slots[slot].fixed !== undefined) return factors;

  const taken = [...generalInputs(placement, slot), base, index];
  const free = generalRegisters(64).filter((register) => !taken.includes(register));
  const indices = free.filter((register) => register !== RSP);
  const choices = <Name extends string>(
    subject: string,
    own: Name,
    all: readonly Name[],
    change: (name: Name) => Partial<MemoryPlace>,
  ): Factor => ({
    own,
    others: all
      .filter((name) => name !== own)
      .map((name) => ({ name, placement: changed(change(name)) }))
      .reverse(),
    describe: (names) => `${subject} is ${names.map((name) => `"${name}"`).join(' or ')}`,
  });
  const complete = { base: base < 0 ? indices[0] : base, index: index < 0 ? indices[1] : index };
  factors.push(
    choices('the kind of address', mode, modesFor(spelling, 64), (name) => ({
      ...complete,
      mode: name,
    })),
  );
  if (mode.includes('base')) {
    factors.push(
      registerFactor('the base register', 'r64', base, free, (register) =>
        changed({ base: register }),
      ),
      choices('the displacement', displacement, DISPLACEMENTS, (name) => ({ displacement: name })),
    );
  }
  if (mode.includes('index'))
    factors.push(
      registerFactor('the index register', 'r64', index, indices, (register) =>
        changed({ index: register }),
      ),
    );
  return factors;
}

export function factorsOf(placement: Placement): Factor[] {
  const { spelling, memory } = placement;
  return [
    ...(memory ? memoryFactors(placement, memory) : []),
    ...spelling.slots.flatMap((_, slot) => slotFactors(placement, slot)),
  ].filter(({ others }) => others.length > 0);
}
