// The cases for an intrinsic: a sequence that depends on the seed and its name alone.
import type { Intrinsic } from '../../../types/catalog';
import { DEFAULT_MXCSR } from '../../intrinsics/frame';
import { MXCSR_AT, layoutOf } from '../layout';
import type { Field, Layout } from '../layout';
import type { Modes } from '../types';
import { Chance } from './chance';
import { operandFiller } from './operands';
import * as roles from './roles';
import type { Draft, Filler } from './roles';

const GATHER_BYTES = 128;
/** After what a store may write, to catch one that is too wide. */
const SPARE_BYTES = 8;

function bufferLength({ memory }: Intrinsic): number {
  if (memory === undefined) return 0;
  if (memory.index !== undefined) return GATHER_BYTES;
  return Math.max(1, memory.elements) * memory.elementBytes + (memory.writes ? SPARE_BYTES : 0);
}

/** By family, the parameters besides `count` that hold a number of bits. */
const COUNTS: Readonly<Record<string, readonly string[] | undefined>> = {
  rolv: ['b'],
  rorv: ['b'],
  shldv: ['c'],
  shrdv: ['c'],
  bextr: ['start', 'len'],
  bzhi: ['index'],
};

function roleOf(draft: Draft, field: Field, index: number): Filler | undefined {
  const { intrinsic, parameters } = draft.layout;
  if (index === intrinsic.mask) return roles.mask(draft, field, intrinsic.lanes);
  if (field.type.startsWith('__mmask')) return roles.mask(draft, field, 8 * field.bytes);
  if (intrinsic.family === 'setcsr') return roles.mxcsr(draft, field.at);
  if (intrinsic.topic === 'text' && field.type === 'int32') return roles.length(draft, field);
  if (field.name === 'count' || COUNTS[intrinsic.family]?.includes(field.name)) {
    return roles.counts(draft, field, 8 * parameters[0].laneBytes);
  }
  if (intrinsic.family === 'bextr2' && field.name === 'control') {
    return roles.counts(draft, { ...field, laneBytes: 1 }, 8 * field.bytes);
  }
  return undefined;
}

/** In the order in which they must run. */
function fillersOf(draft: Draft): Filler[] {
  const { layout, chance, record, view } = draft;
  const { intrinsic, parameters } = layout;
  const fillers = [
    roles.immediates(
      draft,
      parameters.filter(({ values }) => values),
    ),
  ];
  if (intrinsic.mxcsr) fillers.push(roles.mxcsr(draft));

  const data: Field[] = [];
  parameters.forEach((field, index) => {
    if (field.values || index === intrinsic.memory?.index) return;
    const filler = roleOf(draft, field, index);
    if (filler) fillers.push(filler);
    else data.push(field);
  });
  if (intrinsic.topic === 'text') fillers.push(roles.strings(draft, data[0], data[1]));
  else fillers.push(operandFiller(chance, record, view, data, intrinsic));

  const index = intrinsic.memory?.index;
  if (index !== undefined) fillers.push(roles.indices(draft, parameters[index]));
  return fillers;
}

export class Inputs {
  readonly layout: Layout;
  readonly #record: Buffer;
  readonly #fillers: readonly Filler[];

  /** Each `stream` has a sequence of its own. */
  constructor(intrinsic: Intrinsic, seed: number, modes: Modes = 'all', stream = intrinsic.name) {
    const length = bufferLength(intrinsic);
    const layout = (this.layout = layoutOf(intrinsic, length));
    const record = (this.#record = Buffer.alloc(layout.stride));
    record.writeUInt32LE(DEFAULT_MXCSR, MXCSR_AT);
    for (const { lengthAt } of layout.pointers) record.writeUInt32LE(length, lengthAt);
    const view = new DataView(record.buffer, record.byteOffset, record.length);
    this.#fillers = fillersOf({ layout, record, view, modes, chance: new Chance(seed, stream) });
  }

  /** Fills `records` with the next cases. */
  fill(records: Buffer): void {
    for (let start = 0; start < records.length; start += this.layout.stride) {
      for (const filler of this.#fillers) filler();
      records.set(this.#record, start);
    }
  }
}

/** Enough for every combination of immediates `rounds` times, and more where MXCSR plays a part. */
export function defaultCases(
  { parameters, mxcsr }: Intrinsic,
  least: number,
  rounds: number,
): number {
  if (parameters.length === 0 && !mxcsr) return 1;
  const combinations = parameters.reduce((count, { values }) => count * (values?.length ?? 1), 1);
  return Math.max(mxcsr ? 4 * least : least, rounds * combinations);
}
