// Shuffles and permutations. The models are in native/model/permute.h.
import { INTEGERS, UNARY } from '../family';
import type { Family } from '../family';

const BY_IMMEDIATE = 'v(v a, 0..255 imm8)';
const TWO_BY_IMMEDIATE = 'v(v a, v b, 0..255 imm8)';

const unpacks = (
  [
    ['unpacklo', 'l', 'low', 0],
    ['unpackhi', 'h', 'high', 1],
  ] as const
).map(([name, letter, half, index]): Family => ({
  name,
  summary: `Interleaves the ${half} lanes of \`a\` and \`b\`, in each 128 bits.`,
  forms: `${INTEGERS} ps pd: sse avx512`,
  instruction: ({ lane }) =>
    lane.float
      ? `unpck${letter}{t}`
      : `punpck${letter}${['bw', 'wd', 'dq', 'qdq'][Math.log2(lane.bits / 8)]}`,
  model: `Unpack<{U}, ${index}>`,
  pinned: true,
}));

const duplicates = (
  [
    ['moveldup', 'ps', 'movsldup', 'even', 0],
    ['movehdup', 'ps', 'movshdup', 'odd', 1],
    ['movedup', 'pd', 'movddup', 'even', 0],
  ] as const
).map(([name, suffix, instruction, which, index]): Family => ({
  name,
  summary: `Copies each ${which} lane over its neighbour.`,
  forms: `${suffix}: sse3 f`,
  signature: UNARY,
  instruction,
  model: `Duplicate<{U}, ${index}>`,
  pinned: true,
}));

const permutexvar: Family = {
  name: 'permutexvar',
  summary: 'Picks lanes from all of `a` by the indices in `idx`.',
  forms: 'epi16: bw; epi32 epi64 ps pd: f 256 512; epi8: vbmi',
  signature: 'v(v:int idx, v a)',
  instruction: 'perm{t}',
  model: 'Permutexvar<{U}>',
  pinned: true,
};

const permutex: Family = {
  name: 'permutex',
  summary: 'Picks lanes by 2 bits of `imm8` each, in each 256 bits.',
  forms: 'epi64 pd: f 256 512',
  signature: BY_IMMEDIATE,
  instruction: 'perm{t}',
  model: 'PermuteFours<{U}>',
};

const permute2x128: Family = {
  name: 'permute2x128',
  summary: 'Picks each half from the halves of `a` and `b`, or zero, by 4 bits of `imm8`.',
  forms: 'si: avx2 256',
  signature: TWO_BY_IMMEDIATE,
  instruction: 'perm2i128',
  model: 'Permute2x128',
};

