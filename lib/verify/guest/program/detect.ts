// The guest's code that asks CPUID which features there are. native/cpu/features.cc has the same bits.
import { FEATURES, basesOf, featureBits } from '../../../features';
import type { Feature } from '../../../features';
import { AT } from './variables';

type Word = readonly [
  leaf: number,
  subleaf: number,
  register: string,
  bits: Partial<Record<Feature, number>>,
];

// prettier-ignore
const WORDS: readonly Word[] = [
  [1, 0, 'edx', { mmx: 23, sse: 25, sse2: 26 }],
  [1, 0, 'ecx', { sse3: 0, pclmulqdq: 1, ssse3: 9, fma: 12, 'sse4.1': 19, 'sse4.2': 20, popcnt: 23, aes: 25, avx: 28, f16c: 29 }],
  [7, 0, 'ebx', { bmi1: 3, avx2: 5, bmi2: 8, avx512f: 16, avx512dq: 17, adx: 19, avx512ifma: 21, avx512cd: 28, sha: 29, avx512bw: 30, avx512vl: 31 }],
  [7, 0, 'ecx', { avx512vbmi: 1, avx512vbmi2: 6, gfni: 8, vaes: 9, vpclmulqdq: 10, avx512vnni: 11, avx512bitalg: 12, avx512vpopcntdq: 14 }],
  [7, 0, 'edx', { avx512vp2intersect: 8 }],
  [7, 1, 'eax', { avxvnni: 4, avx512bf16: 5 }],
  [0x80000001, 0, 'ecx', { lzcnt: 5 }],
];

const OSXSAVE = 27;
/** The bits of XCR0 that enable each kind of register. */
const STATES = { avx: 0x06, avx512f: 0xe6 } as const;

export const bitOf = (feature: Feature): number => FEATURES.indexOf(feature);

function readWord([leaf, subleaf, register, bits]: Word, index: number): string {
  const tests = Object.entries(bits).map(
    ([feature, bit]) => `
      bt ${register}, ${bit} | jae not_${feature} | bts r8, ${bitOf(feature as Feature)}
      not_${feature}:`,
  );
  // Leaf 7 gives the number of its last subleaf.
  const hasSubleaf = `mov eax, 7 | xor ecx, ecx | cpuid | cmp eax, ${subleaf} | jb word_${index}`;
  return `
    mov eax, ${leaf - (leaf & 0xff)} | cpuid | cmp eax, ${leaf} | jb word_${index}
    ${subleaf > 0 ? hasSubleaf : ''}
    mov eax, ${leaf} | mov ecx, ${subleaf} | cpuid ${tests.join('')}
    word_${index}:`;
}

function requireState([base, state]: [string, number]): string {
  const dependent = FEATURES.filter((feature) => basesOf(feature).includes(base as Feature));
  return `
    mov eax, r9d | and eax, ${state} | cmp eax, ${state} | jne without_${base}
    bt r8, ${bitOf(base as Feature)} | jb with_${base}
    without_${base}: | mov rax, ${featureBits(dependent)} | not rax | and r8, rax
    with_${base}:`;
}

export const DETECT = `
  detect:
    xor r8d, r8d | xor r9d, r9d ${WORDS.map(readWord).join('')}
    mov eax, 1 | cpuid | bt ecx, ${OSXSAVE} | jae no_xsave
    xor ecx, ecx | xgetbv | mov r9d, eax
    no_xsave: ${Object.entries(STATES).map(requireState).join('')}
    mov [${AT.features}], r8
    ret`;
