// The generated inputs reach what they promise, already in the few cases that `record` takes.
const { getCase } = require('../../dist/verify/corpus/values');
const { allIntrinsics, findIntrinsic } = require('../../dist/intrinsics/catalog');
const { Inputs, defaultCases } = require('../../dist/verify/inputs');
const { recordAt } = require('../../dist/verify/layout');

function casesOf(name, seed = 1, count = defaultCases(findIntrinsic(name), 50, 1)) {
  const inputs = new Inputs(findIntrinsic(name), seed);
  const records = Buffer.alloc(count * inputs.layout.stride);
  inputs.fill(records);
  return Array.from({ length: count }, (_, i) =>
    getCase(inputs.layout, recordAt(inputs.layout, records, i)),
  );
}

const lanes = (Kind, hex) => [...new Kind(Uint8Array.from(Buffer.from(hex, 'hex')).buffer)];

function classOf(bits) {
  const size = bits & 0x7fffffff;
  if (size > 0x7f800000) return size >= 0x7fc00000 ? 'qNaN' : 'sNaN';
  const sign = bits >>> 31 ? '-' : '+';
  return (
    sign +
    (size === 0 ? '0' : size < 0x800000 ? 'denormal' : size === 0x7f800000 ? 'inf' : 'normal')
  );
}

describe.each([1, 2, 2 ** 40])('with seed %d', (seed) => {
  const pairs = casesOf('_mm_add_ps', seed).flatMap(({ args }) => {
    const [a, b] = args.map((hex) => lanes(Uint32Array, hex));
    return a.map((lane, i) => [lane, b[i]]);
  });

  test('each operand takes every class of float', () => {
    for (const side of [0, 1])
      expect(new Set(pairs.map((pair) => classOf(pair[side]))).size).toBe(10);
  });

  test('NaNs of both kinds and different payloads meet in one lane', () => {
    const met = pairs
      .filter(([a, b]) => (a ^ b) & 0x3fffff)
      .map((pair) => pair.map(classOf).join());
    expect(met).toEqual(
      expect.arrayContaining(['qNaN,qNaN', 'qNaN,sNaN', 'sNaN,qNaN', 'sNaN,sNaN']),
    );
  });

  test('some sums are ties', () => {
    const floats = pairs.map((pair) => [...new Float32Array(Uint32Array.from(pair).buffer)]);
    const isTie = (sum) =>
      (new BigUint64Array(Float64Array.of(sum).buffer)[0] & 0x1fffffffn) === 0x10000000n;
    expect(
      floats.filter(([a, b]) => Number.isFinite(a + b) && isTie(a + b)).length,
    ).toBeGreaterThan(3);
  });

  test('a conversion of one lane gets every limit', () => {
    const values = casesOf('_mm_cvtsd_si32', seed).map(
      ({ args }) => lanes(Float64Array, args[0])[0],
    );
    const limits = [2 ** 31 - 1, 2 ** 31 - 0.5, 2 ** 31, 2 ** 31 + 0.5, 2 ** 32, 2 ** 63, 2 ** 64];
    expect(values).toEqual(expect.arrayContaining(limits.flatMap((limit) => [limit, -limit])));
  });

  test('conversions get ties and their limits', () => {
    const values = casesOf('_mm256_cvtps_epi32', seed).flatMap(({ args }) =>
      lanes(Float32Array, args[0]),
    );
    expect(values).toEqual(expect.arrayContaining([2 ** 31, -(2 ** 31)]));
    expect(values.some((value) => Math.abs(value) % 2 === 0.5)).toBe(true);
    expect(values.some((value) => Math.abs(value) % 2 === 1.5)).toBe(true);
  });

  test('every rounding mode comes with and without FTZ and DAZ', () => {
    expect(new Set(casesOf('_mm_div_sd', seed).map(({ mxcsr }) => mxcsr & 0xe040)).size).toBe(16);
  });

  test('shift counts go round the lane width and past 32 bits', () => {
    const counts = casesOf('_mm_srl_epi32', seed).map(
      ({ args }) => lanes(BigUint64Array, args[1])[0],
    );
    expect(counts).toEqual(
      expect.arrayContaining([0n, 31n, 32n, 33n, 256n, 2n ** 32n, 2n ** 64n - 1n]),
    );
  });

  test('masks are empty, full and mixed', () => {
    const masks = new Set(casesOf('_mm512_maskz_add_epi8', seed).map(({ args }) => args[0]));
    expect([...masks]).toEqual(expect.arrayContaining(['00'.repeat(8), 'ff'.repeat(8)]));
    expect(masks.size).toBeGreaterThan(20);
  });
});

test('every combination of immediates is reached, for every intrinsic', () => {
  const short = allIntrinsics().filter(({ name, parameters }) => {
    const places = parameters.flatMap(({ values }, i) => (values ? [i] : []));
    if (places.length === 0) return false;
    const seen = new Set(casesOf(name).map(({ args }) => places.map((i) => args[i]).join()));
    return seen.size !== places.reduce((count, i) => count * parameters[i].values.length, 1);
  });
  expect(short.map(({ name }) => name)).toEqual([]);
});

test('the seed decides the cases, and more cases only add to them', () => {
  const first = casesOf('_mm_fmadd_pd', 5, 20);
  expect(casesOf('_mm_fmadd_pd', 5, 40).slice(0, 20)).toEqual(first);
  for (const seed of [6, 5 + 2 ** 32]) expect(casesOf('_mm_fmadd_pd', seed, 20)).not.toEqual(first);
});
