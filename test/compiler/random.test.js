const { shareOn, upTo } = require('../support/depth');
const { describeTargets } = require('../support/targets');
const { fuzz } = require('./fuzz');
const { loadCompiler } = require('./single');

const [BATCHES, PROGRAMS] = [4, 25];

describeTargets('random programs', (target) => {
  const simd = loadCompiler();
  const classes = require('immintrin/classes');

  test('give the same results, writes and errors plain, optimised and unoptimised', () => {
    for (const batch of shareOn(target, upTo(BATCHES), BATCHES)) {
      const { returned, threw } = fuzz(simd, classes, 1 + batch * PROGRAMS, PROGRAMS);
      expect(returned).toBeGreaterThan(4 * PROGRAMS);
      expect(threw).toBeGreaterThan(PROGRAMS / 20);
    }
  });
});
