// Blends, broadcasts, extractions and insertions. The models are in native/model/move.h.
import { INTEGERS, UNARY } from '../family';
import type { Family } from '../family';
import { laneOf, mnemonicSuffix } from '../lanes';

const blends: Family[] = [
  {
    name: 'blend',
    summary: 'Takes a lane from `b` where its bit in `imm8` is set, and from `a` elsewhere.',
    forms: 'ps pd epi16: sse4.1; epi32: avx2',
    signature: 'v(v a, v b, 0..{each} imm8)',
    instruction: ({ lane }) => (lane.float ? 'blend{t}' : 'pblend{t}'),
    model: 'Blend<{U}>',
  },
  {
    name: 'blendv',
    summary:
      'Takes a lane from `b` where that of `mask` has its top bit set, and from `a` elsewhere.',
    forms: 'ps pd epi8: sse4.1',
    signature: 'v(v a, v b, v mask)',
    instruction: ({ lane }) => (lane.float ? 'blendv{t}' : 'pblendvb'),
    fixed: { mask: 'xmm0' },
    model: 'Lanewise<Blendv<{U}>>',
    pinned: true,
  },
  {
    name: 'blend',
    summary: 'Takes the lanes of `b` that `k` selects.',
    forms: `${INTEGERS} ps pd: avx512 masked`,
    masks: ['mask'],
    mergeFrom: 'a',
    instruction: ({ lane }) => (lane.float ? 'blendm{t}' : 'pblendm{t}'),
    model: 'Lanewise<Same<{U}>>',
    sources: 'b',
    pinned: true,
  },
  {
    name: 'mov',
    summary: 'Copies the lanes of `a`.',
    forms: `${INTEGERS} ps pd: avx512 masked`,
    signature: UNARY,
    instruction: ({ lane }) =>
      lane.float ? 'mova{t}' : `movdq${lane.bits < 32 ? 'u' : 'a'}{bits}`,
    model: 'Lanewise<Same<{U}>>',
    pinned: true,
  },
  {
    name: 'move',
    summary: 'Copies `b`.',
    forms: 'ss sd: sse f',
    instruction: 'mov{t}',
    model: 'Lanewise<Same<{U}>>',
    sources: 'b',
    pinned: true,
  },
  {
    name: 'move',
    summary: 'Copies the low 64 bits and zeroes the rest.',
    forms: 'epi64: sse2 128',
    signature: UNARY,
    instruction: 'movq',
    model: 'Copy<8>',
    pinned: true,
  },
];

const laneBroadcast = {
  summary: 'Copies lane 0 of `a` to every lane.',
  signature: 'v(x a)',
  model: 'Broadcast<sizeof({U})>',
  pinned: true,
};

/** Blocks of lanes: Intel's word, the lane suffix, the block's bits and its AVX-512 extension. */
const BLOCKS = (['f', 'i'] as const).flatMap((kind) =>
  (
    [
      [32, 4, 'f'],
      [64, 2, 'dq'],
      [32, 8, 'dq'],
      [64, 4, 'f'],
    ] as const
  ).map(([bits, lanes, extension]) => {
    const suffix = kind === 'i' ? `epi${bits}` : bits === 32 ? 'ps' : 'pd';
    const wide = bits * lanes === 256;
    return {
      word: `${kind}${bits}x${lanes}`,
      bits: bits * lanes,
      forms: `${suffix}: ${extension} ${wide ? '' : '256'} 512`,
    };
  }),
);

const broadcasts: Family[] = [
  ...INTEGERS.split(' ').map((suffix): Family => ({
    ...laneBroadcast,
    name: `broadcast${mnemonicSuffix(laneOf(suffix))}`,
    forms: `${suffix}: avx2 avx512`,
    instruction: 'pbroadcast{t}',
  })),
  { ...laneBroadcast, name: 'broadcastss', forms: 'ps: avx2 f', instruction: 'broadcastss' },
  {
    ...laneBroadcast,
    name: 'broadcastsd',
    forms: 'pd: avx2 128; pd: avx2 f 256 512',
    instruction: ({ width }) => (width === 128 ? 'movddup' : 'broadcastsd'),
  },
  ...Object.entries({ f32x2: 'ps: dq 256 512', i32x2: 'epi32: dq' }).map(
    ([word, forms]): Family => ({
      ...laneBroadcast,
      name: 'broadcast',
      spelling: `broadcast_${word}`,
      summary: 'Repeats the low two lanes of `a`.',
      forms,
      instruction: `broadcast${word}`,
      model: 'Broadcast<8>',
    }),
  ),
  ...BLOCKS.map(({ word, bits, forms }): Family => ({
    name: 'broadcast',
    spelling: `broadcast_${word}`,
    summary: 'Repeats `a` across the result.',
    forms,
    signature: `v(${bits === 128 ? 'x' : 'y'} a)`,
    instruction: `broadcast${word}`,
    operands: 'r, a:memory',
    model: `Broadcast<${bits / 8}>`,
    pinned: true,
  })),
  {
    name: 'broadcastsi128',
    spelling: 'broadcastsi128_si256',
    summary: 'Repeats `a` in both halves.',
    forms: 'si: avx2',
    signature: 'y(x a)',
    instruction: 'broadcasti128',
    operands: 'r, a:memory',
    model: 'Broadcast<16>',
    pinned: true,
  },
];

