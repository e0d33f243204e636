// From values and placements to cases: an instruction, and the state before and after it.
import type { Intrinsic } from '../../../../types/catalog';
import type { Instruction } from '../../../x86/instruction';
import { isMaskedOff } from '../../inputs/roles';
import { MXCSR_AT, layoutOf, lengthOf, recordAt } from '../../layout';
import type { Field, Layout } from '../../layout';
import { ignoredMxcsr } from '../../strictness';
import type { Ignorable } from '../../types';
import {
  BACKGROUND,
  BYTES,
  EFLAGS,
  MEMORY,
  MXCSR,
  VECTORS,
  WINDOW_BYTES,
  fileOf,
  offsetOf,
  wordOf,
} from '../state';
import type { Patch } from '../state';
import { flagsAfter, stringIndex } from './eflags';
import type { Ask } from './eflags';
import { USUAL_WINDOW, locate } from './memory';
import type { Located } from './memory';
import { modelled } from './outcomes';
import type { Placement } from './placement';
import { instructionOf } from './spellings';
import type { Slot } from './spellings';
import { anyValue, resultTolerances } from './tolerances';
import type { Tolerance } from './tolerances';
import { CARRIES, CURRENT_DIRECTION } from './values';
import type { Exception } from './variations/variation';

export interface MachineCase {
  readonly placement: Placement;
  readonly instruction: Instruction;
  readonly features: readonly string[];
  /** The address of the state's window of memory. */
  readonly window: number;
  /** Onto the background, and then onto the state before. */
  readonly before: readonly Patch[];
  readonly after: readonly Patch[];
  readonly tolerances: readonly Tolerance[];
  /** What the instruction must raise. */
  readonly fault?: Exception;
  /** The same case as a call of the intrinsic, and where the state has each field of its outcome. */
  readonly layout: Layout;
  readonly inputs: Buffer;
  readonly expected: Buffer;
  readonly outputs: readonly {
    readonly field: Field;
    readonly at: number;
    readonly bytes: number;
  }[];
}

const ZEROS = Buffer.alloc(64);
const ONES = Buffer.alloc(64, 0xff);

const valueOf = (field: Field, record: Buffer, most = Infinity): Buffer =>
  record.subarray(field.at, field.at + Math.min(lengthOf(field, record), most));

function immediateOf({ intrinsic: { immediate }, parameters }: Layout, record: Buffer): number {
  return (immediate?.parts ?? []).reduce(
    (byte, { parameter, shift }) => byte | (record[parameters[parameter].at] << shift),
    immediate?.constant ?? 0,
  );
}

function roundingOf({ intrinsic, parameters }: Layout, record: Buffer): Instruction['rounding'] {
  if (intrinsic.rounding === undefined) return undefined;
  const { at, name } = parameters[intrinsic.rounding];
  if (record[at] === CURRENT_DIRECTION) return undefined;
  return name === 'sae' ? 'sae' : record[at] & 3;
}

class CaseBuilder {
  readonly before: Patch[] = [];
  readonly after: Patch[] = [];
  readonly tolerances: Tolerance[] = [];
  readonly outputs: { field: Field; at: number; bytes: number }[] = [];
  private readonly located: Located | undefined;

  constructor(
    private readonly placement: Placement,
    private readonly layout: Layout,
    private readonly inputs: Buffer,
    private readonly expected: Buffer,
    private readonly ask: Ask,
    private readonly ignored: readonly Ignorable[],
  ) {
    this.located = placement.memory && locate(placement, placement.memory, layout, inputs);
  }

  /** What lies on an unmapped page is left out. */
  private inMemory({ window, target }: Located, value: Buffer): Patch {
    const start = Math.min(Math.max(target, window), window + WINDOW_BYTES);
    const bytes = value.subarray(start - target, window + WINDOW_BYTES - target);
    return { at: MEMORY + start - window, bytes };
  }

