// The engines, distributions and `Random` objects that a function uses, and the room for their work.
import { handleClassOf } from '../../../../random-core/compilable';
import type { HandleClass } from '../../../../random-core/compilable';
import { arrayAt } from '../../../ir/layout';
import type { Value } from '../../../ir/nodes';
import type { Compilation } from '../compilation';
import { GivenHandle } from '../outside/exits';
import { nextArray } from '../outside/externals';
import { sampleOf } from '../terms';
import type { Term } from '../terms';

const MOST_WORKSPACE_BYTES = 2 ** 26;

export interface GeneratorSlot {
  readonly handles: HandleClass;
  /** The number of its input, or the outer value itself. For a list, the number of its column. */
  readonly source: number | object;
  readonly isList: boolean;
  /** A parallel loop uses the list. */
  isParallel: boolean;
  /** The place of its buffer among the call's arrays, or of a list's buffers, if it is drawn from. */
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
    const column = term.kind === 'item' ? term.column : undefined;
    const handles = column ? handleClassOf(column.samples[0]) : handlesOf(term);
    if (handles === undefined || (column && !handles.isGenerator)) return undefined;
    const key = column ?? (sampleOf(term) as object);
    let slot = this.byHandle.get(key);
    if (slot === undefined) {
      slot = {
        handles,
        source: column?.id ?? givenIn(term)?.input.id ?? key,
        isList: column !== undefined,
        isParallel: false,
        buffer: undefined,
        windows: [],
        methods: [],
      };
      this.byHandle.set(key, slot);
      this.slots.push(slot);
      this.c.inputs.keepsValues = true;
      this.c.workspace.reserve(0);
    }
    slot.isParallel ||= slot.isList && this.c.iteration !== undefined;
    return slot;
  }

  /** The address of the generator's buffer. What is no generator gets memory that reads as one at position 0. */
  bufferOf(generator: Term): Value {
    const { c } = this;
    const slot = this.slotOf(generator);
    if (slot === undefined) return c.workspace.addressOf(c.workspace.reserve(8));
    const { b } = c;
    const address = b.input('int', arrayAt((slot.buffer ??= nextArray(c))));
    if (generator.kind !== 'item') return address;
    const entry = b.element(address, generator.value, 16);
    return b.access('each item has a buffer', () => b.load('int', entry));
  }

  /** Gives an offset in the workspace. */
  reserve(bytes: number): number {
    const { c } = this;
    if (c.workspace.bytes + bytes <= MOST_WORKSPACE_BYTES) return c.workspace.reserve(bytes);
    const problem = `the random numbers that are made ahead would take more than ${MOST_WORKSPACE_BYTES} bytes`;
    return c.refuse(`${problem}. Draw standard values, and scale them`, RangeError);
  }
}
