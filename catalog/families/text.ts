// The string comparisons of SSE4.2. The models are in native/model/text.h.
import type { Family } from '../family';

/** The last letter of the name, what it gives, and the flags that hold that. */
const OUTPUTS = [
  ['i', 'Index', 'the index of the first or last match', undefined],
  ['m', 'Mask', 'a mask of the matches', undefined],
  ['c', 'Any', '1 if anything matches', 'c'],
  ['o', 'First', '1 if the first character matches', 'o'],
  ['s', 'ShortA', '1 if `a` ends within its register', 's'],
  ['z', 'ShortB', '1 if `b` ends within its register', 'z'],
  ['a', 'Above', '1 if nothing matches and `b` fills its register', '!c && !z'],
] as const;

export const text: readonly Family[] = (['e', 'i'] as const).flatMap((kind) =>
  OUTPUTS.map(([letter, output, what, flags]): Family => {
    const explicit = kind === 'e';
    const sources = explicit ? 'v a, int32 la, v b, int32 lb' : 'v a, v b';
    const strings = explicit ? 'strings of lengths `la` and `lb`' : 'zero-terminated strings';
    const lengths: Family['fixed'] = explicit ? { la: 'eax', lb: 'edx' } : {};
    return {
      name: `cmp${kind}str`,
      spelling: `cmp${kind}str${letter}`,
      summary: `Compares ${strings} as the \`_SIDD_\` bits of \`imm8\` say, and gives ${what}.`,
      forms: 'epu8: sse4.2 128',
      signature: `${letter === 'm' ? 'v' : 'int32'}(${sources}, 0..255 imm8)`,
      instruction: `pcmp${kind}str${letter === 'm' ? 'm' : 'i'}`,
      operands: 'a, b, imm',
      fixed: { ...lengths, r: letter === 'm' ? 'xmm0' : 'ecx' },
      flags,
      model: `Cmpstr<Answer::k${output}>`,
      sources: explicit ? 'a, b, la, lb' : undefined,
    };
  }),
);
