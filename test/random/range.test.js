// Results that fit, although a step on the way to them would leave the range of the floats.
const { describeTargets } = require('../support/targets');

const COUNT = 4_000_000;
const LOG_LEAST = -1074 * Math.LN2;

/** Within four standard deviations of a binomial count. */
function expectShare(values, test, chance) {
  let count = 0;
  for (let i = 0; i < values.length; i++) if (test(values[i])) count++;
  const deviation = Math.sqrt(values.length * chance * (1 - chance));
  expect(Math.abs(count - values.length * chance) / deviation).toBeLessThan(4);
}

const firstDifference = (a, b) => a.findIndex((x, i) => !Object.is(x, b[i]));

describeTargets('the ends of the range', () => {
  const { Random } = require('immintrin/random');
  const svrng = require('immintrin/svrng');
  const fresh = () => new Random({ seed: 10 });

  // Near 0 the CDF is (x / scale)^shape / Γ(1 + shape), and Γ(1 + a) is 1 - 0.5772 a + 0.989 a².
  test.each([
    [0.001, 1000],
    [0.001, 1e300],
    [0.004, 1e30],
  ])('gamma(%d, %d) has its share of zeros', (shape, scale) => {
    const logZero = LOG_LEAST - Math.LN2 - Math.log(scale);
    const chance = Math.exp(shape * logZero) / (1 - 0.5772 * shape + 0.989 * shape ** 2);
    expectShare(fresh().gamma(shape, scale, new Float64Array(COUNT)), (x) => x === 0, chance);
  });

  test('a gamma is in proportion to its scale, and a single one is that of the fill', () => {
    const fill = (scale) => fresh().gamma(0.001, scale, new Float64Array(20_000));
    const [standard, large, larger] = [1, 2 ** 500, 2 ** 1000].map(fill);
    const apart = (x, i) => x > 2 ** -500 && Math.abs((large[i] * 2 ** 500) / x - 1) > 1e-11;
    expect(larger.findIndex(apart)).toBe(-1);
    // A denormal standard value has few bits, and scaling it would leave a short mantissa.
    const coarse = large.filter(
      (x, i) => standard[i] < 2 ** -1060 && x > 0 && x === standard[i] * 2 ** 500,
    );
    expect(coarse).toHaveLength(0);
    expect(
      large.findIndex((x, i) => standard[i] > 2 ** -1000 && x !== standard[i] * 2 ** 500),
    ).toBe(-1);
    for (const scale of [1, 3, 1000, 2 ** 1000]) {
      const rng = fresh();
      const singles = Float64Array.from(large, () => rng.gamma(0.001, scale));
      expect(firstDifference(singles, fill(scale))).toBe(-1);
    }
  });

  // The CDF of beta(a, 1) is x^a.
  test('a beta reaches the least denormal as often as it should', () => {
    const below = (units) => Math.exp(0.001 * (LOG_LEAST + Math.log(units)));
    const values = fresh().beta(0.001, 1, new Float64Array(COUNT));
    expectShare(values, (x) => x === Number.MIN_VALUE, below(1.5) - below(0.5));
  });

  // A power of two changes no rounding, so the same law 2^20 times smaller gives the exact answer.
  describe.each([
    ['float', Float32Array, -3e38, 2e38],
    ['float', Float32Array, 3.4e38, 1e38],
    ['double', Float64Array, -1.7e308, 1e308],
  ])('a %s normal (%#)', (type, Kind, mean, sd) => {
    const LENGTH = 16 * 2000;
    const expectRight = (draw) => {
      const expected = draw(mean / 2 ** 20, sd / 2 ** 20).map((x) => x * 2 ** 20);
      expect(firstDifference(draw(mean, sd), expected)).toBe(-1);
    };
    const bySvrng = (draw) => (a, b) =>
      draw(svrng.svrng_new_mt19937_engine(7), svrng[`svrng_new_normal_distribution_${type}`](a, b));
    const several = (count, next) => Array.from({ length: count }, next);

    test('is finite where it fits, from Random', () => {
      expectRight((a, b) =>
        fresh()
          .skip(3)
          .normal(a, b, new Kind(LENGTH + 1)),
      );
      expectRight((a, b) => {
        const rng = fresh();
        return several(LENGTH, () => rng.normal(a, b));
      });
    });

    test('is finite where it fits, from SVRNG', () => {
      const [fill, one, vector] = ['fill', 'generate', 'generate16'].map(
        (verb) => svrng[`svrng_${verb}_${type}`],
      );
      expectRight(bySvrng((...handles) => fill(...handles, new Kind(LENGTH))));
      expectRight(bySvrng((...handles) => Kind.from(several(LENGTH, () => one(...handles)))));
      expectRight(
        bySvrng((...handles) => Kind.from(several(2000, () => [...vector(...handles)]).flat())),
      );
    });
  });
});
