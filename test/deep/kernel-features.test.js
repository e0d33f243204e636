// CPUs that fall between the targets, made by hiding features from the package.
const { FEATURES, featureBits, hasFeature } = require('../../dist/features');
const { withTarget } = require('../support/targets');
const { checkProgram, pools } = require('../kernel/random');
const { loadPackage } = require('../kernel/support');

const upTo = (last) => FEATURES.slice(0, FEATURES.indexOf(last) + 1);

for (const [title, features] of Object.entries({
  'SSE4.2 without AVX': upTo('sse4.2'),
  'AVX without AVX2': upTo('avx'),
  'AVX-512 F and CD alone': [...upTo('avx512f'), 'avx512cd'],
})) {
  const [simd, intrinsics] = withTarget('', () => {
    const { cpu } = require('../../dist/addon').addon;
    const { usable } = cpu;
    cpu.usable = featureBits(features.filter((feature) => hasFeature(usable, feature)));
    try {
      const loaded = loadPackage();
      return [loaded, pools(loaded)];
    } finally {
      cpu.usable = usable;
    }
  });

  (simd.cpu.features.length === features.length ? test : test.skip)(
    `random programs on ${title}`,
    () => {
      const made = Array.from({ length: 200 }, (_, seed) => checkProgram(simd, intrinsics, seed));
      expect(made.filter(({ backend }) => backend === 'jit').length).toBeGreaterThan(5);
    },
  );
}
