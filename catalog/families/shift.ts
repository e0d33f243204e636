// Shifts and rotations. The models are in native/model/shift.h.
import type { Family } from '../family';

const SHIFTS = [
  ['sll', 'Sll', 'left'],
  ['srl', 'Srl', 'right, bringing in zeros,'],
  ['sra', 'Sra', 'right, bringing in its sign,'],
] as const;

const BY_IMMEDIATE = 'v(v a, 0..255 imm8)';

export const shift: readonly Family[] = [
  ...SHIFTS.flatMap(([name, model, way]): Family[] => {
    // Arithmetic shifts of 64-bit lanes came only with AVX-512.
    const longs = (base: string): string => `epi64: ${name === 'sra' ? '' : base} f`;
    const forms = `epi16 epi32: sse2 avx512; ${longs('sse2')}`;
    return [
      {
        name,
        summary: `Shifts each lane ${way} by the low 64 bits of \`count\`.`,
        forms,
        signature: 'v(v a, x:epu64 count)',
        instruction: `p${name}{t}`,
        model: `ByCount<{U}, ${model}<{U}>>`,
      },
      {
        name: `${name}i`,
        summary: `Shifts each lane ${way} by \`imm8\`.`,
        forms,
        signature: BY_IMMEDIATE,
        instruction: `p${name}{t}`,
        destructive: true,
        model: `Lanewise<ByImmediate<{U}, ${model}<{U}>>>`,
      },
      {
        name: `${name}v`,
        summary: `Shifts each lane ${way} by the same lane of \`count\`.`,
        forms: `epi16: bw; epi32: avx2 f; ${longs('avx2')}`,
        signature: 'v(v a, v count)',
        instruction: `p${name}v{t}`,
        model: `Lanewise<ByLane<{U}, ${model}<{U}>>>`,
      },
    ];
  }),
  ...(
    [
      ['rol', 'Rol', 'left'],
      ['ror', 'Ror', 'right'],
    ] as const
  ).flatMap(([name, model, way]): Family[] => [
    {
      name,
      summary: `Rotates each lane ${way} by \`imm8\`.`,
      forms: 'epi32 epi64: f',
      signature: BY_IMMEDIATE,
      instruction: `p${name}{t}`,
      model: `Lanewise<ByImmediate<{U}, ${model}<{U}>>>`,
    },
    {
      name: `${name}v`,
      summary: `Rotates each lane of \`a\` ${way} by the same lane of \`b\`.`,
      forms: 'epi32 epi64: f',
      instruction: `p${name}v{t}`,
      model: `Lanewise<ByLane<{U}, ${model}<{U}>>>`,
    },
  ]),
  ...(
    [
      ['sll', 'Bslli', 'left'],
      ['srl', 'Bsrli', 'right'],
    ] as const
  ).flatMap(([stem, model, way]): Family[] => {
    const common = {
      name: `b${stem}i`,
      summary: `Shifts each 128 bits ${way} by \`imm8\` bytes.`,
      signature: 'v:epu8(v:epu8 a, 0..255 imm8)',
      instruction: `p${stem}dq`,
      destructive: true,
      model,
    };
    return [
      { ...common, forms: 'si: sse2 128' },
      { ...common, forms: 'si: sse2', spelling: `${stem}i_{suffix}` },
      { ...common, forms: 'si: avx2 bw 256 512 unmasked', spelling: `b${stem}i_epi128` },
    ];
  }),
  {
    name: 'alignr',
    summary: 'Joins each 128 bits of `a` above those of `b` and shifts right by `imm8` bytes.',
    forms: 'epi8: ssse3 bw',
    signature: 'v(v a, v b, 0..255 imm8)',
    instruction: 'palignr',
    model: 'AlignrBytes<16>',
  },
  {
    name: 'alignr',
    summary: 'Joins `a` above `b` and shifts right by `imm8` lanes, modulo their number.',
    forms: 'epi32 epi64: f',
    signature: 'v(v a, v b, 0..255 imm8)',
    instruction: 'align{t}',
    model: 'Alignr<{U}>',
  },
  ...(
    [
      ['shld', 'Shld', 'Shifts each lane of `a` left', 'top'],
      ['shrd', 'Shrd', 'Shifts each lane of `a` right', 'low'],
    ] as const
  ).flatMap(([stem, model, what, end]): Family[] => {
    const common = { forms: 'epi16 epi32 epi64: vbmi2', pinned: true };
    const how = `modulo its width, bringing in the ${end} bits of \`b\`.`;
    return [
      {
        ...common,
        name: `${stem}i`,
        summary: `${what} by \`imm8\` ${how}`,
        signature: 'v(v a, v b, 0..255 imm8)',
        instruction: `p${stem}{t}`,
        model: `Lanewise<PairByImmediate<{U}, ${model}<{U}>>>`,
      },
      {
        ...common,
        name: `${stem}v`,
        summary: `${what} by the same lane of \`c\` ${how}`,
        signature: 'v(v a, v b, v c)',
        instruction: `p${stem}v{t}`,
        operands: '=a, b, c',
        model: `Lanewise<${model}<{U}>>`,
      },
    ];
  }),
];
