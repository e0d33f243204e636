// The intrinsics of `__m64`. Most are SSE families on a narrower register, and share their models.
import { underMxcsr } from '../family';
import type { Family, Form } from '../family';
import { fill, membersOf } from '../forms';
import { laneOf, modelType } from '../lanes';
import { arithmetic } from './arithmetic';
import { compare } from './compare';
import { construct } from './construct';
import { control } from './control';
import { convert } from './convert';
import { logic } from './logic';
import { mask } from './mask';
import { memory } from './memory';
import { move } from './move';
import { permute } from './permute';
import { shift } from './shift';

/** The feature that brought an intrinsic. All need MMX's registers. */
type Since = 'mmx' | 'sse' | 'sse2' | 'ssse3';

const formsOf = (suffixes: string, since: Since): string =>
  `${suffixes}: 64 +mmx ${since === 'mmx' ? '' : `+${since}`}`;

const OLDER = [
  arithmetic,
  compare,
  construct,
  control,
  convert,
  logic,
  mask,
  memory,
  move,
  permute,
  shift,
].flat();

/** These models take the size of the block that they work in as a last argument. */
const BY_BLOCK = /^(Horizontal|Pack|Unpack)(<.*)>$/;

/** The family that has the unmasked intrinsic `_mm_<twin>`. */
function familyOf(twin: string): Family {
  const found = OLDER.find((family) =>
    membersOf(family).some(
      (member) =>
        member.width === 128 &&
        member.masking === 'none' &&
        fill(family.spelling ?? `${family.name}_{suffix}`, member) === twin,
    ),
  );
  if (found === undefined) throw new Error(`no family has _mm_${twin}`);
  return found;
}

/** What `_mm_<twin>` does, on 64 bits. Until SSE2 each instruction also gave its name to an alias. */
function like(twin: string, suffixes: string, since: Since, changes: Partial<Family> = {}): Family {
  const family = { ...familyOf(twin), spelling: undefined, ...changes };
  const { instruction, summary, model } = family;
  const letter = /^s(ll|rl|ra)i$/.test(family.name) ? 'i' : '';
  const aliased = instruction !== undefined && (since === 'mmx' || since === 'sse');
  return {
    alias: aliased ? (form) => `_m_${fill(instruction, form)}${letter}` : undefined,
    ...family,
    summary: (form) => fill(summary, form).replace(', in each 128 bits', ''),
    forms: formsOf(suffixes, since),
    model: (form) => fill(model, form).replace(BY_BLOCK, '$1$2, 8>'),
    pinned: true,
  };
}

const SIGNED = 'pi8 pi16 pi32';

const arithmetics: Family[] = [
  ...['add', 'sub'].flatMap((name) => [
    like(`${name}_epi8`, SIGNED, 'mmx'),
    like(`${name}_epi8`, 'si', 'sse2'),
    like(`${name}s_epi8`, 'pi8 pi16 pu8 pu16', 'mmx'),
    like(`h${name}_epi16`, 'pi16 pi32', 'ssse3'),
    like(`h${name}s_epi16`, 'pi16', 'ssse3'),
  ]),
  ...['madd', 'mulhi', 'mullo'].map((name) => like(`${name}_epi16`, 'pi16', 'mmx')),
  ...['min', 'max'].map((name) => like(`${name}_epi16`, 'pi16 pu8', 'sse')),
  like('mulhi_epu16', 'pu16', 'sse'),
  like('avg_epu8', 'pu8 pu16', 'sse'),
  like('sad_epu8', 'pu8', 'sse'),
  like('mul_epu32', 'pu32', 'sse2', { spelling: 'mul_su32' }),
  ...['abs', 'sign'].map((name) => like(`${name}_epi8`, SIGNED, 'ssse3')),
  ...['maddubs', 'mulhrs'].map((name) => like(`${name}_epi16`, 'pi16', 'ssse3')),
  ...['cmpeq', 'cmpgt'].map((name) => like(`${name}_epi8`, SIGNED, 'mmx')),
  ...['and', 'andnot', 'or', 'xor'].map((name) => like(`${name}_si128`, 'si', 'mmx')),
  ...['sll', 'srl', 'sra'].flatMap((name) => {
    const suffixes = name === 'sra' ? 'pi16 pi32' : 'pi16 pi32 si';
    return [
      like(`${name}_epi16`, suffixes, 'mmx', { signature: 'v(v a, v:epu64 count)' }),
      like(`${name}i_epi16`, suffixes, 'mmx'),
    ];
  }),
];

const rearrangements: Family[] = [
  like('packs_epi16', 'pi16', 'mmx'),
  like('packs_epi32', 'pi32', 'mmx'),
  like('packus_epi16', 'pi16', 'mmx', { spelling: 'packs_pu16' }),
  ...['unpacklo', 'unpackhi'].map((name) => like(`${name}_epi8`, SIGNED, 'mmx')),
  like('shuffle_epi32', 'pi16', 'sse', { instruction: 'pshufw' }),
  like('shuffle_epi8', 'pi8', 'ssse3', { model: 'ShuffleBytes<8>' }),
  like('alignr_epi8', 'pi8', 'ssse3', {
    summary: 'Joins `a` above `b` and shifts right by `imm8` bytes.',
    model: 'AlignrBytes<8>',
  }),
  like('extract_epi16', 'pi16', 'sse', { signature: 'int32(v a, 0..3 imm8)' }),
  like('insert_epi16', 'pi16', 'sse'),
  like('movemask_epi8', 'pi8', 'sse'),
];

