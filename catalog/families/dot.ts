// The integer dot products of VNNI. The models are in native/model/dot.h.
import type { Family } from '../family';

const PRODUCTS = [
  ['dpbusd', 'epu8', 'epi8', 'ByteProducts', 'four unsigned bytes of `a` and signed bytes of `b`'],
  ['dpwssd', 'epi16', 'epi16', 'WordProducts', 'two signed 16-bit lanes of `a` and `b`'],
] as const;

const OVERFLOWS = [
  ['', 'Accumulate', 'wrapping on overflow'],
  ['s', 'AccumulateSaturated', 'saturating'],
] as const;

export const dot: readonly Family[] = PRODUCTS.flatMap(([stem, a, b, products, what]) =>
  OVERFLOWS.flatMap(([letter, model, how]): Family[] => {
    const name = `${stem}${letter}`;
    const family: Family = {
      name,
      summary: `Adds to each lane of \`src\` the products of ${what}, ${how}.`,
      forms: 'epi32: vnni',
      signature: `v(v src, v:${a} a, v:${b} b)`,
      instruction: `p${name}`,
      operands: '=src, a, b',
      model: `Lanewise<${model}<${products}>>`,
      pinned: true,
    };
    return [
      family,
      { ...family, spelling: `${name}_avx_{suffix}`, forms: 'epi32: 128 256 +avxvnni' },
    ];
  }),
);
