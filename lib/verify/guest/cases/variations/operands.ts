// Every value of an immediate byte, and the string lengths that W widens.
import type { Chance } from '../../../inputs/chance';
import type { Layout } from '../../../layout';
import { offsetOf } from '../../state';
import type { Spelling } from '../spellings';
import { always, when } from './variation';
import type { Recipe, Recipes, Variation } from './variation';

/** How many bits of the byte count, where the intrinsic's parameter has more values. */
const SIGNIFICANT = /^(cmp[ps][sd]|vcvtps2ph)$/;

export function withImmediate({ mnemonic }: Spelling, byte: number): Variation {
  const given = SIGNIFICANT.test(mnemonic) ? byte & 7 : byte;
  const fit = ({ intrinsic, parameters }: Layout, record: Buffer): void => {
    for (const { parameter, shift } of intrinsic.immediate?.parts ?? []) {
      const { at, values = [] } = parameters[parameter];
      // With bit 2 set, `vcvtps2ph` rounds as MXCSR says, whatever the lower bits are.
      record[at] =
        mnemonic === 'vcvtps2ph' ? Math.min(given, 4) : (given >> shift) & (values.length - 1);
    }
  };
  return { text: 'the immediate has spare bits set', immediate: byte, fit };
}

const EVERY_BYTE = Array.from({ length: 256 }, (_, byte): Recipe => ({
  make: ({ spelling }) => withImmediate(spelling, byte),
}));

/** The top half of a variable blend's last byte names a register. */
const SPARE_HALVES = Array.from({ length: 15 }, (_, at) =>
  always({
    text: "the low half of its register's byte is not zero",
    recode: ({ tail }) => (tail[tail.length - 1] |= at + 1),
  }),
);

/** Intrinsics that differ only in a mask, in rounding or in the flag that they return share one. */
function hasFreeImmediate({ source, hasImmediate }: Spelling): boolean {
  const { immediate, mask, unrounded, encoding } = source;
  const isPlain = mask === undefined && unrounded === undefined && encoding?.flags === undefined;
  return hasImmediate && isPlain && (immediate?.parts.length ?? 0) > 0;
}

export const immediates: Recipes = {
  kind: 'immediates',
  of: (spelling) => {
    if (spelling.form.slots.some(({ field }) => field === 'is4')) return SPARE_HALVES;
    return hasFreeImmediate(spelling) ? EVERY_BYTE : [];
  },
};

/** With W, the lengths are all of rax and rdx. The model gets what they saturate to. */
export function withLengths(lengths: readonly [rax: bigint, rdx: bigint]): Variation {
  const patches = lengths.map((length, at) => ({
    at: offsetOf('r64', 2 * at),
    bytes: new Uint8Array(BigInt64Array.of(length).buffer),
  }));
  return {
    text: 'W makes its lengths 64 bits wide',
    fit: ({ parameters }, record) => {
      lengths.forEach((length, at) => {
        const saturated = Math.max(-16, Math.min(16, Number(length)));
        record.writeInt32LE(saturated, parameters[1 + 2 * at].at);
      });
    },
    amend: (one) => ({ ...one, before: [...one.before, ...patches] }),
    recode: (fields) => (fields.w = 1),
    reword: (text) => text.replace(/str[im]/, '$&64'),
  };
}

function wideLength(chance: Chance): bigint {
  const low = BigInt(chance.below(19));
  const high = chance.pick([0n, 1n << 31n, 1n << 32n, 1n << 47n, 1n << 63n]);
  return BigInt.asIntN(64, chance.oneIn(3) ? -(high + low) : high + low);
}

const WIDE_LENGTHS = new Array<Recipe>(64).fill({
  make: (_, chance) => withLengths([wideLength(chance), wideLength(chance)]),
});

export const wideLengths: Recipes = {
  kind: 'w-bit',
  of: ({ mnemonic }, { bits }) =>
    when(bits === 64 && mnemonic.includes('pcmpestr'), ...WIDE_LENGTHS),
};
