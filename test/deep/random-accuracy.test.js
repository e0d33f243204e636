// Long runs against the definitions. It prints the largest errors.
const { Random } = require('immintrin/random');
const { CASES, WORST_SCORE, fitScore } = require('../random/fit');
const { normalError, uniformError } = require('../svrng/reference');

const MODULI = {
  'xoshiro256++': 2n ** 64n,
  mt19937: 2n ** 32n,
  mcg59: 2n ** 59n,
  rand: 2n ** 31n - 1n,
};
const report = [];
afterAll(() => process.stdout.write(`${report.join('\n')}\n`));

function rawValues(engine, count) {
  const Kind = MODULI[engine] > 2n ** 32n ? BigUint64Array : Uint32Array;
  return new Random({ seed: 1, engine }).bits(new Kind(count));
}

function expectWithin(bound, title, errorOf) {
  const worst = Math.max(...Object.keys(MODULI).map(errorOf));
  report.push(`${title}: ${worst.toPrecision(2)}`);
  expect(worst).toBeLessThanOrEqual(bound);
}

test.each([
  [Float64Array, 1e-9],
  [Float32Array, 2e-6],
])('normal %p', (Kind, bound) => {
  expectWithin(bound, `normal ${Kind.name}, error over max(1, |z|)`, (engine) => {
    const raw = rawValues(engine, 2_000_000);
    const values = new Random({ seed: 1, engine }).normal(new Kind(raw.length));
    return values.reduce(
      (worst, z, i) => Math.max(worst, normalError(z, BigInt(raw[i]), MODULI[engine])),
      0,
    );
  });
});

test.each([
  [Float64Array, 53],
  [Float32Array, 24],
])('uniform %p', (Kind, precision) => {
  const bounds = new Random({ seed: 2 });
  expectWithin(2, `uniform ${Kind.name}, ulp`, (engine) => {
    // The u of a 64-bit engine is its top 53 bits.
    const raw = rawValues(engine, 200).map((x) =>
      engine === 'xoshiro256++' ? (x >> 11n) << 11n : x,
    );
    let worst = 0;
    for (let range = 0; range < 250; range++) {
      // Squares have all their low bits, so the width of the range rounds.
      const [a, b] = bounds
        .uniform(-1, 1, new Kind(2))
        .map((x) => x * Math.abs(x))
        .sort();
      new Random({ seed: 1, engine }).uniform(a, b, new Kind(raw.length)).forEach((value, i) => {
        worst = Math.max(
          worst,
          uniformError(value, a, b, BigInt(raw[i]), MODULI[engine], precision),
        );
      });
    }
    return worst;
  });
});

test.each(CASES)('%s(%p) fits its CDF over 20 million values', (...one) => {
  const rng = new Random({ seed: `long ${one[1]}` });
  expect(fitScore(rng, one, new Float64Array(50_000), 400)).toBeLessThan(WORST_SCORE);
});