export const permute: readonly Family[] = [
  ...unpacks,
  ...duplicates,
  permutexvar,
  { ...permutexvar, name: 'permutevar', forms: 'epi32: f 512', masks: ['mask'] },
  {
    ...permutexvar,
    name: 'permutevar8x32',
    forms: 'epi32 ps: avx2 256',
    signature: 'v(v a, v:int idx)',
    operands: 'r, idx, a',
    sources: 'idx, a',
  },
  permutex,
  { ...permutex, name: 'permute4x64', forms: 'epi64 pd: avx2 256' },
  permute2x128,
  { ...permute2x128, name: 'permute2f128', forms: 'ps pd si: avx 256', instruction: 'perm2f128' },
  {
    name: 'permutex2var',
    summary: 'Picks lanes from all of `a` and `b` by the indices in `idx`.',
    forms: 'epi16 epi32 epi64 ps pd: avx512; epi8: vbmi',
    signature: 'v(v a, v:int idx, v b)',
    masks: ['mask', 'maskz', 'mask2'],
    instruction: 'permt2{t}',
    operands: '=a, idx, b',
    alternate: { instruction: 'permi2{t}', operands: '=idx, a, b' },
    model: 'Permutex2var<{U}>',
    pinned: true,
  },
  {
    name: 'permute',
    summary: 'Picks lanes by 2 bits of `imm8` each, in each 128 bits.',
    forms: 'ps: avx f',
    signature: BY_IMMEDIATE,
    instruction: 'permilps',
    model: 'PermuteFours<{U}>',
  },
  {
    name: 'permute',
    summary: 'Picks lanes by 1 bit of `imm8` each, in each 128 bits.',
    forms: 'pd: avx f',
    signature: 'v(v a, 0..{each} imm8)',
    instruction: 'permilpd',
    model: 'ShufflePairs',
    sources: 'a, a',
  },
  {
    name: 'permutevar',
    summary: ({ lane }) =>
      `Picks lanes of \`a\` by ${lane.bits === 32 ? 'the low 2 bits' : 'bit 1'} of each lane of \`b\`, in each 128 bits.`,
    forms: 'ps pd: avx f',
    signature: 'v(v a, v:int b)',
    instruction: 'permil{t}',
    model: 'Permutevar<{U}>',
  },
  {
    name: 'shuffle',
    summary: 'Picks bytes of `a` by those of `b`, in each 128 bits; a set top bit gives zero.',
    forms: 'epi8: ssse3 bw',
    instruction: 'pshufb',
    model: 'ShuffleBytes<16>',
  },
  {
    name: 'shuffle',
    summary: 'Picks lanes by 2 bits of `imm8` each, in each 128 bits.',
    forms: 'epi32: sse2 f',
    signature: BY_IMMEDIATE,
    instruction: 'pshufd',
    model: 'PermuteFours<{U}>',
  },
  {
    name: 'shuffle',
    summary: 'Picks two lanes of `a` and two of `b` by 2 bits of `imm8` each, in each 128 bits.',
    forms: 'ps: sse f',
    signature: TWO_BY_IMMEDIATE,
    instruction: 'shufps',
    model: 'ShuffleFours',
  },
  {
    name: 'shuffle',
    summary: 'Picks a lane of `a` and one of `b` by 1 bit of `imm8` each, in each 128 bits.',
    forms: 'pd: sse f',
    signature: 'v(v a, v b, 0..{each} imm8)',
    instruction: 'shufpd',
    model: 'ShufflePairs',
  },
  ...Object.entries({ f32x4: 'ps', f64x2: 'pd', i32x4: 'epi32', i64x2: 'epi64' }).map(
    ([block, suffix]): Family => ({
      name: 'shuffle',
      spelling: `shuffle_${block}`,
      summary: 'Picks 128-bit blocks by `imm8`: the low half from `a`, the high half from `b`.',
      forms: `${suffix}: f 256 512`,
      signature: ({ width }) => `v(v a, v b, 0..${width === 256 ? 3 : 255} imm8)`,
      instruction: `shuf${block}`,
      model: 'ShuffleBlocks',
    }),
  ),
  ...(
    [
      ['shufflelo', 'pshuflw', 'low', 0],
      ['shufflehi', 'pshufhw', 'high', 1],
    ] as const
  ).map(([name, instruction, half, index]): Family => ({
    name,
    summary: `Picks the ${half} four lanes of each 128 bits among themselves, by 2 bits of \`imm8\` each.`,
    forms: 'epi16: sse2 bw',
    signature: BY_IMMEDIATE,
    instruction,
    model: `ShuffleHalf<${index}>`,
  })),
  {
    name: 'movelh',
    summary: 'Puts the low half of `b` above the low half of `a`.',
    forms: 'ps: sse 128',
    instruction: 'movlhps',
    model: 'Unpack<uint64_t, 0>',
    pinned: true,
  },
  {
    name: 'movehl',
    summary: 'Puts the high half of `b` below the high half of `a`.',
    forms: 'ps: sse 128',
    instruction: 'movhlps',
    model: 'Unpack<uint64_t, 1>',
    sources: 'b, a',
    pinned: true,
  },
  {
    name: 'compress',
    summary: 'Packs the lanes of `a` that `k` selects into the low lanes.',
    forms: 'epi32 epi64 ps pd: f masked; epi8 epi16: vbmi2 masked',
    signature: UNARY,
    instruction: ({ lane }) => (lane.float ? 'compress{t}' : 'pcompress{t}'),
    model: 'Compress<{U}>',
    ownMask: true,
    pinned: true,
  },
  {
    name: 'expand',
    summary: 'Spreads the low lanes of `a` over the lanes that `k` selects.',
    forms: 'epi32 epi64 ps pd: f masked; epi8 epi16: vbmi2 masked',
    signature: UNARY,
    instruction: ({ lane }) => (lane.float ? 'expand{t}' : 'pexpand{t}'),
    model: 'Expand<{U}>',
    pinned: true,
  },
];
