// Loads and stores of neighbouring elements. The models are in native/model/memory.h.
import { INTEGERS } from '../family';
import type { Family, Form } from '../family';

const load = { signature: 'v(* mem_addr)', model: 'Load<{U}>' };
const store = { signature: 'void(* mem_addr, v a)', model: 'Store<{U}>', masks: ['mask'] } as const;

const OLD = 'ps pd: sse; si: sse2 128; si: avx 256';
const WHOLE = 'ps pd: sse f; si: sse2 128; si: avx f 256 512 unmasked';

const move = (alignment: 'a' | 'u') => (form: Form) => {
  if (form.lane.float) return `mov${alignment}{t}`;
  if (form.lane.typed) return `movdq${alignment}{bits}`;
  return `movdq${alignment}${form.width === 512 ? 32 : ''}`;
};

const wholeRegisters = (
  [
    ['load', 'Loads', load],
    ['store', 'Stores', store],
  ] as const
).flatMap(([name, verb, common]): Family[] => [
  {
    ...common,
    name,
    summary: `${verb} a register. Unlike in C, any address will do.`,
    forms: `${WHOLE}; epi32 epi64: f`,
    instruction: move('a'),
    memory: { aligned: true },
  },
  {
    ...common,
    name: `${name}u`,
    summary: `${verb} a register.`,
    forms: `${WHOLE}; ${INTEGERS}: avx512`,
    instruction: move('u'),
  },
  {
    ...common,
    name,
    summary: `${verb} lane 0 alone.`,
    forms: 'ss sd: sse f',
    instruction: 'mov{t}',
  },
  ...[16, 32, 64].map((bits): Family => ({
    ...common,
    name: `${name}u`,
    spelling: `${name}u_si${bits}`,
    summary: `${verb} the low ${bits} bits alone.`,
    forms: `epi${bits}: sse2 128`,
    lanes: () => 1,
    instruction: bits === 16 ? undefined : 'mov{t}',
  })),
  {
    ...common,
    name: `${name}l`,
    summary: `${verb} the low 64 bits alone.`,
    forms: 'epi64: sse2 128',
    lanes: () => 1,
    instruction: 'movq',
  },
  {
    name: `${name}r`,
    summary: `${verb} a register with its lanes in reverse order.`,
    forms: 'ps pd: sse 128',
    signature: common.signature,
    memory: { aligned: true },
    model: name === 'load' ? 'Loadr<{U}>' : 'Storer<{U}>',
  },
  ...Object.entries({ m128: 'ps', m128d: 'pd', m128i: 'si' }).map(([word, suffix]): Family => ({
    name: `${name}u2`,
    spelling: `${name}u2_${word}`,
    summary: `${verb} the two halves at separate addresses.`,
    forms: `${suffix}: avx 256`,
    signature: common.signature.replace('* mem_addr', '* hiaddr, * loaddr'),
    memory: { elements: 1, elementBytes: 16 },
    model: name === 'load' ? 'Loadu2' : 'Storeu2',
  })),
]);

const repeat = {
  summary: 'Loads one element into every lane.',
  signature: load.signature,
  memory: { elements: 1 },
  model: 'LoadRepeated<sizeof({U})>',
};

const repeats: Family[] = [
  ...['1_{suffix}', '_{suffix}1'].flatMap((ending): Family[] => [
    { ...repeat, name: 'load1', spelling: `load${ending}`, forms: 'ps pd: sse 128' },
    {
      name: 'store1',
      spelling: `store${ending}`,
      summary: 'Stores lane 0 in every element of 16 bytes.',
      forms: 'ps pd: sse 128',
      signature: store.signature,
      memory: { aligned: true },
      model: 'Store1<{U}>',
    },
  ]),
  { ...repeat, name: 'loaddup', forms: 'pd: sse3 128', instruction: 'movddup' },
  ...Object.entries({ ss: 'ps: avx', sd: 'pd: avx 256' }).map(([word, forms]): Family => ({
    ...repeat,
    name: 'broadcast',
    spelling: `broadcast_${word}`,
    forms,
    instruction: `broadcast${word}`,
  })),
  {
    ...repeat,
    name: 'broadcast',
    summary: 'Loads 128 bits into both halves.',
    forms: 'ps pd: avx 256',
    instruction: 'broadcastf128',
    memory: { elements: 1, elementBytes: 16 },
    model: 'LoadRepeated<16>',
  },
];

