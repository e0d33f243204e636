// The cookbook on every target: right, the same to the bit, and as machine code.
const { availableTargets, describeTargets } = require('../support/targets');
const runCases = require('./cases');

const { JOBS } = runCases;
/** For each target, a function that runs a job once and gives its digest. */
const digestOn = {};

describeTargets('the cookbook', (target) => {
  const cookbook = require('../../out/examples/cookbook');
  // What loads on first use has to load here, to be of this target.
  const simd = require('immintrin');
  simd._mm_exp_ps(simd._mm_setzero_ps());
  simd.kernel(['__m128'], simd._mm_exp_ps);
  const digests = {};
  digestOn[target] = (job) => (digests[job] ??= runCases(cookbook, [job]));

  test('has cases for every function', () => {
    expect(Object.keys(cookbook).sort()).toEqual([...JOBS].sort());
  });

  test.each(JOBS)('%s agrees with plain JavaScript', (job) => {
    expect(() => digestOn[target](job)).not.toThrow();
  });

  const backend = target === 'scalar' ? 'javascript' : 'jit';
  test(`runs on the ${backend} back end`, () => {
    JOBS.forEach(digestOn[target]);
    expect(JOBS.filter((job) => cookbook[job].backend !== backend)).toEqual([]);
  });
});

test.each(JOBS)('%s gives the same bits on every target', (job) => {
  const expected = digestOn.scalar(job);
  expect(availableTargets.filter((target) => digestOn[target](job) !== expected)).toEqual([]);
});
