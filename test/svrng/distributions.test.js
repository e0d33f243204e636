const fc = require('fast-check');
const { addon } = require('../../dist/addon');
const { describeTargets } = require('../support/targets');
const { ENGINES, modulusOf, normalError, uniformError } = require('./reference');
const { helpers } = require('./support');

const PRECISION = { float: 24, double: 53 };
const NORMAL_BOUND = { float: 2e-6, double: 1e-9 };

/** Engine values at both ends of every binade, on both sides, and around the middle. */
function extremes(modulus) {
  const values = [modulus / 2n - 1n, modulus / 2n, modulus / 2n + 1n];
  for (let x = 1n; x < modulus / 2n; x *= 2n) {
    for (const near of [x, x + x / 3n, 2n * x - 1n, x + x / 255n])
      values.push(near, modulus - near);
  }
  return values;
}

describeTargets('SVRNG distributions', () => {
  const svrng = require('immintrin/svrng');
  const { make, distribution, fill, raw } = helpers(svrng);

  /** What a fill and a single call make of x. These two engines give their seed first. */
  function resultsOf(name, x, type, distr) {
    const single = svrng[`svrng_generate_${type}`](make(name, x), distr);
    expect(fill(make(name, x), type, 1, distr)[0]).toBe(single);
    return single;
  }

  describe.each(ENGINES)('%s', (name) => {
    const modulus = modulusOf(name);
    const values = raw(name, make(name, 77), 20_000);

    test.each([
      [0, 1],
      [0, 1000],
      [-7, 2 ** 30 + 12345],
      [-(2 ** 31), -1],
      [-(2 ** 31), 2 ** 31 - 1],
    ])('uniform int from %i to %i is exact', (a, b) => {
      const distr = distribution('uniform', 'int', a, b);
      const exact = (x) => a + Number((BigInt(b - a) * x) / modulus);
      const results = fill(make(name, 77), 'int', values.length, distr);
      expect(values.filter((x, i) => results[i] !== exact(x))).toEqual([]);
      if (!name.startsWith('mcg')) return;
      for (const x of extremes(modulus)) expect(resultsOf(name, x, 'int', distr)).toBe(exact(x));
    });

    test.each(['float', 'double'])('uniform %s is within 2 ulp, and in [a, b)', (type) => {
      const finite = { noNaN: true, noDefaultInfinity: true };
      const bound = fc.oneof(
        fc[type](finite),
        fc.integer().map((i) => Math.fround(i / 7)),
      );
      const property = fc.property(bound, bound, (one, other) => {
        fc.pre(one !== other);
        const [a, b] = [Math.min(one, other), Math.max(one, other)];
        const results = fill(make(name, 77), type, 40, distribution('uniform', type, a, b));
        return results.every(
          (value, i) =>
            value >= a &&
            value < b &&
            uniformError(value, a, b, values[i], modulus, PRECISION[type]) <= 2,
        );
      });
      fc.assert(property, { seed: 1, numRuns: 40 });
    });

    test.each(['float', 'double'])('normal %s is the inverse CDF', (type) => {
      const distr = distribution('normal', type, 0, 1);
      const results = fill(make(name, 77), type, values.length, distr);
      const errors = values.map((x, i) => normalError(results[i], x, modulus));
      if (name.startsWith('mcg')) {
        for (const x of extremes(modulus)) {
          errors.push(normalError(resultsOf(name, x, type, distr), x, modulus));
        }
      }
      expect(Math.max(...errors)).toBeLessThan(NORMAL_BOUND[type]);
    });
  });

  test.each([
    ['float', 1, 1 + 2 ** -23],
    ['float', -(2 ** -149), 0],
    ['double', 1, 1 + 2 ** -52],
    ['double', 0, Number.MIN_VALUE],
  ])('a %s range one ulp wide, from %p, gives only a', (type, a, b) => {
    const results = fill(make('mt19937', 1), type, 100, distribution('uniform', type, a, b));
    expect(results.every((value) => value === a)).toBe(true);
  });

  test('a u that rounds to 1 gives the number below b', () => {
    const top = (type) =>
      resultsOf('mcg59', 2n ** 59n - 1n, type, distribution('uniform', type, -1, 3));
    expect([top('float'), top('double')]).toEqual([3 - 2 ** -22, 3 - 2 ** -51]);
  });

  test('mean and stddev shift and scale z', () => {
    const draw = (mean, stddev) =>
      fill(make('rand', 3), 'double', 3000, distribution('normal', 'double', mean, stddev));
    expect(draw(-2.5, 0.1)).toEqual(draw(0, 1).map((z) => -2.5 + 0.1 * z));
  });
});

describeTargets('an engine value of 0', (target) => {
  const { TARGETS } = require('../../dist/features');

  test.each([Float32Array, Float64Array])('counts as 1/2 in a normal %p', (Kind) => {
    // No seed leads there, but mt19937 stays at 0 from a state of zeros. Every lane is in the tail.
    const [mt19937, normal] = [4, 4];
    const state = new Uint32Array(addon.rng.stateWords[mt19937]).fill(mt19937, 0, 1);
    const out = new Kind(3000);
    addon.rng.fill(TARGETS.indexOf(target), state, out, normal, 0, 1, 0, 1);
    expect(new Set(out).size).toBe(1);
    expect(normalError(out[0], 0n, 2n ** 32n)).toBeLessThan(Kind === Float32Array ? 2e-6 : 1e-9);
  });
});
