// Every lowered intrinsic inside a compiled function against its single call, with more cases than
// `npm test` has time for, under each cap and on CPUs that fall between the targets.
const { allIntrinsics } = require('../../dist/intrinsics/catalog');
const { fuzz } = require('../compiler/fuzz');
const { compare, loadCompiler } = require('../compiler/single');
const runCases = require('../cookbook/cases');
const { availableTargets, withTarget } = require('../support/targets');

/** The second has constants among its arguments. */
const TURNS = 2;
/** Each of the MXCSR modes meets each kind of data. */
const CASES = 36;

const digest = runCases(require('../../out/examples/cookbook'));

for (const [title, target, disabled] of [
  ['sse2', 'sse2', ''],
  ['SSE4.2 without AVX', '', 'avx'],
  ['AVX without AVX2', '', 'avx2 fma avx512f'],
  ['avx2', 'avx2', ''],
  ['AVX2 without BMI or wide cryptography', 'avx2', 'bmi1 bmi2 vpclmulqdq vaes gfni avxvnni'],
  [
    'the first AVX-512',
    'avx512',
    'vpclmulqdq vaes gfni avxvnni avx512ifma avx512vbmi avx512vbmi2 avx512vnni avx512bitalg avx512vpopcntdq avx512bf16 avx512vp2intersect',
  ],
]) {
  if (!availableTargets.includes(target || 'avx2')) {
    test.skip(`lowering for ${title}, which this machine cannot run`, () => {});
    continue;
  }
  process.env.IMMINTRIN_DISABLE = disabled;
  const [simd, classes, cookbook] = withTarget(target, () => [
    loadCompiler(),
    require('immintrin/classes'),
    require('../../out/examples/cookbook'),
  ]);
  delete process.env.IMMINTRIN_DISABLE;

  describe(`lowering for ${title}`, () => {
    test('gives the results, writes, errors and flags of single calls', () => {
      const lowered = allIntrinsics().filter(({ features }) =>
        features.some((feature) => !simd.cpu.features.includes(feature)),
      );
      expect(lowered.length).toBeGreaterThan(300);
      const differences = lowered.flatMap((intrinsic) =>
        Array.from(
          { length: TURNS },
          (_, turn) => compare(simd, intrinsic, 2 + turn, CASES).difference ?? [],
        ).flat(),
      );
      expect(differences.slice(0, 3)).toEqual([]);
    });

    test('gives the cookbook the same bits', () => {
      expect(runCases(cookbook)).toBe(digest);
    });

    test('runs random programs', () => {
      const { returned } = fuzz(simd, classes, 2, 600, { themes: ['vector'] });
      expect(returned).toBeGreaterThan(2400);
    });
  });
}
