// Bfloat16, the top half of a float. The models are in native/model/bfloat.h.
import { prefix } from '../family';
import type { Family } from '../family';

const everyWidth = (suffix: string, words = ''): string =>
  `${suffix}: bf16 128 256 ${words}; ${suffix}: bf16 512 +avx512f ${words}`;

const RULES = 'It rounds to nearest, takes denormals for zero and ignores MXCSR.';

/** The masking of a shift is the masking of the whole conversion. */
const WIDENINGS = [
  ['none', 'slli_epi32('],
  ['mask', 'mask_slli_epi32((__m{width}i)src, k, '],
  ['maskz', 'maskz_slli_epi32(k, '],
] as const;

export const bfloat: readonly Family[] = [
  {
    name: 'cvtneps',
    summary: `Converts f32 lanes to bf16. ${RULES}`,
    forms: everyWidth('pbh'),
    signature: 'n(n:ps a)',
    instruction: 'cvtneps2bf16',
    model: 'Lanewise<ToBfloat>',
    pinned: true,
  },
  {
    name: 'cvtne2ps',
    summary: `Converts the f32 lanes of \`b\` and then of \`a\` to bf16. ${RULES}`,
    forms: everyWidth('pbh'),
    signature: 'v(v:ps a, v:ps b)',
    instruction: 'cvtne2ps2bf16',
    model: 'Cvtne2ps',
    pinned: true,
  },
  {
    name: 'cvtness',
    spelling: 'cvtness_sbh',
    summary: `Gives the bits of \`a\` as a bf16. ${RULES}`,
    forms: 'pbh: bf16 128 unmasked',
    signature: 'uint16(float a)',
    lanes: () => 1,
    wraps: 'vcvtneps2bf16',
    call: 'ToBfloat(a)',
    model: 'Lanewise<ToBfloat>',
  },
  ...WIDENINGS.map(([masking, shift]): Family => ({
    name: 'cvtpbh',
    summary: 'Converts bf16 lanes to f32, keeping every bit.',
    forms: everyWidth('ps', masking === 'none' ? 'unmasked' : 'masked'),
    signature: 'n(n:pbh a)',
    masks: [masking],
    call: (form) => {
      const widened = `${prefix(form)}_cvtepu16_epi32(a)`;
      return `(__m{width})${prefix(form)}_${shift}${widened}, 16)`;
    },
    model: 'Lanewise<FromBfloat>',
  })),
  {
    name: 'cvtsbh',
    spelling: 'cvtsbh_ss',
    summary: 'Gives the value of the bf16 whose bits are `a`.',
    forms: 'ps: 128 +avx512bf16 +avx512f',
    signature: 'float(uint16 a)',
    lanes: () => 1,
    call: 'FromBfloat(a)',
    model: 'Lanewise<FromBfloat>',
  },
  {
    name: 'dpbf16',
    summary: `Adds to each lane of \`src\` the products of two bf16 lanes of \`a\` and \`b\`, the odd one first. ${RULES}`,
    forms: everyWidth('ps'),
    signature: 'v(v src, v:pbh a, v:pbh b)',
    instruction: 'dpbf16ps',
    operands: '=src, a, b',
    model: 'Lanewise<Dpbf16>',
    pinned: true,
  },
];
