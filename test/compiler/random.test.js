const { describeTargets } = require('../support/targets');
const { fuzz } = require('./fuzz');
const { loadCompiler } = require('./single');

const PROGRAMS = 100;

describeTargets('random programs', () => {
  const simd = loadCompiler();
  const classes = require('immintrin/classes');

  test('give the same results, writes and errors plain, optimised and unoptimised', () => {
    const { returned, threw } = fuzz(simd, classes, 1, PROGRAMS);
    expect(returned).toBeGreaterThan(4 * PROGRAMS);
    expect(threw).toBeGreaterThan(PROGRAMS / 20);
  });
});
