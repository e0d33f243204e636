const vm = require('node:vm');
const fc = require('fast-check');
const { Random } = require('immintrin/random');

const first = (rng) => rng.bits(new BigUint64Array(1))[0];
const seeded = (seed = 1) => new Random({ seed });

describe('seeds', () => {
  test('a number and the equal bigint are one seed', () => {
    expect([0n, 42n, -0].map((seed) => first(seeded(seed)))).toEqual(
      [0, 42, 0].map((seed) => first(seeded(seed))),
    );
  });

  test('all of a seed counts', () => {
    const long = 'x'.repeat(5000);
    const seeds = [0, 1, 2 ** 32, 2 ** 53 - 1, 2n ** 64n, 2n ** 600n, 2n ** 600n + 1n];
    seeds.push('', '0', '1', 'integer:1', '\0', '\ud800', '\ud801', `${long}a`, `${long}b`);
    expect(new Set(seeds.map((seed) => first(seeded(seed)))).size).toBe(seeds.length);
  });

  test('neighbouring seeds differ in half of their first bits', () => {
    let differing = 0;
    for (let seed = 0; seed < 500; seed++) {
      const bits = (first(seeded(seed)) ^ first(seeded(seed + 1))).toString(2);
      differing += bits.replaceAll('0', '').length;
    }
    expect(Math.abs(differing - 500 * 32)).toBeLessThan(5 * Math.sqrt(500 * 16));
  });

  test('with none, one comes from the system and can be read back', () => {
    const rng = new Random();
    expect(rng.seed).not.toBe(new Random().seed);
    expect(first(seeded(rng.seed))).toBe(first(rng));
  });
});

describe('spawn', () => {
  test('gives the streams that have those addresses, and draws nothing', () => {
    const parent = new Random({ seed: 1, engine: 'mt19937', threads: 2 });
    const children = [...parent.spawn(2), ...parent.clone().spawn(1), ...parent.spawn(2)];
    expect(children.map((child) => child.stream)).toEqual([[0], [1], [2], [2], [3]]);
    const [grandchild] = children[1].spawn(1);
    const direct = new Random({ seed: 1, engine: 'mt19937', stream: [1, 0] });
    expect([grandchild.random(), grandchild.threads]).toEqual([direct.random(), 2]);
    expect(parent.position).toBe(0n);
  });

  test('its streams are uncorrelated', () => {
    const parent = seeded();
    const rows = [parent, ...parent.spawn(8)].map((rng) => rng.normal(new Float64Array(10_000)));
    const dots = rows.flatMap((a, i) =>
      rows.slice(0, i).map((b) => Math.abs(a.reduce((sum, x, j) => sum + x * b[j], 0))),
    );
    expect(Math.max(...dots)).toBeLessThan(4.5 * Math.sqrt(10_000));
  });
});

test.each([
  ['uniform', [], [0, 1]],
  ['normal', [], [0, 1]],
  ['normal', [5], [5, 1]],
  ['lognormal', [], [0, 1]],
  ['exponential', [], [1]],
  ['gamma', [3], [3, 1]],
  ['poisson', [], [1]],
  ['integers', [10], [0, 10]],
])('%s(%p) means (%p), with an output or without', (method, short, full) => {
  const expected = seeded()[method](...full, new Float64Array(9));
  const out = new Float64Array(9);
  expect(seeded()[method](...short, out)).toBe(out);
  const rng = seeded();
  expect([out, out.map(() => rng[method](...short))]).toEqual([expected, expected]);
});

test('integers are the same in every kind of array that holds them, and as bigints', () => {
  const expected = [...seeded().integers(3, 120, new Float64Array(40))];
  const foreign = vm.runInNewContext('new Int16Array(40)');
  const kinds = [Int8Array, Uint8ClampedArray, Uint32Array, Float32Array, BigInt64Array];
  for (const out of [foreign, Buffer.alloc(40), ...kinds.map((Kind) => new Kind(40))]) {
    expect(Array.from(seeded().integers(3, 120, out), Number)).toEqual(expected);
  }
  const rng = seeded();
  expect(expected.map(() => rng.integers(3, 120n))).toEqual(expected.map(BigInt));
});

test('uniform floats keep inside bounds that are not floats', () => {
  for (const [low, high] of [
    [0.7, 0.7000002],
    [-0.1, -0.09999997],
  ]) {
    const values = seeded().uniform(low, high, new Float32Array(1000));
    expect(values.every((x) => x >= low && x < high)).toBe(true);
  }
});

describe('shuffle', () => {
  test.each([0, 1, 2, 256, 257, 3000])(
    'gives every kind of list of %i the same order',
    (length) => {
      const items = Array.from({ length }, (_, i) => i % 251);
      const lists = [Uint8Array, Int16Array, Float32Array, Float64Array].map((Kind) =>
        Kind.from(items),
      );
      for (const engine of ['xoshiro256++', 'mt19937']) {
        const results = [[...items], ...lists.map((list) => list.slice())].map((list) => {
          const rng = new Random({ seed: 1, engine });
          expect(rng.shuffle(list)).toBe(list);
          return [[...list], rng.position];
        });
        expect(results).toEqual(Array(5).fill([results[0][0], BigInt(Math.max(length - 1, 0))]));
        expect(results[0][0].toSorted()).toEqual(items.toSorted());
      }
    },
  );
});

