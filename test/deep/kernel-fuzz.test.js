// Many more damaged and random programs than `npm test` has time for.
const { describeTargets } = require('../support/targets');
const { checkProgram, pools } = require('../kernel/random');
const { loadPackage } = require('../kernel/support');

describeTargets('kernel programs', () => {
  const simd = loadPackage();
  const { fuzz, samplePrograms } = require('../kernel/native');
  const intrinsics = pools(simd);

  test('when damaged are refused, or stay inside their outputs', async () => {
    const programs = samplePrograms(simd, 200);
    for (let seed = 0; seed < 20; seed++) {
      expect(fuzz(programs, seed, 5000)).toBeGreaterThan(200);
      // Kernels are freed between turns of the event loop.
      await new Promise(setImmediate);
    }
  });

  test('drawn at random agree with single calls', () => {
    for (let seed = 1000; seed < 2000; seed++) checkProgram(simd, intrinsics, seed);
  });
});