const moves: Family[] = [
  ...['set', 'setr', 'set1'].map((name) => like(`${name}_epi8`, SIGNED, 'mmx')),
  like('set_epi8', 'epi64', 'sse2', { signature: 'x(v e1, v e0)' }),
  like('setr_epi8', 'epi64', 'sse2', { signature: 'x(v e1, v e0)' }),
  like('set1_epi8', 'epi64', 'sse2', { signature: 'x(v a)' }),
  like('setzero_si128', 'si', 'mmx', { call: undefined }),
  like('cvtsi32_si128', 'pi32', 'mmx', { spelling: 'cvtsi32_si64', alias: '_m_from_int' }),
  like('cvtsi64_si128', 'pi64', 'mmx', {
    spelling: 'cvtsi64_m64',
    alias: '_m_from_int64',
    summary: 'Gives the bits of `a` as a register.',
  }),
  like('cvtsi128_si32', 'pi32', 'mmx', {
    name: 'cvtsi64',
    spelling: 'cvtsi64_si32',
    alias: '_m_to_int',
  }),
  like('cvtsi128_si64', 'pi64', 'mmx', {
    name: 'cvtm64',
    spelling: 'cvtm64_si64',
    alias: '_m_to_int64',
    summary: 'Gives the bits of `a` as an integer.',
  }),
  like('move_epi64', 'pi64', 'sse2', {
    name: 'movepi64',
    summary: 'Keeps the low 64 bits.',
    signature: 'v(x a)',
    instruction: 'movdq2q',
  }),
  like('move_epi64', 'epi64', 'sse2', {
    name: 'movpi64',
    summary: 'Widens with zeros.',
    signature: 'x(v a)',
    instruction: 'movq2dq',
  }),
  like('maskmoveu_si128', 'pi8', 'sse', {
    name: 'maskmove',
    spelling: 'maskmove_si64',
    instruction: 'maskmovq',
  }),
  like('stream_si128', 'si', 'sse', {
    spelling: 'stream_pi',
    alias: undefined,
    instruction: 'movntq',
    memory: undefined,
  }),
  like('lfence', 'none', 'mmx', {
    name: 'empty',
    spelling: 'empty',
    alias: '_m_empty',
    summary: 'Frees the x87 registers after MMX. Every call here does that by itself.',
    instruction: 'emms',
    model: 'Nothing',
  }),
];

/** Converts the low `lanes` lanes. The integers are in an `__m64`, and the floats in 128 bits. */
function conversion(from: string, to: string, lanes: number, t: '' | 't' = ''): Family {
  const [source, result] = [from, to].map(laneOf);
  const types = [result, source].map(modelType).join(', ');
  return {
    name: `cvt${t}${from}`,
    summary: `Converts ${lanes} ${source.type} lanes to ${result.type}${t && ', rounding toward zero'}.`,
    forms: formsOf(to, [from, to].includes('pd') ? 'sse2' : 'sse'),
    signature: result.float ? `x(v:${from} a)` : `v(x:${from} a)`,
    lanes: () => lanes,
    model: `Lanewise<${t ? 'Truncate' : 'Convert'}<${types}>>`,
  };
}

/** SSE's first conversions have a second name, which is spelt as the instruction is. */
const andByInstruction = (family: Family): Family[] => [
  family,
  {
    ...family,
    spelling: (form: Form) => fill(family.instruction ?? '', form).replace(/^cvtt?/, '$&_'),
  },
];

const conversions: Family[] = [
  ...(['', 't'] as const).flatMap((t) => [
    ...andByInstruction({ ...conversion('ps', 'pi32', 2, t), instruction: `cvt${t}ps2pi` }),
    { ...conversion('pd', 'pi32', 2, t), instruction: `cvt${t}pd2pi` },
  ]),
  { ...conversion('pi32', 'pd', 2), instruction: 'cvtpi2pd' },
  ...andByInstruction({
    ...conversion('pi32', 'ps', 2),
    summary: 'Converts the i32 lanes of `b` to f32, and keeps the upper two lanes of `a`.',
    signature: 'x(x a, v:pi32 b)',
    instruction: 'cvtpi2ps',
    sources: 'b',
    upper: 'a',
  }),
  {
    ...conversion('pi32', 'ps', 4),
    name: 'cvtpi32x2',
    summary: 'Converts the i32 lanes of `a` and then of `b` to f32.',
    signature: 'x(v:pi32 a, v:pi32 b)',
    call: 'PairsToFloats(a, b)',
    model: 'PairsToFloats',
  },
  ...['pi8', 'pi16', 'pu8', 'pu16'].map((from) => ({
    ...conversion(from, 'ps', 4),
    call: `ToFloats<${modelType(laneOf(from))}>(a)`,
  })),
  ...['pi8', 'pi16'].map((to) => ({
    ...conversion('ps', to, 4),
    summary: 'Converts 4 f32 lanes to i32, and then saturates them to {bits} bits.',
    call: 'FromFloats<{T}>(a)',
    model: 'Lanewise<ConvertSaturated<{T}>>',
  })),
];

export const mmx: readonly Family[] = [
  ...arithmetics,
  ...rearrangements,
  ...moves,
  ...underMxcsr(conversions),
];
