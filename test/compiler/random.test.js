const { describeTargets } = require('../support/targets');
const { fuzz } = require('./fuzz');
const { loadCompiler } = require('./single');

const PROGRAMS = 150;

describeTargets('random programs', () => {
  const simd = loadCompiler();
  const classes = require('immintrin/classes');

  test('give the same results, writes and errors compiled as not', () => {
    const { returned, threw } = fuzz(simd, classes, 1, PROGRAMS);
    expect(returned).toBeGreaterThan(2 * PROGRAMS);
    expect(threw).toBeGreaterThan(PROGRAMS / 5);
  });
});