  private noteOutput(field: Field, at: number, bytes: number): void {
    const { layout, expected, ignored } = this;
    this.outputs.push({ field, at, bytes });
    if (field === layout.result)
      this.tolerances.push(...resultTolerances(layout, expected, at, bytes, ignored));
  }

  private memorySlot({ input, output }: Slot, slot: number, located: Located): void {
    const { layout, inputs, expected, placement } = this;
    const { memoryForms, mnemonic } = placement.spelling;
    const { memoryBytes = 0, broadcastBytes = 0 } = memoryForms.get(slot) ?? {};
    const size = placement.memory?.broadcast ? broadcastBytes : memoryBytes;
    const field = input === undefined ? undefined : layout.parameters[input];
    const most = field?.type === 'pointer' ? Infinity : size;
    if (field) {
      // From memory, `insertps` takes the one float that is there.
      const skipped = mnemonic.endsWith('insertps') ? 4 * (immediateOf(layout, inputs) >> 6) : 0;
      this.before.push(
        this.inMemory(located, valueOf(field, inputs, most + skipped).subarray(skipped)),
      );
    }
    const written =
      output === 'result'
        ? layout.result
        : typeof output === 'number'
          ? layout.parameters[output]
          : undefined;
    if (written === undefined) return;
    const patch = this.inMemory(located, valueOf(written, expected, most));
    this.after.push(patch);
    if (located.target >= located.window) this.noteOutput(written, patch.at, patch.bytes.length);
  }

  /** What a scalar FMA does not compute stays as its destination had it. Gives how much it computes. */
  private merge({ laneBytes }: Field, result: Buffer): number {
    const { layout, inputs, placement } = this;
    const { merges, slots } = placement.spelling;
    const computed = merges === 'mask' && isMaskedOff(layout, inputs, 0) ? 0 : laneBytes;
    const destination = valueOf(layout.parameters[slots[0].input ?? 0], inputs);
    result.set(destination.subarray(computed), computed);
    return computed;
  }

  private registerSlot({ size, role, input, output, high }: Slot, register: number): void {
    const { layout, inputs, expected, placement } = this;
    if (size === 'memory' || role === 'index') return;
    const { spelling } = placement;
    const at = offsetOf(size, register) + (high ? 1 : 0);
    const width = BYTES[size];
    if (input !== undefined)
      this.before.push({ at, bytes: valueOf(layout.parameters[input], inputs, width) });
    else if (output === 'zeros')
      this.before.push({ at, bytes: ONES.subarray(0, size === 'k' ? 2 : width) });
    if (output === undefined) return;

    // A result of 8 or 16 bits and a legacy vector instruction leave the rest of the register alone.
    const isVector = fileOf(size) === VECTORS;
    const keeps = width <= 2 || (isVector && spelling.scheme === 'legacy');
    const bytes = Buffer.allocUnsafe(keeps ? width : isVector ? 64 : 8).fill(0);
    const field =
      output === 'result'
        ? layout.result
        : output === 'zeros'
          ? undefined
          : layout.parameters[output];
    if (field && spelling.source.encoding?.flags !== undefined) {
      bytes[0] = stringIndex(spelling, this.ask);
    } else if (field) {
      const own = field.type === 'pointer' ? (spelling.source.memory?.elementBytes ?? 0) : width;
      const value = valueOf(field, expected, own);
      bytes.set(value);
      const computed = spelling.merges === undefined ? value.length : this.merge(field, bytes);
      this.noteOutput(field, at, computed);
    }
    // Where `mulx` has one register for both halves, the first operand's wins.
    this.after.unshift({ at, bytes });
  }

