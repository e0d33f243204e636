// Mask registers, and moves between masks and vectors. The models are in native/model/mask.h.
import type { Family } from '../family';

const OPERATIONS = [
  ['kand', 'And', '`a & b`'],
  ['kandn', 'Andnot', '`~a & b`'],
  ['kor', 'Or', '`a | b`'],
  ['kxor', 'Xor', '`a ^ b`'],
  ['kxnor', 'Xnor', '`~(a ^ b)`'],
  ['kadd', 'Add', '`a + b`'],
  ['knot', 'Not', '`~a`'],
] as const;

const TESTS = [
  ['kortest', 'Kortest', '`a | b` is all zeros', '`a | b` is all ones', 'all_ones'],
  ['ktest', 'Ktest', '`a & b` is all zeros', '`~a & b` is all zeros', 'and_not'],
] as const;

/** A mask is treated as one unsigned lane of its size. */
function sized(bits: number, name: string): Pick<Family, 'name' | 'forms' | 'lanes' | 'pinned'> {
  const late = bits === 8 || name === 'kadd' || name.startsWith('ktest');
  const forms = `epu${bits}: ${bits > 16 ? 'bw' : late ? 'dq' : 'f'} 512 unmasked`;
  return { name, forms, lanes: () => 1, pinned: true };
}

function registerFamilies(bits: number): Family[] {
  const k = `__mmask${bits}`;
  const integer = `uint${Math.max(bits, 32)}`;
  const named = (name: string, ending = ''): Omit<Family, 'summary' | 'model'> => ({
    ...sized(bits, name),
    spelling: `_${name}_mask${bits}${ending}`,
    instruction: `${name}{t}`,
  });
  const copy = { instruction: 'kmov{t}', model: 'Copy<sizeof({U})>' };
  return [
    ...OPERATIONS.map(([name, model, formula]) => ({
      ...named(name),
      summary: `Computes ${formula} on masks.`,
      signature: name === 'knot' ? `${k}(${k} a)` : `${k}(${k} a, ${k} b)`,
      model: `Lanewise<${model}<{U}>>`,
    })),
    ...Object.entries({ l: 'left', r: 'right' }).map(([letter, way]) => ({
      ...named(`kshift${letter}i`),
      summary: `Shifts a mask ${way} by \`count\`.`,
      signature: `${k}(${k} a, 0..255 count)`,
      instruction: `kshift${letter}{t}`,
      model: `Lanewise<ByImmediate<{U}, S${letter}l<{U}>>>`,
    })),
    ...TESTS.flatMap(([name, model, zero, carry, pointer]) => [
      ...Object.entries({ z: zero, c: carry }).map(([flag, condition]) => ({
        ...named(`${name}${flag}`, '_u8'),
        summary: `Gives 1 if ${condition}.`,
        signature: `uint8(${k} a, ${k} b)`,
        instruction: `${name}{t}`,
        flags: flag,
        model: `Lanewise<${model}${flag}<{U}>>`,
      })),
      {
        ...named(name, '_u8'),
        summary: `Gives 1 if ${zero}, and stores 1 if ${carry}.`,
        signature: `uint8(${k} a, ${k} b, *:epu8 ${pointer})`,
        operands: 'a, b',
        flags: `(Put(${pointer}, c), z)`,
        memory: { writes: true },
        model: `BothFlags<${model}z<{U}>, ${model}c<{U}>>`,
      },
    ]),
    {
      ...sized(bits, 'cvtmask'),
      ...copy,
      spelling: `_cvtmask${bits}_u${Math.max(bits, 32)}`,
      summary: 'Gives a mask as an integer.',
      signature: `${integer}(${k} a)`,
    },
    {
      ...named(`cvtu${Math.max(bits, 32)}`),
      ...copy,
      summary: 'Gives the low bits of an integer as a mask.',
      signature: `${k}(${integer} a)`,
    },
    {
      ...named('load'),
      ...copy,
      summary: 'Loads a mask.',
      signature: `${k}(* mem_addr)`,
      model: 'Load<{U}>',
    },
    {
      ...named('store'),
      ...copy,
      summary: 'Stores a mask.',
      signature: `void(* mem_addr, ${k} a)`,
      model: 'Store<{U}>',
    },
  ];
}

const registers = [8, 16, 32, 64].flatMap(registerFamilies);

/** The first AVX-512 names, all for 16 bits: each has a twin above, but for its integer types. */
const FIRST_NAMES: readonly (readonly [name: string, twin: string, signature?: string])[] = [
  ...['kand', 'kandn', 'kor', 'kxor', 'kxnor', 'knot'].map((name) => [name, name] as const),
  ['kortestz', 'kortestz', 'int32(__mmask16 k1, __mmask16 k2)'],
  ['kortestc', 'kortestc', 'int32(__mmask16 k1, __mmask16 k2)'],
  ['int2mask', 'cvtu32', '__mmask16(int32 mask)'],
  ['mask2int', 'cvtmask', 'int32(__mmask16 k1)'],
];

const firstNames = FIRST_NAMES.flatMap(([name, twin, signature]) =>
  registerFamilies(16)
    .filter((family) => family.name === twin)
    .map((family) => ({
      ...family,
      name,
      spelling: name,
      signature: signature ?? family.signature,
    })),
);

const BY_LANE = 'epi8 epi16: bw unmasked; epi32 epi64: dq unmasked';

export const mask: readonly Family[] = [
  ...registers,
  ...firstNames,
  {
    ...sized(16, 'kmov'),
    spelling: 'kmov',
    summary: 'Copies a mask.',
    signature: '__mmask16(__mmask16 a)',
    instruction: 'kmovw',
    model: 'Copy<2>',
  },
  ...Object.entries({ bw: 16, wd: 32, dq: 64 }).map(([letters, bits]): Family => ({
    ...sized(bits, 'kunpack'),
    spelling: `kunpack${letters[0]}`,
    summary: 'Puts the low half of `a` above the low half of `b`.',
    signature: '__mmask{bits}(__mmask{bits} a, __mmask{bits} b)',
    instruction: `kunpck${letters}`,
    model: 'Lanewise<Kunpack<{U}>>',
  })),
  {
    name: 'movemask',
    summary: 'Gathers the top bit of each lane into an integer.',
    forms: 'ps pd epi8: sse',
    signature: 'int32(v a)',
    instruction: ({ lane }) => (lane.float ? 'movmsk{t}' : 'pmovmskb'),
    model: 'ToMask<TopBit<{U}>>',
  },
  {
    name: 'movepi',
    spelling: 'mov{suffix}_mask',
    summary: 'Gathers the top bit of each lane into a mask.',
    forms: BY_LANE,
    signature: 'k(v a)',
    instruction: 'pmov{t}2m',
    model: 'ToMask<TopBit<{U}>>',
    pinned: true,
  },
  {
    name: 'movm',
    summary: 'Sets each lane to all ones where its bit in `k` is set.',
    forms: BY_LANE,
    signature: 'v(k k)',
    instruction: 'pmovm2{t}',
    model: 'Movm<{U}>',
    pinned: true,
  },
  ...(
    [
      ['b', 8, 'epi64'],
      ['w', 16, 'epi32'],
    ] as const
  ).map(([letter, bits, suffix]): Family => ({
    name: `broadcastm${letter}`,
    summary: 'Puts the mask `k`, zero-extended, in every lane.',
    forms: `${suffix}: cd unmasked`,
    signature: `v(__mmask${bits} k)`,
    instruction: `pbroadcastm${letter}2{t}`,
    model: `Broadcastm<{U}, uint${bits}_t>`,
    pinned: true,
  })),
];
