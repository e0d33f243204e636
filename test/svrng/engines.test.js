const { describeTargets } = require('../support/targets');
const { CONGRUENTIAL, ENGINES, congruentialAt, modulusOf, outputs } = require('./reference');
const { helpers } = require('./support');

describeTargets('SVRNG engines', () => {
  const svrng = require('immintrin/svrng');
  const { make, makeEx, distribution, fill, raw, hashes } = helpers(svrng);
  const { svrng_skipahead_engine: skip, svrng_leapfrog_engine: leapfrog } = svrng;

  test.each([
    ['rand0', 1043618065n],
    ['rand', 399268537n],
  ])("the 10,000th value of %s is the C++ standard's", (name, value) => {
    expect(raw(name, make(name, 1), 10_000).at(-1)).toBe(value);
  });

  test("mt19937 gives the values of its authors' mt19937ar.out", () => {
    const values = fill(makeEx('mt19937', [0x123, 0x234, 0x345, 0x456]), 'uint', 1000);
    expect([...values.subarray(0, 3), values[999]]).toEqual([
      1067595299, 955945823, 477289528, 3460025646,
    ]);
  });

  test("the values in mkl_random's tests", () => {
    const distr = distribution('uniform', 'int', 0, 1000);
    const first = (seed) => svrng.svrng_generate_int(make('mt19937', seed), distr);
    expect([first(0), first(2 ** 32 - 1)]).toEqual([844, 635]);
  });

  test.each([
    ['mcg31m1', [499.99999976716936, 736.3216801249989]],
    ['mcg59', [1.8626451474962336e-6, 847.5914645491943]],
    ['mt19937', [976.6408673021942, 323.7080548424274]],
  ])("the values in OpenRNG's tests of %s", (name, values) => {
    const distr = distribution('uniform', 'double', 0, 1000);
    expect([...fill(make(name, 1073741823), 'double', 2, distr)]).toEqual(values);
  });

  test('every stream has its pinned hash', () => {
    expect(hashes()).toEqual(require('./hashes.json'));
  });

  describe.each(ENGINES)('%s', (name) => {
    test('follows its definition, from seeds at and around the modulus too', () => {
      const seeds = [0, 1, 12345, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1];
      if (name === 'mcg59') seeds.push(2 ** 53 - 1, 2n ** 59n, 2n ** 64n - 1n);
      for (const seed of seeds) {
        const count = seed === 12345 ? 2000 : 70;
        expect(raw(name, make(name, seed), count)).toEqual(outputs(name, [seed], count));
      }
    });

    test('_ex with no seed means seed 1, and with one means that seed', () => {
      const ex = svrng[`svrng_new_${name}_engine_ex`];
      const seeds = name === 'mcg59' ? BigUint64Array.of(7n, 8n) : Uint32Array.of(7, 8);
      expect(raw(name, ex(0, null), 9)).toEqual(outputs(name, [1], 9));
      expect(raw(name, ex(1, seeds), 9)).toEqual(outputs(name, [7], 9));
    });

    test.each(name === 'mt19937' ? [2, 3, 624, 1500] : [2, 4, 8])('_ex with %i seeds', (count) => {
      const seeds = Array.from({ length: count }, (_, i) => 2 ** 32 - 1 - 977 * (i + 1));
      expect(raw(name, makeEx(name, seeds), 700)).toEqual(outputs(name, seeds, 700));
    });

    test('skips compose, up to 2^63 - 1', () => {
      const whole = skip(make(name, 5), 2n ** 63n - 1n);
      const parts = skip(skip(skip(make(name, 5), 2n ** 62n + 12345n), 2n ** 62n - 12446n), 100);
      expect(raw(name, parts, 700)).toEqual(raw(name, whole, 700));
    });
  });

  test('a jump of mt19937 lands where stepping does', () => {
    const [stepped, jumped] = [make('mt19937', 9), make('mt19937', 9)];
    const out = new Uint32Array(1_000_003);
    for (let i = 0; i < 11; i++) svrng.svrng_fill_uint(stepped, out);
    svrng.svrng_generate_uint(jumped);
    expect(skip(jumped, 11 * out.length - 1)).toBe(jumped);
    expect(raw('mt19937', jumped, 1300)).toEqual(raw('mt19937', stepped, 1300));
  });

  describe.each(Object.keys(CONGRUENTIAL))('%s', (name) => {
    test.each([1, 2, 4, 8])('skips and leapfrogs compose from %i seeds', (count) => {
      const seeds = [11, 23, 35, 47, 59, 61, 73, 85].slice(0, count);
      const engine = makeEx(name, seeds);
      let [position, stride] = [0n, 1n];
      const read = (length) => {
        const at = (_, i) => congruentialAt(name, seeds, position + BigInt(i) * stride);
        expect(raw(name, engine, length)).toEqual(Array.from({ length }, at));
        position += BigInt(length) * stride;
      };
      for (const [ahead, k, streams] of [
        [0n, 0, 1],
        [5n, 2, 3],
        [2n ** 63n - 1n, 1, 2],
        [77n, 2 ** 31 - 2, 2 ** 31 - 1],
      ]) {
        read(3);
        expect(leapfrog(skip(engine, ahead), k, streams)).toBe(engine);
        position += (ahead + BigInt(k)) * stride;
        stride *= BigInt(streams);
        read(70);
      }
    });

    test('the largest state steps correctly', () => {
      const seeds = [modulusOf(name) - 1n, modulusOf(name) - 2n];
      expect(raw(name, makeEx(name, seeds), 200)).toEqual(outputs(name, seeds, 200));
    });
  });
});
