// Making registers from scalars, and casts. The models are in native/model/move.h.
import { INTEGERS, prefix } from '../family';
import type { Family, Form } from '../family';

const everyLane = ({ count }: Form): string =>
  `v(${Array.from({ length: count }, (_, index) => `s e${count - 1 - index}`).join(', ')})`;

/** Before AVX-512 the suffix is `epi64x`, since `epi64` took MMX registers. */
const withX = (name: string) => (form: Form) =>
  `${name}_{suffix}${form.lane.suffix === 'epi64' && form.width < 512 ? 'x' : ''}`;

const everyWidth = (suffixes: string): string =>
  `${suffixes}: sse 128; ${suffixes}: avx f 256 512 unmasked`;

const ORDERS = [
  ['set', 'highest', 'Set'],
  ['setr', 'lowest', 'Setr'],
] as const;

const sets = ORDERS.flatMap(([name, first, model]): Family[] => [
  {
    name,
    spelling: withX(name),
    summary: `Makes a register from its lanes, the ${first} first.`,
    forms:
      name === 'set'
        ? everyWidth(`${INTEGERS} ps pd`)
        : `${everyWidth('epi32 ps pd')}; epi64: avx f 256 512 unmasked; epi8 epi16: sse2 128; epi8 epi16: avx 256`,
    signature: everyLane,
    model: `${model}<sizeof({U})>`,
  },
  {
    name: `${name}4`,
    summary: `Repeats four lanes, the ${first} first.`,
    forms: 'epi32 epi64 ps pd: f 512 unmasked',
    signature: 'v(s d, s c, s b, s a)',
    model: `${model}<sizeof({U})>`,
  },
  ...Object.entries({ m128: 'ps', m128d: 'pd', m128i: 'si' }).map(([word, suffix]): Family => ({
    name,
    spelling: `${name}_${word}`,
    summary: 'Joins two halves.',
    forms: `${suffix}: avx 256`,
    signature: name === 'set' ? 'v(x hi, x lo)' : 'v(x lo, x hi)',
    model: `${model}<16>`,
  })),
]);

const set1: Family = {
  name: 'set1',
  spelling: withX('set1'),
  summary: 'Puts `a` in every lane.',
  forms: everyWidth(`${INTEGERS} ps pd`),
  signature: 'v(s a)',
  model: 'Broadcast<sizeof({U})>',
};

const zeros = (
  [
    ['setzero', 'Gives a register of zeros.', 'si: sse2 128; si: avx f 256 512 unmasked'],
    ['undefined', 'Gives zeros, where C leaves the bits open.', 'si: sse2 128; si: avx 256'],
  ] as const
).flatMap(([name, summary, integers]): Family[] => {
  const common = {
    name,
    summary,
    signature: 'v()',
    model: 'Nothing',
    call: (form: Form) => `${prefix(form)}_setzero_${form.lane.float ? '{suffix}' : 'si{width}'}()`,
  };
  return [
    { ...common, forms: `${everyWidth('ps pd')}; ${integers}; epi32: f 512 unmasked` },
    { ...common, forms: 'ps: f 512 unmasked', spelling: name },
  ];
});

const KINDS = ['ps', 'pd', 'si'] as const;
const WIDE = 'avx f 256 512 unmasked';

const retypings = KINDS.flatMap((from) =>
  KINDS.filter((to) => to !== from).map((to): Family => ({
    name: 'cast',
    spelling: `cast${from === 'si' ? 'si{width}' : from}_{suffix}`,
    summary: 'Gives the same bits as another register type.',
    forms: `${to}: sse2 128; ${to}: ${WIDE}`,
    signature: `v(v:${from} a)`,
    model: ({ width }) => `Copy<${width / 8}>`,
  })),
);

const resizings = KINDS.flatMap((kind) =>
  ([128, 256] as const).flatMap((narrow): Family[] => {
    const register = narrow === 128 ? 'x' : 'y';
    const common = {
      forms: `${kind}: ${narrow === 128 ? WIDE : 'f 512 unmasked'}`,
      model: `Copy<${narrow / 8}>`,
    };
    const widening = `${kind}${narrow}_${kind}{width}`;
    return [
      {
        ...common,
        name: 'cast',
        spelling: `cast${kind}{width}_${kind}${narrow}`,
        summary: `Keeps the low ${narrow} bits.`,
        signature: `${register}(v a)`,
      },
      ...['cast', 'zext'].map((name) => ({
        ...common,
        name,
        spelling: `${name}${widening}`,
        summary: `Widens with zeros${name === 'cast' ? ', where C leaves the upper bits open' : ''}.`,
        signature: `v(${register} a)`,
        call: `_mm{width}_zext${widening}(a)`,
      })),
    ];
  }),
);

export const construct: readonly Family[] = [
  ...sets,
  set1,
  { ...set1, spelling: 'set_{suffix}1', forms: 'ps pd: sse 128' },
  {
    ...set1,
    spelling: undefined,
    forms: `${INTEGERS}: avx512 masked`,
    instruction: 'pbroadcast{t}',
    pinned: true,
  },
  {
    name: 'set',
    summary: 'Puts `a` in lane 0 and zeroes the rest.',
    forms: 'ss sd: sse',
    signature: 'v(s a)',
    model: 'Copy<sizeof({U})>',
  },
  ...zeros,
  ...retypings,
  ...resizings,
];
