// Each maths function as an entry of the catalog's form, so that argument checks, traces and the
// compiler take it for one more intrinsic until it is expanded. Their ids follow the intrinsics' own.
import type { Intrinsic } from '../../types/catalog';
import { intrinsicNamed, signatureTable } from '../intrinsics/catalog';
import { MATHS } from './functions';
import type { MathsFunction } from './functions';

const FIRST = signatureTable.names.length;

export const functionWithId = (id: number): MathsFunction => MATHS[id - FIRST];

/** The intrinsic that writes a second result. */
export function storeOf({ width, lane }: MathsFunction): Intrinsic {
  const suffix = lane === 'f32' ? 'ps' : lane === 'f64' ? 'pd' : `si${width}`;
  return intrinsicNamed(`_mm${width === 128 ? '' : width}_storeu_${suffix}`);
}

export function entryWithId(id: number): Intrinsic {
  const f = functionWithId(id);
  return {
    ...f,
    id,
    family: 'maths',
    topic: 'maths',
    meaning: 'Maths',
    sources: [],
    features: [],
    lanes: f.width / Number(f.lane.slice(1)),
    scalar: false,
    lanewise: false,
    memory: f.parameters[0].type === 'pointer' ? storeOf(f).memory : undefined,
    mxcsr: true,
    control: false,
    anyNaN: false,
  };
}
