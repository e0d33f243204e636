// AES, SHA, and arithmetic over GF(2). The models are in native/model/aes.h, sha.h and galois.h.
import type { Family } from '../family';

/** For what works on whole blocks of 128 bits. Wider registers came with a feature of their own. */
function onBlocks(name: string, narrow: string, wide: string): Omit<Family, 'summary' | 'model'> {
  return {
    name,
    spelling: ({ width }) => `${name}_${width === 128 ? 'si' : 'epi'}128`,
    forms: `si: 128 +${narrow}; si: 256 +${wide}; si: f 512 unmasked +${wide}`,
    pinned: true,
  };
}

const ROUNDS = [
  ['aesenc', 'Aesenc', 'a round of AES encryption'],
  ['aesenclast', 'Aesenclast', 'the last round of AES encryption'],
  ['aesdec', 'Aesdec', "a round of AES's equivalent inverse cipher"],
  ['aesdeclast', 'Aesdeclast', 'the last round of AES decryption'],
] as const;

const aes: Family[] = [
  ...ROUNDS.map(([name, model, what]): Family => ({
    ...onBlocks(name, 'aes', 'vaes'),
    summary: `Does ${what} on each 128 bits of \`a\`.`,
    signature: 'v:epu8(v:epu8 a, v:epu8 round_key)',
    instruction: name,
    model: `AesRound<${model}>`,
  })),
  {
    name: 'aesimc',
    summary: 'Applies InvMixColumns, which turns a round key into one for `_mm_aesdec_si128`.',
    forms: 'si: 128 +aes',
    signature: 'v:epu8(v:epu8 a)',
    instruction: 'aesimc',
    model: 'Aesimc',
    pinned: true,
  },
  {
    name: 'aeskeygenassist',
    summary:
      "Gives SubWord of lanes 1 and 3, each followed by its RotWord xor the round constant `imm8`, for AES's key schedule.",
    forms: 'si: 128 +aes',
    signature: 'v:epu32(v:epu32 a, 0..255 imm8)',
    instruction: 'aeskeygenassist',
    model: 'Aeskeygenassist',
  },
];

const SHA_STEPS: readonly (readonly [name: string, summary: string, more?: string])[] = [
  ['sha1msg1', 'Starts the next four message words of SHA-1, from the oldest six.'],
  ['sha1msg2', 'Finishes the next four message words of SHA-1, from the latest in `b`.'],
  ['sha1nexte', "Adds to the top lane of `b` the E that SHA-1's state `a` has four rounds later."],
  [
    'sha1rnds4',
    'Does four rounds of SHA-1 on the state `a` with the words `b`; `imm8` picks the function and constant.',
    ', 0..3 imm8',
  ],
  ['sha256msg1', 'Starts the next four message words of SHA-256, from the oldest five.'],
  ['sha256msg2', 'Finishes the next four message words of SHA-256, from the latest in `b`.'],
  [
    'sha256rnds2',
    'Does two rounds of SHA-256 on CDGH in `a` and ABEF in `b`, and gives the new ABEF. The low lanes of `k` are message words plus round constants.',
    ', v k',
  ],
];

const sha = SHA_STEPS.map(([name, summary, more = '']): Family => ({
  name,
  summary,
  forms: 'epu32: 128 +sha',
  signature: `v(v a, v b${more})`,
  instruction: name,
  fixed: name === 'sha256rnds2' ? { k: 'xmm0' } : undefined,
  model: `S${name.slice(1)}`,
  pinned: true,
}));

const GFNI =
  'epi8: 128 +gfni; epi8: 256 +avx +gfni; epi8: f 512 unmasked +gfni; ' +
  'epi8: bw 128 256 masked +gfni; epi8: bw 512 masked +avx512f +gfni';

const galois: Family[] = [
  {
    ...onBlocks('clmulepi64', 'pclmulqdq', 'vpclmulqdq'),
    summary:
      'Multiplies without carries, in each 128 bits, the half of `a` that bit 0 of `imm8` picks by the half of `b` that bit 4 picks.',
    signature: 'v(v a, v b, 0..255 imm8)',
    instruction: 'pclmulqdq',
    model: 'Clmul',
  },
  {
    name: 'gf2p8mul',
    summary: "Multiplies bytes in AES's field, GF(2^8) modulo x^8 + x^4 + x^3 + x + 1.",
    forms: GFNI,
    instruction: 'gf2p8mulb',
    model: 'Lanewise<GaloisProduct>',
    pinned: true,
  },
  ...[false, true].map((inverts): Family => {
    const name = `gf2p8affine${inverts ? 'inv' : ''}`;
    return {
      name,
      spelling: `${name}_epi64_{suffix}`,
      summary: `Multiplies ${inverts ? 'the inverse in GF(2^8) of ' : ''}each byte of \`x\` by the 8 by 8 bit matrix in the same 64 bits of \`a\`, and xors \`imm8\` in.`,
      forms: GFNI,
      signature: 'v(v x, v:epu64 a, 0..255 imm8)',
      instruction: `${name}qb`,
      model: `Gf2p8affine<${inverts}>`,
    };
  }),
];

export const crypto: readonly Family[] = [...aes, ...sha, ...galois];
