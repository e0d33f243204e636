const fc = require('fast-check');
const svrng = require('immintrin/svrng');
const { CONGRUENTIAL } = require('./reference');
const { ARRAYS, helpers } = require('./support');

const { make, distribution, fill } = helpers(svrng);
const [OK, PARAM1, PARAM2, PARAM3, PARAMS] = [0, -1, -2, -3, -10];
const [BAD_ENGINE, BAD_DISTR, MEMORY, UNSUPPORTED] = [-11, -12, -13, -14];

/** The result, and the status that the call left. */
function outcome(name, ...args) {
  svrng.svrng_set_status(OK);
  return [svrng[`svrng_${name}`](...args), svrng.svrng_set_status(OK)];
}

function deleted(handle, what) {
  expect(outcome(`delete_${what}`, handle)).toEqual([null, OK]);
  return handle;
}

test('the status codes', () => {
  const codes = Object.entries(svrng).filter(([name]) => name.startsWith('SVRNG_STATUS_'));
  expect(Object.fromEntries(codes.map(([name, code]) => [name.slice(13), code]))).toEqual({
    OK,
    ERROR_BAD_PARAM1: PARAM1,
    ERROR_BAD_PARAM2: PARAM2,
    ERROR_BAD_PARAM3: PARAM3,
    ERROR_BAD_PARAM4: -4,
    ERROR_BAD_PARAMS: PARAMS,
    ERROR_BAD_ENGINE: BAD_ENGINE,
    ERROR_BAD_DISTR: BAD_DISTR,
    ERROR_MEMORY_ALLOC: MEMORY,
    ERROR_UNSUPPORTED: UNSUPPORTED,
  });
});

test('the status is sticky, and setting it returns the old one', () => {
  svrng.svrng_copy_engine(null);
  svrng.svrng_generate_uint(make('rand', 1));
  expect(svrng.svrng_get_status()).toBe(BAD_ENGINE);
  expect(svrng.svrng_set_status(OK)).toBe(BAD_ENGINE);
  expect(svrng.svrng_get_status()).toBe(OK);
});

describe.each([
  [
    'uniform',
    'int',
    [
      [3, 3, PARAMS],
      [4, 3, PARAMS],
    ],
  ],
  [
    'uniform',
    'float',
    [
      [1, 1 + 1e-9, PARAMS],
      [-1e39, 0, PARAM1],
      [0, NaN, PARAM2],
    ],
  ],
  [
    'uniform',
    'double',
    [
      [2, 1, PARAMS],
      [NaN, 1, PARAM1],
      [0, Infinity, PARAM2],
    ],
  ],
  [
    'normal',
    'float',
    [
      [NaN, 1, PARAM1],
      [0, 1e-50, PARAM2],
      [0, 1e39, PARAM2],
    ],
  ],
  [
    'normal',
    'double',
    [
      [Infinity, 1, PARAM1],
      [0, 0, PARAM2],
      [0, -1, PARAM2],
    ],
  ],
])('%s %s', (family, type, cases) => {
  const suffix = `${family}_distribution_${type}`;

  test.each(cases)('(%p, %p) is refused, and an update leaves it as it was', (a, b, status) => {
    expect(outcome(`new_${suffix}`, a, b)).toEqual([null, status]);
    const distr = distribution(family, type, 1, 9);
    const before = fill(make('rand', 8), type, 5, distr);
    const shifted = status === PARAMS ? status : status - 1;
    expect(outcome(`update_${suffix}`, distr, a, b)).toEqual([null, shifted]);
    expect(fill(make('rand', 8), type, 5, distr)).toEqual(before);
  });

  test('an update needs a live distribution of its own kind', () => {
    const gone = deleted(distribution(family, type, 1, 9), 'distribution');
    const other = distribution(family === 'normal' ? 'uniform' : 'normal', 'double', 1, 9);
    expect([null, gone, other].map((distr) => outcome(`update_${suffix}`, distr, 1, 2))).toEqual([
      [null, BAD_DISTR],
      [null, BAD_DISTR],
      [null, UNSUPPORTED],
    ]);
    expect(outcome('delete_distribution', gone)).toEqual([null, BAD_DISTR]);
  });
});

test.each(Object.keys(CONGRUENTIAL))('bad lane seeds for %s', (name) => {
  const ex = (num, seeds) => outcome(`new_${name}_engine_ex`, num, seeds);
  for (const num of [-1, 3, 16]) expect(ex(num, Array(16).fill(1))).toEqual([null, PARAM1]);
  for (const seeds of [null, [1], [1, 0], [CONGRUENTIAL[name].modulus, 1]]) {
    expect(ex(2, seeds)).toEqual([null, PARAM2]);
  }
});

test('a bad key for mt19937', () => {
  expect(outcome('new_mt19937_engine_ex', -1, [1])).toEqual([null, PARAM1]);
  expect(outcome('new_mt19937_engine_ex', 3, [1, 2])).toEqual([null, PARAM2]);
});

test.each([
  ['rand', 'skipahead', [-1], PARAM2],
  ['rand', 'leapfrog', [-1, 2], PARAM2],
  ['rand', 'leapfrog', [2, 2], PARAM2],
  ['rand', 'leapfrog', [0, 0], PARAM3],
  ['mt19937', 'leapfrog', [1, 2], UNSUPPORTED],
])('%s refuses %s%p and stays where it was', (name, action, args, status) => {
  const engine = make(name, 6);
  expect(outcome(`${action}_engine`, engine, ...args)).toEqual([null, status]);
  expect(fill(engine, 'uint', 3)).toEqual(fill(make(name, 6), 'uint', 3));
});

