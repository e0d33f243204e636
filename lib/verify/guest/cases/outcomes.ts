// The outcomes of records, from the scalar model or from a stand-in's own.
import { layoutOf, recordAt } from '../../layout';
import type { Layout } from '../../layout';
import { laneBits } from '../../strictness';
import { model } from '../../subjects/native';
import type { Batch } from '../../subjects/subject';
import { standInNamed } from './stand-ins';
import type { Compute } from './stand-ins';

function compute(layout: Layout, record: Buffer, outcome: Compute): void {
  const { parameters, result, pointers } = layout;
  const args = parameters.map((field) =>
    laneBits({ ...field, laneBytes: Math.min(field.bytes, 8) }, record, 0),
  );
  outcome(args).forEach((value, index) => {
    const { at, bytes, laneBytes } = index === 0 && result ? result : pointers[0];
    const word = new Uint8Array(BigUint64Array.of(value).buffer);
    record.set(word.subarray(0, index === 0 ? bytes : laneBytes), at);
  });
}

export function modelled(layout: Layout, inputs: Buffer): Buffer {
  const own = standInNamed(layout.intrinsic.name)?.model;
  if (typeof own === 'object') return modelled(layoutOf(own, 0), inputs);
  const batch: Batch = { layout, records: Buffer.from(inputs) };
  if (own === undefined) model.run([batch]);
  for (let index = 0; own && index * layout.stride < inputs.length; index++)
    compute(layout, recordAt(layout, batch.records, index), own);
  for (const { message } of batch.troubles?.values() ?? [])
    throw new Error(`immintrin: the model refused a case of ${layout.intrinsic.name}: ${message}`);
  return batch.records;
}