const halves = (['l', 'h'] as const).flatMap((half, lane): Family[] => {
  const common = { forms: 'pd: sse2 128', instruction: `mov${half}{t}`, memory: { elements: 1 } };
  const doubles = [
    {
      ...common,
      name: `load${half}`,
      summary: `Loads lane ${lane} and keeps the other of \`a\`.`,
      signature: 'v(v a, * mem_addr)',
      model: `LoadHalf<${lane}>`,
    },
    {
      ...common,
      name: `store${half}`,
      summary: `Stores lane ${lane} alone.`,
      signature: store.signature,
      model: `StoreHalf<${lane}>`,
    },
  ];
  const floats = doubles.map((family) => ({
    ...family,
    spelling: `${family.name}_pi`,
    summary: family.summary
      .replace(`lane ${lane}`, `lanes ${2 * lane} and ${2 * lane + 1}`)
      .replace('other', 'others'),
    forms: 'ps: sse 128',
    memory: { elements: 2 },
  }));
  return [...doubles, ...floats];
});

const streams: Family[] = [
  {
    ...store,
    name: 'stream',
    summary: 'Stores a register, with a hint to keep it out of the caches.',
    forms: `${OLD}; ps pd si: f 512 unmasked`,
    instruction: ({ lane }) => (lane.float ? 'movnt{t}' : 'movntdq'),
    memory: { aligned: true },
  },
  {
    ...store,
    name: 'stream',
    spelling: 'stream_si{bits}',
    summary: 'Stores an integer, with a hint to keep it out of the caches.',
    forms: 'epi32 epi64: sse2 128',
    signature: 'void(* mem_addr, s a)',
    lanes: () => 1,
    instruction: 'movnti',
  },
  {
    ...load,
    name: 'stream_load',
    summary: 'Loads a register, with a hint to keep it out of the caches.',
    forms: 'si: sse4.1 f unmasked',
    instruction: 'movntdqa',
    memory: { aligned: true },
  },
  {
    ...load,
    name: 'lddqu',
    summary: 'Loads a register that may cross a cache line.',
    forms: 'si: sse3 128; si: avx 256',
    instruction: 'lddqu',
  },
];

const bySigns = {
  forms: 'ps pd: avx; epi32 epi64: avx2',
  instruction: ({ lane }: Form) => (lane.float ? 'maskmov{t}' : 'pmaskmov{t}'),
};

const selective: Family[] = [
  {
    ...bySigns,
    name: 'maskload',
    summary: 'Loads the lanes whose top bit is set in `mask`; the others are zero.',
    signature: 'v(* mem_addr, v:int mask)',
    operands: 'r, mask, mem_addr',
    model: 'BySigns<{U}, Load<{U}>>',
  },
  {
    ...bySigns,
    name: 'maskstore',
    summary: 'Stores the lanes whose top bit is set in `mask`.',
    signature: 'void(* mem_addr, v:int mask, v a)',
    model: 'BySigns<{U}, Store<{U}>>',
    sources: 'mem_addr, a, mask',
  },
  {
    name: 'maskmoveu',
    spelling: 'maskmoveu_si128',
    summary: 'Stores the bytes whose top bit is set in `mask`.',
    forms: 'epi8: sse2 128',
    signature: 'void(v a, v mask, * mem_addr)',
    instruction: 'maskmovdqu',
    fixed: { mem_addr: 'rdi' },
    model: 'BySigns<{U}, Store<{U}>>',
    sources: 'mem_addr, a, mask',
  },
  {
    ...load,
    name: 'expandloadu',
    summary: 'Loads neighbouring elements into the lanes that `k` selects.',
    forms: 'epi32 epi64 ps pd: f masked; epi8 epi16: vbmi2 masked',
    instruction: ({ lane }) => (lane.float ? 'expand{t}' : 'pexpand{t}'),
    memory: { packed: true },
    model: 'Expandloadu<{U}>',
  },
  {
    ...store,
    name: 'compressstoreu',
    summary: 'Stores the lanes that `k` selects side by side.',
    forms: 'epi32 epi64 ps pd: f masked; epi8 epi16: vbmi2 masked',
    signature: 'void(* base_addr, v a)',
    instruction: ({ lane }) => (lane.float ? 'compress{t}' : 'pcompress{t}'),
    memory: { packed: true },
    model: 'Compressstoreu<{U}>',
  },
];

export const memory: readonly Family[] = [
  ...wholeRegisters,
  ...repeats,
  ...halves,
  ...streams,
  ...selective,
];
