// A seed decides every value: whatever the target, the split of the calls or the threads.
const fc = require('fast-check');
const { ENGINES } = require('../../dist/random-core/kinds');
const { describeTargets } = require('../support/targets');
const { digest } = require('../svrng/support');
const { DRAWS, hashes } = require('./draws');
const { CASES } = require('./fit');

const LONGEST_STEP = 1100;
const MOST_STEPS = 10;

const steps = fc.array(
  fc.record({
    action: fc.constantFrom('singles', 'singles', 'fill', 'fill', 'skip', 'clone', 'save'),
    draw: fc.nat(DRAWS.length - 1),
    count: fc.oneof(fc.nat(9), fc.nat(LONGEST_STEP)),
  }),
  { maxLength: MOST_STEPS, size: 'max' },
);

const extremeHashes = (Random) =>
  CASES.map(([method, args]) =>
    digest(new Random({ seed: 1 })[method](...args, new Float64Array(3001))),
  );
const widest = extremeHashes(require('immintrin/random').Random);

describeTargets('Random', () => {
  const library = require('immintrin/random');
  const { Random } = library;

  test.each(ENGINES)('every stream of %s has its pinned hash', (engine) => {
    expect(hashes(library, engine)).toEqual(require('./hashes.json')[engine]);
  });

  test('extreme parameters give the values of the widest target', () => {
    expect(extremeHashes(Random)).toEqual(widest);
  });

  test.each(ENGINES)('any mix of calls reads one sequence of %s', (engine) => {
    const wholes = DRAWS.map(([method, args, Kind]) =>
      new Random({ seed: 3, engine })[method](...args, new Kind(LONGEST_STEP * MOST_STEPS)),
    );
    const property = fc.property(steps, (list) => {
      let rng = new Random({ seed: 3, engine });
      let position = 0;
      for (const { action, draw, count } of list) {
        const [method, args, Kind] = DRAWS[draw];
        let got = new Kind(0);
        // Uniform and normal floats have kernels of their own, which no single value matches.
        if (action === 'singles' && !(Kind === Float32Array && /random|normal/.test(method))) {
          got = new Kind(count).map(() => rng[method](...args));
        } else if (action === 'fill') {
          got = rng[method](...args, new Kind(count));
        } else if (action === 'skip') {
          rng.skip(count);
          position += count;
        } else {
          const old = rng;
          rng = action === 'save' ? Random.fromJSON(rng.toJSON()) : rng.clone();
          old.normal();
        }
        const wanted = wholes[draw].subarray(position, (position += got.length));
        expect([digest(got), rng.position]).toEqual([digest(wanted), BigInt(position)]);
      }
    });
    fc.assert(property, { seed: 4, numRuns: 30 });
  });

  test('parameters that change with every call give the values of fills', () => {
    const [singly, filling] = [new Random({ seed: 5 }), new Random({ seed: 5 })];
    const calls = Array.from({ length: 300 }, (_, i) => [
      ['integers', -i, 2 ** (i % 50) + 1],
      ['uniform', 1, 1 + (i % 4) * 2 ** -52],
      ['gamma', i / 50, 3],
      ['poisson', i % 40],
      ['cauchy', i, i % 3],
      ['truncatedNormal', 0, 1, -1, i >> 2],
    ]).flat();
    expect(calls.map(([method, ...args]) => singly[method](...args))).toEqual(
      calls.map(([method, ...args]) => filling[method](...args, new Float64Array(1))[0]),
    );
  });

  test('a fill writes nothing outside its view', () => {
    const rng = new Random({ seed: 6 });
    for (const [method, args, Kind] of DRAWS) {
      for (const length of [0, 1, 7, 1030]) {
        const memory = new Kind(length + 70);
        rng[method](...args, memory.subarray(3, 3 + length));
        expect([...memory.subarray(0, 3), ...memory.subarray(3 + length)].some(Boolean)).toBe(
          false,
        );
      }
    }
  });

  test.each([
    ['xoshiro256++', 'normal', [0, 1], 2],
    ['mt19937', 'uniform', [-1, 2], 3],
    ['philox4x32-10', 'normal', [0, 1], 256],
    ['rand', 'gamma', [2, 1], 2],
  ])('%s gives the same %s(%p) values on %i threads', (engine, method, args, threads) => {
    const [one, many] = [1, threads].map((count) => {
      const rng = new Random({ seed: 7, engine, threads: count }).skip(5);
      return [digest(rng[method](...args, new Float32Array(1_100_003))), rng.random()];
    });
    expect(many).toEqual(one);
  });
});
