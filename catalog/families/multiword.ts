// The steps of arithmetic on numbers of many words. The models are in native/model/multiword.h.
import type { Family } from '../family';
import { onIntegers } from './bits';

const SUM = 'Stores `a + b` in `out`, plus 1 unless `c_in` is zero, and gives the carry.';
const DIFFERENCE = 'Stores `a - b` in `out`, less 1 unless `c_in` is zero, and gives the borrow.';

const CARRIES = [
  ['addcarry', 'sse2', 'adc', 'Adc', 'AddCarry', SUM],
  ['addcarryx', 'adx', 'adcx', 'Adcx', 'AddCarry', SUM],
  ['subborrow', 'sse2', 'sbb', 'Sbb', 'SubBorrow', DIFFERENCE],
] as const;

export const multiword: readonly Family[] = [
  ...CARRIES.map(([name, feature, wraps, call, model, summary]): Family => ({
    ...onIntegers(name, feature, 'uint8(uint8 c_in, s a, s b, * out)'),
    summary,
    memory: { writes: true },
    wraps,
    call: `${call}(...)`,
    model: `${model}<{U}>`,
  })),
  {
    ...onIntegers('mulx', 'bmi2', 's(s a, s b, * hi)'),
    summary: 'Gives the low half of `a * b`, and stores the high half in `hi`.',
    memory: { writes: true },
    wraps: 'mulx',
    call: 'Mulx(...)',
    model: 'Mulx<{U}>',
  },
  ...(
    [
      ['lo', 'low', 0],
      ['hi', 'high', 1],
    ] as const
  ).map(([word, half, index]): Family => ({
    name: `madd52${word}`,
    summary: `Multiplies the low 52 bits of the lanes of \`b\` and \`c\`, and adds the ${half} 52 bits of each product to \`a\`.`,
    forms: 'epu64: ifma',
    signature: 'v(v a, v b, v c)',
    instruction: `pmadd52${half[0]}uq`,
    operands: '=a, b, c',
    model: `Lanewise<Madd52<${index}>>`,
    pinned: true,
  })),
];