  private flags(): void {
    const { placement, layout, inputs, expected } = this;
    const carry = CARRIES[placement.spelling.mnemonic] ?? 0;
    const carried = carry !== 0 && inputs[layout.parameters[0].at] !== 0;
    const eflags = (placement.eflags & ~carry) | (carried ? carry : 0);
    this.before.push({ at: EFLAGS, bytes: wordOf(eflags).subarray(0, 2) });
    const {
      set,
      written,
      undefined: unknown,
    } = flagsAfter(placement.spelling, layout, expected, this.ask);
    if (written !== 0) this.after.push({ at: EFLAGS, bytes: wordOf((eflags & ~written) | set) });
    if (unknown !== 0) this.tolerances.push(anyValue(EFLAGS, unknown));

    if (!layout.intrinsic.mxcsr) return;
    this.before.push({ at: MXCSR, bytes: inputs.subarray(MXCSR_AT, MXCSR_AT + 2) });
    this.after.push({ at: MXCSR, bytes: expected.subarray(MXCSR_AT, MXCSR_AT + 2) });
    const ignored = ignoredMxcsr(this.ignored);
    if (ignored !== 0) this.tolerances.push(anyValue(MXCSR, ignored));
  }

  build(): MachineCase {
    const { placement, layout, inputs, expected, located, before, after, tolerances, outputs } =
      this;
    const { spelling, registers, memory } = placement;
    spelling.slots.forEach((slot, index) => {
      if (located && index === memory?.slot) this.memorySlot(slot, index, located);
      else this.registerSlot(slot, slot.role === 'odd' ? registers[0] + 1 : registers[index]);
    });
    before.push(...(located?.patches ?? []));
    const kept = { vzeroupper: 16, vzeroall: 0 }[spelling.mnemonic];
    for (let register = 0; kept !== undefined && register < 16; register++)
      after.push({ at: offsetOf('zmm', register) + kept, bytes: ZEROS.subarray(kept) });
    this.flags();

    const instruction = instructionOf(spelling, {
      registers,
      memory: memory && located && { ...memory, address: located.address },
      immediate: placement.variation?.immediate ?? immediateOf(layout, inputs),
      rounding: roundingOf(layout, inputs),
    });
    const { features } =
      (memory && spelling.memoryForms.get(memory.slot)) ?? spelling.opcode ?? spelling.form;
    const window = located?.window ?? USUAL_WINDOW;
    return {
      placement,
      instruction,
      features,
      window,
      before,
      after,
      tolerances,
      fault: undefined,
      layout,
      inputs,
      expected,
      outputs,
    };
  }
}

/** The case, if its instruction raises `fault` and changes nothing. It still names its destination. */
export function faulting(one: MachineCase, fault: Exception): MachineCase {
  const kept = one.after.map(({ at, bytes }) => ({
    at,
    bytes: BACKGROUND.subarray(at, at + bytes.length),
  }));
  const before = [...kept, ...one.before];
  const tolerances = [
    ...one.tolerances.filter(({ at }) => at === MXCSR),
    ...(one.placement.variation?.unsettled?.(one) ?? []),
  ];
  return { ...one, fault, before, after: [], tolerances, outputs: [] };
}

/** `inputs` has a record for each placement, whose values fit it. */
export function buildCases(
  layout: Layout,
  inputs: Buffer,
  placements: readonly Placement[],
  ignored: readonly Ignorable[],
): MachineCase[] {
  const expected = modelled(layout, inputs);
  const answers = new Map<Intrinsic, Buffer>();
  return placements.map((placement, index) => {
    const ask: Ask = (sibling) => {
      const other = layoutOf(sibling, 0);
      const records = answers.get(sibling) ?? modelled(other, inputs);
      answers.set(sibling, records);
      return recordAt(other, records, index)[other.result?.at ?? 0];
    };
    const [given, outcome] = [recordAt(layout, inputs, index), recordAt(layout, expected, index)];
    const built = new CaseBuilder(placement, layout, given, outcome, ask, ignored).build();
    const { amend, fault } = placement.variation ?? {};
    const one = amend?.(built) ?? built;
    return fault === undefined ? one : faulting(one, fault);
  });
}
