// Conversions between lane types. The models are in native/model/convert.h.
import { underMxcsr } from '../family';
import type { Family } from '../family';
import { laneOf, mnemonicSuffix, modelType, scalarType } from '../lanes';

const letter = (suffix: string): string => mnemonicSuffix(laneOf(suffix));
const typeOf = (suffix: string): string => modelType(laneOf(suffix));
const nameOf = (suffix: string): string => laneOf(suffix).type;

/** Each narrow and wide integer size. */
const SIZES = [
  [8, 16],
  [8, 32],
  [8, 64],
  [16, 32],
  [16, 64],
  [32, 64],
] as const;

const widenings = SIZES.flatMap(([narrow, wide]) =>
  (['epi', 'epu'] as const).map((sign): Family => {
    const from = `${sign}${narrow}`;
    return {
      name: `cvt${from}`,
      summary: `Widens ${nameOf(from)} lanes to {bits} bits.`,
      forms: `epi${wide}: sse4.1 avx512`,
      signature: `n(n:${from} a)`,
      instruction: `pmov${sign === 'epi' ? 's' : 'z'}x${letter(from)}{t}`,
      model: `Lanewise<Cast<{T}, ${typeOf(from)}>>`,
    };
  }),
);

const narrowings = SIZES.flatMap(([narrow, wide]) =>
  (
    [
      ['', 'Cast', 'epi', 'dropping the high bits'],
      ['s', 'Saturate', 'epi', 'with signed saturation'],
      ['us', 'Saturate', 'epu', 'with unsigned saturation'],
    ] as const
  ).flatMap(([kind, model, sign, how]): Family[] => {
    const from = `${sign}${wide}`;
    const lane = `${model}<${typeOf(`${sign}${narrow}`)}, ${typeOf(from)}>`;
    const common = {
      name: `cvt${kind}epi${wide}`,
      forms: `epi${narrow}: ${wide === 16 ? 'bw' : 'f'}`,
      instruction: `pmov${kind}${letter(from)}{t}`,
      pinned: true,
    };
    return [
      {
        ...common,
        summary: `Narrows ${wide}-bit lanes to {bits} bits, ${how}.`,
        signature: `n(n:${from} a)`,
        model: `Lanewise<${lane}>`,
      },
      {
        ...common,
        spelling: `${common.name}_storeu_{suffix}`,
        summary: `Stores ${wide}-bit lanes as {bits} bits each, ${how}.`,
        forms: `${common.forms} masked`,
        masks: ['mask'],
        signature: `void(* base_addr, n:${from} a)`,
        model: `StoreConverted<${lane}>`,
      },
    ];
  }),
);

const packs = (
  [
    ['packs', 'epi16', 'epi8', 'sse2', 'packsswb'],
    ['packs', 'epi32', 'epi16', 'sse2', 'packssdw'],
    ['packus', 'epi16', 'epu8', 'sse2', 'packuswb'],
    ['packus', 'epi32', 'epu16', 'sse4.1', 'packusdw'],
  ] as const
).map(([name, from, to, feature, instruction]): Family => ({
  name,
  summary: `Saturates the lanes of \`a\` and then of \`b\` to ${nameOf(to)}, in each 128 bits.`,
  forms: `${from}: ${feature} bw`,
  signature: `v:${to}(v a, v b)`,
  instruction,
  model: `Pack<${typeOf(to)}, {T}>`,
}));

const MNEMONIC_TYPES: Readonly<Record<string, string | undefined>> = {
  epi32: 'dq',
  epu32: 'udq',
  epi64: 'qq',
  epu64: 'uqq',
};

function conversion(from: string, to: string, words: string, truncates = false): Family {
  const t = truncates ? 't' : '';
  const exact = laneOf(to).float && laneOf(to).bits > laneOf(from).bits;
  const fromInteger = from.startsWith('ep');
  return {
    name: `cvt${t}${from}`,
    spelling: `cvt${t}~${from}_{suffix}`,
    summary: `Converts ${nameOf(from)} lanes to ${nameOf(to)}${truncates ? ', rounding toward zero' : ''}.`,
    forms: words.replace(/^|; /g, `$&${to}: `),
    signature: `n(n:${from} a)`,
    round: exact && fromInteger ? undefined : exact || truncates ? 'sae' : 'rounding',
    instruction: `cvt${t}${MNEMONIC_TYPES[from] ?? from}2${MNEMONIC_TYPES[to] ?? to}`,
    model: `Lanewise<${truncates ? 'Truncate' : 'Convert'}<{T}, ${typeOf(from)}>>`,
  };
}