test('a null or deleted engine', () => {
  for (const engine of [null, deleted(make('rand', 1), 'engine')]) {
    for (const action of ['copy', 'delete', 'skipahead', 'leapfrog']) {
      expect(outcome(`${action}_engine`, engine, 0, 1)).toEqual([null, BAD_ENGINE]);
    }
  }
});

test.each(Object.keys(ARRAYS))('a failed call for %s gives zeros, and a fill throws', (type) => {
  const name = type === 'uint' ? 'mcg59' : 'rand';
  const engine = make(name, 6);
  const cases = type.startsWith('u')
    ? [
        [[null], BAD_ENGINE],
        [[engine], UNSUPPORTED],
      ]
    : [
        [[deleted(make(name, 1), 'engine'), distribution('uniform', type, 1, 2)], BAD_ENGINE],
        [[engine, null], BAD_DISTR],
        [[engine, deleted(distribution('uniform', type, 1, 2), 'distribution')], BAD_DISTR],
        [[engine, distribution('uniform', type === 'int' ? 'float' : 'int', 1, 2)], UNSUPPORTED],
      ];
  const zeros = new ARRAYS[type](4);
  const ones = () => zeros.map((zero) => zero.constructor(1));
  for (const [args, status] of cases) {
    expect(outcome(`generate_${type}`, ...args)).toEqual([zeros[0], status]);
    expect(outcome(`generate4_${type}`, ...args, ones())).toEqual([zeros, status]);
    const out = ones();
    expect(() => svrng[`svrng_fill_${type}`](...args, out)).toThrow(
      expect.objectContaining({ status }),
    );
    expect([out, svrng.svrng_get_status()]).toEqual([ones(), status]);
  }
  const raw = type === 'uint' ? 'ulong' : 'uint';
  expect(fill(engine, raw, 3)).toEqual(fill(make(name, 6), raw, 3));
});

test('a failed allocation', () => {
  const engine = make('mt19937', 1);
  const slice = jest.spyOn(Object.getPrototypeOf(Uint32Array.prototype), 'slice');
  slice.mockImplementationOnce(() => new ArrayBuffer(2 ** 53 - 1));
  expect(outcome('copy_engine', engine)).toEqual([null, MEMORY]);
  slice.mockRestore();
});

describe('what a C compiler would refuse throws', () => {
  const engine = make('rand', 1);
  const distr = distribution('uniform', 'double', 0, 1);

  test.each([
    ['new_rand_engine', ['1'], TypeError, 'seed must be an integer from 0 to 4294967295; got "1"'],
    ['new_rand_engine', [1.5], RangeError, 'seed must be'],
    ['new_mt19937_engine', [2 ** 32], RangeError, 'seed must be'],
    ['new_mcg59_engine', [2 ** 53], RangeError, 'seed must be a safe integer or a bigint'],
    ['new_rand_engine_ex', [2, new Float64Array(2)], TypeError, 'seeds must be a Uint32Array'],
    ['new_rand_engine_ex', [2, [1, 0.5]], RangeError, 'seeds[1] must be'],
    ['new_uniform_distribution_int', [0, 2 ** 31], RangeError, 'b must be an integer'],
    ['new_normal_distribution_float', [0], TypeError, 'stddev must be a number; got undefined'],
    ['skipahead_engine', [engine, 2n ** 63n], RangeError, 'nskip must be'],
    [
      'generate_double',
      [distr, engine],
      TypeError,
      'engine must be an SVRNG engine; got an SVRNG distribution',
    ],
    ['generate_uint', [Object.create(engine)], TypeError, 'engine must be'],
    [
      'generate4_double',
      [engine, distr, new Float64Array(8)],
      RangeError,
      'out must be Float64Array(4)',
    ],
    ['fill_double', [engine, distr, new Float32Array(8)], TypeError, 'out must be'],
    ['set_status', [null], TypeError, 'status must be'],
  ])('%s, case %#', (name, args, kind, text) => {
    expect(() => outcome(name, ...args)).toThrow(kind);
    expect(() => outcome(name, ...args)).toThrow(`svrng_${name}: ${text}`);
    expect(svrng.svrng_get_status()).toBe(OK);
  });
});

test('any arguments give a result, a status, or an error that names the function', () => {
  const names = Object.keys(svrng).filter((name) => typeof svrng[name] === 'function');
  const argument = fc.oneof(
    fc.anything({ withBigInt: true, withTypedArray: true, maxDepth: 1 }),
    fc.integer({ min: -2, max: 9 }),
    fc.constantFrom('rand0', 'mcg59', 'mt19937').map((name) => make(name, 3)),
    fc.constantFrom('int', 'float', 'double').map((type) => distribution('uniform', type, 0, 9)),
  );
  const call = fc.property(fc.array(argument, { maxLength: 3 }), (args) => {
    for (const name of names) {
      try {
        svrng[name](...args);
      } catch (error) {
        if (!error.message.startsWith(`${name}: `)) throw error;
      }
    }
  });
  fc.assert(call, { seed: 3, numRuns: 400 });
});
