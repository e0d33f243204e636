// Reductions of a register to one value. They are composites: see native/intrinsics/reduce.h for
// the instructions and native/model/reduction.h for the model.
import type { Family } from '../family';
import { scalarType } from '../lanes';

const SIGNED = 'epi8 epi16: bw 128 256; epi32 epi64: f 512';
const UNSIGNED = 'epu8 epu16: bw 128 256; epu32 epu64: f 512';
const FLOAT = 'ps pd: f 512';

const OPERATIONS = [
  ['add', 'Add', 'Adds all lanes', [SIGNED, FLOAT]],
  ['mul', 'Mul', 'Multiplies all lanes', [SIGNED, FLOAT]],
  ['min', 'Min', 'Finds the smallest lane', [SIGNED, UNSIGNED, FLOAT]],
  ['max', 'Max', 'Finds the largest lane', [SIGNED, UNSIGNED, FLOAT]],
  ['and', 'And', 'Keeps the bits that all lanes have', [SIGNED]],
  ['or', 'Or', 'Keeps the bits that any lane has', [SIGNED]],
] as const;

export const reduction: readonly Family[] = OPERATIONS.flatMap(([name, step, what, rows]) =>
  rows.map((forms): Family => {
    const float = forms === FLOAT;
    const order = float ? ', combining the low half with the high half until one is left' : '';
    return {
      name: `reduce_${name}`,
      summary: `${what}${order}.`,
      forms,
      signature: 's(v a)',
      masks: ['mask'],
      call: ({ lane }) => `Reduce<${float ? scalarType(lane) : '{T}'}, Step::k${step}>(...)`,
      model: `ReduceLanes<{T}, Step::k${step}>`,
      mxcsr: float,
    };
  }),
);
