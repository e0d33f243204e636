// The engines, distributions and `Random` objects that a function uses, and the room for their work.
import { handleClassOf } from '../../../../random-core/compilable';
import type { HandleClass } from '../../../../random-core/compilable';
import { arrayAt } from '../../../ir/layout';
import type { Value } from '../../../ir/nodes';
import type { Compilation } from '../compilation';
import { GivenHandle } from '../outside/exits';
import { nextArray } from '../outside/externals';
import type { Term } from '../terms';

const MOST_WORKSPACE_BYTES = 2 ** 26;

export interface GeneratorSlot {
  readonly handles: HandleClass;
  /** The number of its input, or the outer value itself. */
  readonly source: number | object;
  /** The place of its buffer among the call's arrays, if it is drawn from. */
  buffer: number | undefined;
  /** Where in the workspace the windows are that depend on it. */
  readonly windows: number[];
  /** Those that were found on an input's prototype. */
  readonly methods: string[];
}

export const givenIn = (term: Term): GivenHandle | undefined =>
  term.kind === 'constant' && term.value instanceof GivenHandle ? term.value : undefined;

export const handlesOf = (term: Term): HandleClass | undefined =>
  givenIn(term)?.handles ?? (term.kind === 'constant' ? handleClassOf(term.value) : undefined);

export class Generators {
  /** By what they hold: the family of calls, and its arguments. */
  readonly windows = new Map<string, number>();
  readonly slots: GeneratorSlot[] = [];
  private readonly byHandle = new Map<unknown, GeneratorSlot>();

  constructor(private readonly c: Compilation) {}

  slotOf(term: Term): GeneratorSlot | undefined {
    const handles = handlesOf(term);
    if (handles === undefined || term.kind !== 'constant') return undefined;
    let slot = this.byHandle.get(term.value);
    if (slot === undefined) {
      slot = {
        handles,
        source: givenIn(term)?.input.id ?? (term.value as object),
        buffer: undefined,
        windows: [],
        methods: [],
      };
      this.byHandle.set(term.value, slot);
      this.slots.push(slot);
      this.c.inputs.keepsValues = true;
      this.c.workspace.reserve(0);
    }
    return slot;
  }

  /** The address of the generator's buffer. What is no generator gets memory that reads as one at position 0. */
  bufferOf(generator: Term): Value {
    const { c } = this;
    const slot = this.slotOf(generator);
    if (slot === undefined) return c.workspace.addressOf(c.workspace.reserve(8));
    return c.b.input('int', arrayAt((slot.buffer ??= nextArray(c))));
  }

  /** Gives an offset in the workspace. */
  reserve(bytes: number): number {
    const { c } = this;
    if (c.workspace.bytes + bytes <= MOST_WORKSPACE_BYTES) return c.workspace.reserve(bytes);
    const problem = `the random numbers that are made ahead would take more than ${MOST_WORKSPACE_BYTES} bytes`;
    return c.refuse(`${problem}. Draw standard values, and scale them`, RangeError);
  }
}