const packed = [
  ...['ps', 'pd'].flatMap((float) =>
    Object.entries({ epi32: 'sse2 f', epu32: 'f', epi64: 'dq', epu64: 'dq' }).flatMap(
      ([integer, words]) => [
        conversion(float, integer, words),
        conversion(float, integer, words, true),
        conversion(integer, float, integer === 'epu32' && float === 'ps' ? 'f 512' : words),
      ],
    ),
  ),
  conversion('pd', 'ps', 'sse2 f'),
  conversion('ps', 'pd', 'sse2; f 512'),
  conversion('ph', 'ps', 'f16c f'),
];

// The immediate is the instruction's own, which has no bit to suppress exceptions.
const toHalves: Family = {
  ...conversion('ps', 'ph', 'f16c f'),
  signature: 'n(n:ps a, 0..4|8..12 rounding)',
  round: undefined,
  model: 'Lanewise<ToHalf>',
};

/** These keep their narrow side in the low half of a 512-bit register. */
const lowHalves = (
  [
    ['epi32', 'pd', 'cvtepi32lo_pd'],
    ['epu32', 'pd', 'cvtepu32lo_pd'],
    ['ps', 'pd', 'cvtpslo_pd'],
    ['pd', 'ps', 'cvtpd_pslo'],
  ] as const
).map(([from, to, spelling]): Family => ({
  ...conversion(from, to, 'f 512'),
  spelling,
  summary: `Converts the low 8 ${nameOf(from)} lanes to ${nameOf(to)}.`,
  signature: `v(v:${from} v2)`,
  lanes: () => 8,
  masks: ['mask'],
  round: undefined,
  operands: to === 'ps' ? 'r:ymm, v2' : 'r, v2:ymm',
}));

/** Intel's spellings of each integer type in scalar conversions. `si64x` is for doubles only. */
const SCALAR_INTEGERS = [
  ['si32', 'epi32', 'sse f'],
  ['si64', 'epi64', 'sse f'],
  ['si64x', 'epi64', 'sse'],
  ['i32', 'epi32', 'f'],
  ['i64', 'epi64', 'f'],
  ['u32', 'epu32', 'f'],
  ['u64', 'epu64', 'f'],
] as const;

const scalars = ['ss', 'sd'].flatMap((float) =>
  SCALAR_INTEGERS.flatMap(([word, suffix, words]): Family[] => {
    if (word === 'si64x' && float === 'ss') return [];
    const integer = laneOf(suffix);
    const si = suffix.startsWith('epu') ? 'usi' : 'si';
    const forms = `${float}: ${words} unmasked`;
    const toInteger = ['', 't'].map((t): Family => ({
      name: `cvt${t}${float}`,
      spelling: `cvt${t}~${float}_${word}`,
      summary: `Converts lane 0 to ${integer.type}${t ? ', rounding toward zero' : ''}.`,
      forms,
      signature: `${scalarType(integer)}(v a)`,
      round: t ? 'sae' : 'rounding',
      instruction: `cvt${t}{t}2${si}`,
      model: `Lanewise<${t ? 'Truncate' : 'Convert'}<${typeOf(suffix)}, {T}>>`,
    }));
    const fromInteger: Family = {
      name: `cvt${word}`,
      spelling: `cvt~${word}_${float}`,
      summary: `Converts \`b\` to ${nameOf(float)}.`,
      forms,
      signature: `v(v a, ${scalarType(integer)} b)`,
      round: float === 'sd' && integer.bits === 32 ? undefined : 'rounding',
      instruction: `cvt${si}2{t}`,
      model: `Lanewise<Convert<{T}, ${typeOf(suffix)}>>`,
      sources: 'b',
    };
    const all = [...toInteger, fromInteger];
    if (word !== 'si32' || float !== 'ss') return all;
    const oldNames = ['cvt_ss2si', 'cvtt_ss2si', 'cvt_si2ss'];
    return [
      ...all,
      ...all.map((family, i) => ({ ...family, spelling: oldNames[i], forms: 'ss: sse' })),
    ];
  }),
);

const betweenScalars = (
  [
    ['sd', 'ss'],
    ['ss', 'sd'],
  ] as const
).map(([from, to]): Family => ({
  ...conversion(from, to, 'sse2 f'),
  summary: `Converts \`b\` to ${nameOf(to)}.`,
  signature: `v(v a, v:${from} b)`,
  sources: 'b',
}));

export const convert: readonly Family[] = [
  ...widenings,
  ...narrowings,
  ...packs,
  ...underMxcsr([
    ...packed,
    toHalves,
    { ...toHalves, spelling: 'cvt_roundps_ph', forms: 'ph: f 512; ph: f 128 256 masked' },
    ...lowHalves,
    ...scalars,
    ...betweenScalars,
  ]),
];
