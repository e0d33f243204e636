// The engines, distributions and `Random` objects that a function uses, and the room for their work.
import { DESCRIPTION } from '../../../../errors';
import { handleClassOf } from '../../../../random-core/compilable';
import type { HandleClass } from '../../../../random-core/compilable';
import type { Value } from '../../../ir/nodes';
import type { Agenda, Slot, Task } from '../../../runtime/lender';
import type { Compilation } from '../compilation';
import { termOf } from '../constants';
import type { ArrayTerm, Term } from '../terms';

const MOST_WORKSPACE_BYTES = 2 ** 26;

/** Stands for a handle that is an argument, as the value of an outer term. */
export class GivenHandle {
  readonly [DESCRIPTION]: string;

  constructor(
    readonly index: number,
    readonly handles: HandleClass,
    readonly prototype: object,
  ) {
    this[DESCRIPTION] = handles.description;
  }
}

export const givenIn = (term: Term): GivenHandle | undefined =>
  term.kind === 'outer' && term.value instanceof GivenHandle ? term.value : undefined;

export const handlesOf = (term: Term): HandleClass | undefined =>
  givenIn(term)?.handles ?? (term.kind === 'outer' ? handleClassOf(term.value) : undefined);

export class Generators {
  /** By what they hold: the family of calls, and its arguments. */
  readonly windows = new Map<string, number>();
  private readonly slots = new Map<unknown, Slot>();
  private readonly tapes = new Map<Slot | undefined, ArrayTerm>();
  private readonly tasks: Task[] = [];
  private workspace: ArrayTerm | undefined;
  private bytes = 0;

  constructor(private readonly c: Compilation) {}

  /** A place among the call's arrays. Until something takes it, it reads as a tape at position 0. */
  private newArray(): ArrayTerm {
    return termOf(this.c, new Uint8Array(8)) as ArrayTerm;
  }

  slotOf(term: Term): Slot | undefined {
    const handles = handlesOf(term);
    if (handles === undefined || term.kind !== 'outer') return undefined;
    let slot = this.slots.get(term.value);
    if (slot === undefined) {
      const source = givenIn(term)?.index ?? (term.value as object);
      slot = { handles, source, tape: undefined, windows: [], methods: [] };
      this.slots.set(term.value, slot);
    }
    return slot;
  }

  numberOf(slot: Slot): number {
    return [...this.slots.values()].indexOf(slot);
  }

  /** The address of the generator's tape. */
  tapeOf(generator: Term): Value {
    const slot = this.slotOf(generator);
    const tape = this.tapes.get(slot) ?? this.newArray();
    this.tapes.set(slot, tape);
    if (slot) slot.tape = tape.index.n;
    return tape.address;
  }

  /** Gives an offset in the workspace. */
  reserve(bytes: number): number {
    const offset = this.bytes;
    this.bytes += 8 * Math.ceil(bytes / 8);
    if (this.bytes <= MOST_WORKSPACE_BYTES) return offset;
    this.c.refuse(
      `the random numbers that are made ahead would take more than ${MOST_WORKSPACE_BYTES} bytes. ` +
        'Draw standard values, and scale them',
      RangeError,
    );
  }

  addressOf(offset: number): Value {
    return this.c.b.add((this.workspace ??= this.newArray()).address, offset);
  }

  /** Gives its number. */
  add(task: Task): number {
    this.workspace ??= this.newArray();
    return this.tasks.push(task) - 1;
  }

  /** Undefined if no generator is used. */
  get agenda(): Agenda | undefined {
    const { workspace, tasks, bytes } = this;
    return (
      workspace && { slots: [...this.slots.values()], tasks, bytes, workspace: workspace.index.n }
    );
  }
}