const AVX_BLOCKS = [
  { word: 'f128', bits: 128, forms: 'ps pd si: avx 256' },
  { word: 'i128', bits: 128, forms: 'si: avx2 256' },
];

const blockMoves = [...BLOCKS, ...AVX_BLOCKS].flatMap(({ word, bits, forms }): Family[] => {
  const block = bits === 128 ? 'x' : 'y';
  return [
    {
      name: `extract${word}`,
      summary: `Takes the ${bits}-bit block number \`imm8\`.`,
      forms,
      signature: ({ width }) => `${block}(v a, 0..${width / bits - 1} imm8)`,
      instruction: `extract${word}`,
      model: `Extract<${bits / 8}>`,
    },
    {
      name: `insert${word}`,
      spelling: word.includes('x') ? `insert${word}` : undefined,
      summary: `Replaces the ${bits}-bit block number \`imm8\` of \`a\` by \`b\`.`,
      forms,
      signature: ({ width }) => `v(v a, ${block} b, 0..${width / bits - 1} imm8)`,
      instruction: `insert${word}`,
      model: `Insert<${bits / 8}>`,
    },
  ];
});

const NARROW_LANE_MOVES = 'epi16: sse2 128; epi8 epi32 epi64: sse4.1 128';

const extract: Family = {
  name: 'extract',
  summary: 'Gives the bits of one lane, zero-extended.',
  forms: 'epi8 epi16: avx2 256; epi32 epi64: avx 256',
  signature: ({ lane, width }) =>
    `int${Math.max(lane.bits, 32)}(v a, 0..{last} ${width === 128 ? 'imm8' : 'index'})`,
  model: 'Extract<sizeof({U})>',
};

const insert: Family = {
  name: 'insert',
  summary: 'Replaces one lane of `a` by `i`.',
  forms: `${INTEGERS}: avx 256`,
  signature: 'v(v a, s i, 0..{last} index)',
  model: 'Insert<sizeof({U})>',
};

const laneMoves: Family[] = [
  extract,
  { ...extract, forms: NARROW_LANE_MOVES, instruction: 'pextr{t}' },
  { ...extract, forms: 'ps: sse4.1 128', instruction: 'extractps' },
  insert,
  {
    ...insert,
    forms: NARROW_LANE_MOVES,
    signature: ({ lane }) => `v(v a, int${Math.max(lane.bits, 32)} i, 0..{last} imm8)`,
    instruction: 'pinsr{t}',
  },
  {
    name: 'insert',
    summary:
      'Copies lane `imm8 >> 6` of `b` to lane `imm8 >> 4 & 3` of `a`, then zeroes the lanes in the low bits.',
    forms: 'ps: sse4.1 128',
    signature: 'v(v a, v b, 0..255 imm8)',
    instruction: 'insertps',
    model: 'InsertPs',
  },
];

const lowLane = { summary: 'Gives lane 0.', model: 'Copy<sizeof({U})>' };

const scalarMoves: Family[] = [
  ...Object.entries({ si32: 'epi32', si64: 'epi64', si64x: 'epi64' }).flatMap(
    ([word, suffix]): Family[] => {
      const common = {
        ...lowLane,
        forms: `${suffix}: sse2 128`,
        instruction: 'mov{t}',
        pinned: true,
      };
      return [
        { ...common, name: 'cvtsi128', spelling: `cvtsi128_${word}`, signature: 's(v a)' },
        {
          ...common,
          name: `cvt${word}`,
          spelling: `cvt${word}_si128`,
          summary: 'Puts `a` in lane 0 and zeroes the rest.',
          signature: 'v(s a)',
        },
      ];
    },
  ),
  {
    ...lowLane,
    name: 'cvtsi',
    spelling: 'cvtsi{width}_si32',
    forms: 'epi32: avx f 256 512 unmasked',
    signature: 's(v a)',
    instruction: 'movd',
    operands: 'r, a:xmm',
    pinned: true,
  },
  ...Object.entries({ cvtss: 'ps', cvtsd: 'pd' }).map(([name, suffix]): Family => ({
    ...lowLane,
    name,
    spelling: `${name}_f{bits}`,
    forms: `${suffix}: sse f unmasked`,
    signature: 's(v a)',
  })),
];

export const move: readonly Family[] = [
  ...blends,
  ...broadcasts,
  ...blockMoves,
  ...laneMoves,
  ...scalarMoves,
];
