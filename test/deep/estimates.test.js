// rcp14 and rsqrt14, on hardware and on the model, for every float.
const { cpu } = require('immintrin');
const { firstDifference } = require('../support/estimates');

const [DAZ, FTZ, TOWARD_ZERO] = [0x1fc0, 0x9f80, 0x7f80];
const BINADE = 2 ** 23;

(cpu.features.includes('avx512f') ? describe : describe.skip).each([
  '_mm512_rcp14_ps',
  '_mm512_rsqrt14_ps',
])('%s (needs AVX-512)', (name) => {
  test('agrees on all 2^32 floats', () => {
    expect(firstDifference(name, { first: 0, count: 2 ** 32 })).toBeUndefined();
  });

  // The two runs hold every denormal input, and every input with a denormal or infinite result.
  test.each([DAZ, FTZ, TOWARD_ZERO])('agrees at the ends of the range under MXCSR %d', (mxcsr) => {
    for (const first of [252 * BINADE, (256 + 252) * BINADE]) {
      expect(firstDifference(name, { first, count: 6 * BINADE, mxcsr })).toBeUndefined();
    }
  });
});
