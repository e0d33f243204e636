// Checks that an x64 binary, with its symbols, has no instruction that dispatch does not guard.
import { execFileSync } from 'node:child_process';
import { CpuidFeature, Decoder, DecoderOptions } from 'iced-x86';

/** Each line is allowed wherever a later one is. The first is what every x64 CPU runs. */
const LEVELS: readonly (readonly [namespace: RegExp, features: string])[] = [
  [
    /^/,
    'INTEL8086 INTEL186 INTEL286 INTEL386 INTEL486 X64 CMOV CPUID CLFSH FPU MMX MULTIBYTENOP PAUSE CET_IBT SSE SSE2',
  ],
  [/::loops::sse3::/, 'SSE3'],
  [/::loops::(mmx_)?ssse3::/, 'SSSE3'],
  [/::loops::sse41::/, 'SSE4_1'],
  [/::loops::sse42::/, 'SSE4_2 POPCNT'],
  [/::loops::avx(_gfni)?::/, 'AVX'],
];

const AVX2 = 'AVX2 FMA F16C';

/** What these have beyond all of `LEVELS`. */
const EXTENSIONS: readonly (readonly [namespace: RegExp, features: string])[] = [
  [/::loops::f16c::/, 'F16C'],
  [/::loops::fma::/, 'FMA'],
  [/::loops::(avx2|avxvnni|vaes|vpclmulqdq)::/, 'AVX2'],
  [/::loops::avx512/, `${AVX2} AVX512F`],
  ...['bw', 'cd', 'dq', 'vl'].map(
    (word) => [new RegExp(`::loops::\\w*avx512${word}`), `AVX512${word.toUpperCase()}`] as const,
  ),
  [/::loops::\w*avx512(vbmi|bitalg|bf16|vp2intersect)/, 'AVX512BW AVX512DQ AVX512VL'],
  [/::rng::avx2::/, AVX2],
  [/::rng::avx512::/, `${AVX2} AVX512F AVX512BW AVX512CD AVX512DQ AVX512VL`],
];

/** Features that bring their own instructions and imply no level. */
const OWN = 'POPCNT LZCNT BMI1 BMI2 ADX AES PCLMULQDQ SHA GFNI VAES VPCLMULQDQ AVX_VNNI'
  .split(' ')
  .concat(
    'IFMA VBMI VBMI2 VNNI BITALG VPOPCNTDQ BF16 VP2INTERSECT'
      .split(' ')
      .map((word) => `AVX512_${word}`),
  );

/** TZCNT's bytes run as BSF on older CPUs, which is how compilers use it; XGETBV follows its own check. */
const ALWAYS_SAFE = /^(tzcnt|xgetbv)\b/;

/** On Windows: lists of constructors, which are data, and libstdc++'s RDRAND, which it guards itself. */
const EXEMPT = /^_+[CD]TOR_LIST|__x86_rd(rand|seed)/;

function allowedIn(name: string): Set<string> {
  const extensions = EXTENSIONS.filter(([pattern]) => pattern.test(name));
  const level = LEVELS.findLastIndex(([pattern]) => pattern.test(name));
  const rows = extensions.length > 0 ? [...LEVELS, ...extensions] : LEVELS.slice(0, level + 1);
  const named = /::loops::(\w+)::/.exec(name)?.[1].toUpperCase().split('_') ?? [];
  const own = OWN.filter((feature) => named.includes(feature.replace('_', '')));
  return new Set([...rows.flatMap(([, features]) => features.split(' ')), ...own]);
}

const known = new Map<string, string[]>();

function featuresOf(hex: string): string[] {
  let features = known.get(hex);
  if (features === undefined) {
    const decoder = new Decoder(
      64,
      Buffer.from(hex.replaceAll(' ', ''), 'hex'),
      DecoderOptions.None,
    );
    const instruction = decoder.decode();
    features = Array.from(instruction.cpuidFeatures(), (feature) => CpuidFeature[feature]);
    instruction.free();
    decoder.free();
    known.set(hex, features);
  }
  return features;
}

/** Each function that has an instruction above its guard, with the first such instruction. */
export function unguardedInstructions(binary: string): string[] {
  const listing = execFileSync('objdump', ['-d', '-C', '--insn-width=15', binary], {
    encoding: 'utf8',
    maxBuffer: 1 << 30,
  });
  if (!listing.includes('::loops::avx512f::')) throw new Error(`${binary} has no symbols to go by`);
  return listing.split('\n\n').flatMap((text) => {
    const name = /^\w+ <(.*)>:/.exec(text)?.[1] ?? '';
    if (EXEMPT.test(name)) return [];
    const allowed = allowedIn(name);
    const stray = [...text.matchAll(/:\t([\da-f ]+)\t(.*)/g)].find(
      ([, hex, assembly]) =>
        !ALWAYS_SAFE.test(assembly) && !featuresOf(hex).every((feature) => allowed.has(feature)),
    );
    return stray ? [`${name}: ${stray[2]}`] : [];
  });
}
