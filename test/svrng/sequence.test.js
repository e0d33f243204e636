// The law: any mix of scalar calls, vector calls, fills, copies, skips and updates reads one sequence.
const fc = require('fast-check');
const { describeTargets } = require('../support/targets');
const { ENGINES } = require('./reference');
const { ARRAYS, digest, helpers, rawType } = require('./support');

const LANES = [1, 2, 4, 8, 16, 32];
const LONGEST_STEP = 1400;
const MOST_STEPS = 25;

/** A distribution's family and type, and the parameters that updates switch between. */
const SHAPES = [
  ['uniform', 'int', [0, 6], [-(2 ** 31), 0], [-(2 ** 31), 2 ** 31 - 1]],
  ['uniform', 'float', [0, 1], [-0.3, 77.7], [1e6, 1e6 + 1]],
  ['uniform', 'double', [0.1, 0.7], [-1e308, 1.7e308], [2 ** 52, 2 ** 52 + 3]],
  ['normal', 'float', [0, 1], [0.1, 3.3], [-1e30, 1e29]],
  ['normal', 'double', [0, 1], [0.1, 3.3], [-1e300, 1e299]],
];

const steps = fc.array(
  fc.record({
    action: fc.constantFrom('scalars', 'vector', 'vector into', 'fill', 'copy', 'skip'),
    shape: fc.nat(SHAPES.length),
    version: fc.nat(2),
    count: fc.oneof(fc.nat(20), fc.nat(LONGEST_STEP)),
    lanes: fc.constantFrom(...LANES),
  }),
  { maxLength: MOST_STEPS, size: 'max' },
);

describeTargets('one sequence', () => {
  const svrng = require('immintrin/svrng');
  const { make, distribution, fill } = helpers(svrng);

  test.each(ENGINES)('%s', (name) => {
    const whole = (type, distr) => fill(make(name, 31), type, LONGEST_STEP * MOST_STEPS, distr);
    const expected = SHAPES.map(([family, type, ...versions]) =>
      versions.map((parameters) => whole(type, distribution(family, type, ...parameters))),
    );
    expected.push(Array(3).fill(whole(rawType(name))));
    const distrs = SHAPES.map(([family, type]) => distribution(family, type, 0, 1));

    const property = fc.property(steps, (list) => {
      let engine = make(name, 31);
      let position = 0;
      for (const { action, shape, version, count, lanes } of list) {
        const [family, type = rawType(name), ...versions] = SHAPES[shape] ?? [];
        const distr = distrs[shape];
        if (distr)
          svrng[`svrng_update_${family}_distribution_${type}`](distr, ...versions[version]);
        const args = distr ? [engine, distr] : [engine];
        let got = new ARRAYS[type](0);
        if (action === 'scalars') {
          const generate = svrng[`svrng_generate_${type}`];
          got = new ARRAYS[type](count).map(() => generate(...args));
        } else if (action === 'vector') {
          const vector = () => [...svrng[`svrng_generate${lanes}_${type}`](...args)];
          got = ARRAYS[type].from(Array.from({ length: count % 40 }, vector).flat());
        } else if (action === 'vector into') {
          got = new ARRAYS[type](lanes);
          expect(svrng[`svrng_generate${lanes}_${type}`](...args, got)).toBe(got);
        } else if (action === 'fill') {
          got = fill(engine, type, count, distr);
        } else if (action === 'copy') {
          engine = svrng.svrng_copy_engine(engine);
          svrng[`svrng_generate_${type}`](...args);
        } else {
          svrng.svrng_skipahead_engine(engine, count);
          position += count;
        }
        const wanted = expected[shape][version].subarray(position, (position += got.length));
        expect(digest(got)).toBe(digest(wanted));
      }
    });
    fc.assert(property, { seed: 2, numRuns: 40 });
    expect(svrng.svrng_get_status()).toBe(svrng.SVRNG_STATUS_OK);
  });

  test.each(Object.keys(ARRAYS))('the six vector calls of %s give their lanes', (type) => {
    const name = type === 'ulong' ? 'mcg59' : 'mt19937';
    const distr = type.startsWith('u') ? undefined : distribution('uniform', type, 0, 100);
    const engine = make(name, 4);
    const vectors = LANES.map((lanes) => svrng[`svrng_generate${lanes}_${type}`](engine, distr));
    expect(vectors.map((lanes) => [lanes.constructor, lanes.length])).toEqual(
      LANES.map((lanes) => [ARRAYS[type], lanes]),
    );
    expect(vectors.flatMap((lanes) => [...lanes])).toEqual([
      ...fill(make(name, 4), type, 63, distr),
    ]);
  });

  test('a fill stays inside its view, in shared memory too', () => {
    const distr = distribution('normal', 'float', 100, 1);
    for (const length of [0, 1, 17, 624, 1300]) {
      const memory = new Float32Array(new SharedArrayBuffer(4 * (length + 40)));
      svrng.svrng_fill_float(make('mt19937', 1), distr, memory.subarray(3, 3 + length));
      const wanted = new Float32Array(memory.length);
      wanted.set(fill(make('mt19937', 1), 'float', length, distr), 3);
      expect(digest(memory)).toBe(digest(wanted));
    }
  });
});
