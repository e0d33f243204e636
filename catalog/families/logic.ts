// Bitwise operations. The models are in native/model/logic.h.
import { UNARY } from '../family';
import type { Family } from '../family';

const OPERATIONS = [
  ['and', 'and', 'And', '`a & b`'],
  ['andnot', 'andn', 'Andnot', '`~a & b`'],
  ['or', 'or', 'Or', '`a | b`'],
  ['xor', 'xor', 'Xor', '`a ^ b`'],
] as const;

export const logic: readonly Family[] = [
  ...OPERATIONS.flatMap(([name, stem, model, formula]): Family[] => {
    const common = {
      name,
      summary: `Computes ${formula}, bit by bit.`,
      model: `Lanewise<${model}<{U}>>`,
      pinned: true,
    };
    const narrow = name.startsWith('and') ? 'masked' : '';
    return [
      { ...common, forms: 'ps pd: sse dq', instruction: `${stem}{t}` },
      { ...common, forms: 'si: sse2', instruction: `p${stem}` },
      { ...common, forms: 'si: f 512 unmasked', instruction: `p${stem}d` },
      {
        ...common,
        forms: `epi32 epi64: f 512; epi32 epi64: f 128 256 ${narrow}`,
        instruction: `p${stem}{t}`,
      },
    ];
  }),
  {
    name: 'ternarylogic',
    summary: 'Looks each triple of bits of `a`, `b` and `c` up in the truth table `imm8`.',
    forms: 'epi32 epi64: f',
    signature: 'v(v a, v b, v c, 0..255 imm8)',
    instruction: 'pternlog{t}',
    operands: '=a, b, c, imm',
    model: 'Lanewise<Ternarylogic<{U}>>',
  },
  {
    name: 'abs',
    summary: 'Clears the sign bit of each lane.',
    forms: 'ps pd: f 512',
    signature: 'v(v v2)',
    masks: ['mask'],
    model: 'Lanewise<ClearSign<{U}>>',
  },
  {
    name: 'lzcnt',
    summary: 'Counts the leading zero bits of each lane.',
    forms: 'epi32 epi64: cd',
    signature: UNARY,
    instruction: 'plzcnt{t}',
    model: 'Lanewise<Lzcnt<{U}>>',
  },
  {
    name: 'conflict',
    summary: 'Gives each lane a bit for every lower lane that equals it.',
    forms: 'epi32 epi64: cd',
    signature: UNARY,
    instruction: 'pconflict{t}',
    model: 'Conflict<{U}>',
  },
  ...[8, 16, 32, 64].map((bits): Family => ({
    name: 'crc32',
    spelling: `crc32_u${bits}`,
    summary: 'Folds `v` into the CRC-32C remainder `crc`.',
    forms: `epu${bits}: sse4.2 128`,
    signature: bits === 64 ? 'uint64(uint64 crc, s v)' : 'uint32(uint32 crc, s v)',
    lanes: () => 1,
    instruction: 'crc32',
    operands: `=crc, v:r${bits}`,
    model: 'Crc32<{U}>',
  })),
];