describe('choice', () => {
  test.each([[undefined], [[1, 0, 2.5]]])(
    'with weights %p, a fill equals single picks',
    (weights) => {
      const items = ['a', { b: 1 }, null];
      const rng = seeded();
      const singles = Array.from({ length: 5000 }, () => rng.choice(items, weights));
      expect(seeded().choice(items, weights, Array(5000))).toEqual(singles);
      const indices = seeded().choice(3, weights, new Uint8Array(5000));
      expect(Array.from(indices, (i) => items[i])).toEqual(singles);
    },
  );

  test.each([Array, Float64Array])('can resample a %p into itself', (Kind) => {
    const items = Kind.from({ length: 100 }, (_, i) => i);
    const expected = [...seeded().choice(100, null, new Float64Array(100))];
    expect([...seeded().choice(items, null, items)]).toEqual(expected);
  });
});

describe('bad input', () => {
  test.each([
    [42, TypeError, 'options must be an object, such as { seed: 42 }; got 42'],
    [{ sead: 1 }, TypeError, 'an option must be one of seed, engine, stream, threads; got "sead"'],
    [{ seed: 0.5 }, RangeError, 'seed must be'],
    [{ seed: -1n }, RangeError, 'seed must be'],
    [{ seed: 2 ** 53 }, RangeError, 'seed must be'],
    [{ seed: null }, TypeError, 'seed must be'],
    [{ engine: 'pcg' }, RangeError, 'engine must be one of'],
    [{ stream: [1, -1] }, RangeError, 'stream must be'],
    [{ threads: 0 }, RangeError, 'threads must be'],
  ])('options %p', (options, kind, text) => {
    expect(() => new Random(options)).toThrow(kind);
    expect(() => new Random(options)).toThrow(`Random: ${text}`);
  });

  const bytes = new Uint8Array(4);
  const floats = new Float32Array(4);

  test.each([
    ['bits', [new BigUint64Array(1)], TypeError, 'out must be a Uint32Array for this engine'],
    ['random', [5], TypeError, 'out must be a Float64Array or a Float32Array; got 5'],
    ['uniform', [2, 1], RangeError, 'high must be at least low, 2; got 1'],
    ['uniform', [0, 1e39, floats], RangeError, 'high must be within the range of a Float32Array'],
    ['integers', [], TypeError, 'high must be'],
    ['integers', [3, 3], RangeError, 'high must be above low, 3; got 3'],
    ['integers', [0.5, 3], RangeError, 'low must be an integer'],
    ['integers', [-1n, 2n ** 64n], RangeError, 'high must be at most low + 2^64'],
    ['integers', [0, 257, bytes], RangeError, 'out must be of a kind that holds 0 to 256'],
    ['normal', [NaN], RangeError, 'mean must be a finite number; got NaN'],
    ['normal', [0, -1, floats], RangeError, 'sd must be a finite number, 0 or more; got -1'],
    ['normal', ['0', 1], TypeError, 'mean must be'],
    ['normal', [0, 1, [0, 0]], TypeError, 'out must be'],
    ['normal', [floats, 0, 1], TypeError, 'parameters are numbers'],
    ['lognormal', [0, Infinity], RangeError, 'sigma must be'],
    ['exponential', [1, bytes], TypeError, 'out must be'],
    ['gamma', [floats], TypeError, 'shape must be'],
    ['beta', [1, 0], RangeError, 'b must be a finite number above 0'],
    ['bernoulli', [1.01], RangeError, 'p must be a number from 0 to 1'],
    ['binomial', [2.5, 0.5], RangeError, 'n must be'],
    ['binomial', [256, 0.5, bytes], RangeError, 'out must be of a kind that holds'],
    ['poisson', [2 ** 53], RangeError, 'lambda must be'],
    ['poisson', [200, bytes], RangeError, 'out must be of a kind that holds'],
    ['shuffle', ['abc'], TypeError, 'array must be'],
    ['shuffle', [Object.freeze([1, 2])], TypeError, 'array must be'],
    ['choice', [[]], RangeError, 'items must be'],
    ['choice', [[1, 2], [1]], RangeError, 'weights must be an array of 2 numbers'],
    [
      'choice',
      [
        [1, 2],
        [1, -1],
      ],
      RangeError,
      'weights[1] must be',
    ],
    [
      'choice',
      [
        [1, 2],
        [0, 0],
      ],
      RangeError,
      'weights must be above 0 for some item',
    ],
    [
      'choice',
      [[1, 300], null, bytes],
      RangeError,
      'items[1] must be a value that Uint8Array holds',
    ],
    ['spawn', [-1], RangeError, 'count must be'],
    ['skip', [2n ** 64n + 1n], RangeError, 'count must be'],
  ])('%s, case %#, draws and writes nothing', (method, args, kind, text) => {
    const rng = new Random({ seed: 1, engine: 'rand' });
    expect(() => rng[method](...args)).toThrow(kind);
    expect(() => rng[method](...args)).toThrow(`Random.${method}: ${text}`);
    expect([rng.position, ...bytes, ...floats].some(Boolean)).toBe(false);
  });

  test('any arguments give a result that is not NaN, or an error that names the method', () => {
    const methods = ['bits', 'random', 'uniform', 'integers', 'normal', 'lognormal', 'exponential'];
    methods.push('gamma', 'beta', 'bernoulli', 'binomial', 'poisson', 'skip', 'shuffle', 'choice');
    const argument = fc.oneof(
      fc.anything({ withBigInt: true, withTypedArray: true, withSparseArray: true, maxDepth: 1 }),
      fc.double({ min: 0 }),
      fc.double({ min: 0, max: 1 }),
      fc.maxSafeNat(),
    );
    const property = fc.property(fc.array(argument, { maxLength: 3 }), (args) => {
      const rng = seeded();
      return methods.every((method) => {
        const before = rng.position;
        try {
          return !Number.isNaN(rng[method](...args)) || method === 'choice';
        } catch (error) {
          if (!error.message.startsWith(`Random.${method}: `)) throw error;
          return rng.position === before;
        }
      });
    });
    fc.assert(property, { seed: 5, numRuns: 1500 });
  });
});
