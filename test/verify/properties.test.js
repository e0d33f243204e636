// Seeded laws over the whole of immintrin/verify.
const fc = require('fast-check');
const { check, info, list, record, verify } = require('immintrin/verify');
const { FEATURES, TARGETS } = require('../../dist/features');
const { fileOf, goodLine, readerLaw, streamOf } = require('./mutations');
const { SUM, onHardware, replay, scratch } = require('./support');

const { at } = scratch();
const holds = (property, numRuns) => fc.assert(property, { seed: 20, numRuns });
const usable = list()
  .filter(({ backend }) => backend === 'hardware')
  .map(({ name }) => name);

test('encoding, line ends, compression and chunking change nothing', () =>
  holds(
    fc.asyncProperty(
      fileOf(goodLine),
      fc.integer({ min: 1, max: 500 }),
      async ({ lines, bytes }, size) => {
        const report = await verify(streamOf(bytes, size), { model: true });
        expect(report).toMatchObject({ passed: lines.length, failed: 0, skipped: 0 });
      },
    ),
    100,
  ));

test('a damaged corpus gives a report or a located error', () => holds(readerLaw, 500));

test('one flipped bit of an exact result is found, and its line reproduces it', () => {
  const exact = goodLine
    .map((line) => JSON.parse(line))
    .filter(
      ({ intrinsic, result }) => typeof result === 'string' && !/rcp|rsqrt|_dp_/.test(intrinsic),
    );
  return holds(
    fc.asyncProperty(exact, fc.nat(), async (good, bit) => {
      const bytes = Buffer.from(good.result, 'hex');
      bytes[(bit >> 3) % bytes.length] ^= 1 << (bit & 7);
      const bad = { ...good, result: bytes.toString('hex') };
      const { failures } = await replay([good, bad]);
      expect(failures).toMatchObject([
        { kind: 'result', line: 2, actual: { result: good.result } },
      ]);
      expect(JSON.parse(failures[0].reproduce)).toEqual(bad);
    }),
    200,
  );
});

test('the shards of a corpus add up to it, and `cases` caps each intrinsic', () =>
  holds(
    fc.asyncProperty(
      fc.array(goodLine, { maxLength: 12 }),
      fc.integer({ min: 1, max: 4 }),
      async (some, count) => {
        const lines = [...some, ...some];
        let passed = 0;
        for (let i = 1; i <= count; i++)
          passed += (await replay(lines, { model: true, shard: `${i}/${count}` })).passed;
        expect(passed).toBe(lines.length);
        const names = new Set(lines.map((line) => JSON.parse(line).intrinsic));
        expect((await replay(lines, { model: true, cases: 1 })).passed).toBe(names.size);
      },
    ),
    30,
  ));

onHardware('for any seed, check passes and what is recorded replays on the model', () =>
  holds(
    fc.asyncProperty(
      fc.constantFrom(...usable),
      fc.maxSafeNat(),
      fc.integer({ min: 1, max: 600 }),
      async (only, seed, cases) => {
        const all = { ok: true, passed: cases };
        expect(await check({ only, seed, cases })).toMatchObject(all);
        expect(await record({ only, seed, cases, output: at('corpus.gz') })).toMatchObject(all);
        expect(await verify(at('corpus.gz'), { model: true })).toMatchObject(all);
      },
    ),
    30,
  ),
);

test('a good value for an option is taken, and any other is refused by name', () => {
  const small = { only: '_mm_add_ps', cases: 1 };
  const calls = {
    check: (options) => check({ ...small, ...options }),
    record: (options) => record({ ...small, output: at('any'), ...options }),
    verify: (options) => replay([SUM], options),
    info: async (options) => info(options),
    list: async (options) => list({ only: small.only, ...options }),
  };
  const isText = (one) => typeof one === 'string' && one !== '';
  const isFunction = (one) => typeof one === 'function';
  const isFlag = (one) => typeof one === 'boolean';
  const from = (least) => (one) => Number.isSafeInteger(one) && one >= least;
  const each = (test) => (one) => (Array.isArray(one) ? [...one] : [one]).every(test);
  const among = (names) => each((one) => names.includes(one));
  const running = ['check', 'record', 'verify'];
  /** As the manual has it: the functions that take each option, and its good values. */
  const rules = {
    only: [[...running, 'list'], each(isText)],
    feature: [[...running, 'list'], among(FEATURES)],
    require: [[...running, 'info'], among([...FEATURES, ...TARGETS])],
    seed: [['check', 'record'], from(0)],
    shard: [running, (one) => one === '1/2'],
    ignoreFlags: [running, isFlag],
    examples: [running, from(1)],
    timeout: [['check', 'verify'], (one) => typeof one === 'number' && one > 0 && one <= 2e6],
    model: [['verify'], isFlag],
    onRun: [running, isFunction],
    onProgress: [running, isFunction],
    typo: [[], () => false],
  };
  const plausible = fc.constantFrom(
    0,
    1,
    -1,
    0.5,
    true,
    '',
    '1/2',
    '3/2',
    'sse2',
    ['sse'],
    () => {},
  );
  const value = fc
    .anything({
      withBigInt: true,
      withTypedArray: true,
      withNullPrototype: true,
      withSparseArray: true,
      maxDepth: 1,
    })
    .filter((one) => one !== undefined);
  return holds(
    fc.asyncProperty(
      fc.constantFrom(...Object.keys(calls)),
      fc.constantFrom(...Object.keys(rules)),
      fc.oneof(value, plausible),
      async (name, key, given) => {
        const error = await calls[name]({ [key]: given }).then(
          () => undefined,
          (thrown) => thrown,
        );
        const [takers, isGood] = rules[key];
        if (takers.includes(name) && isGood(given)) {
          expect(error === undefined || error.code === 'ERR_IMMINTRIN_REQUIREMENT').toBe(true);
          return;
        }
        expect(['TypeError', 'RangeError']).toContain(error?.name);
        expect(error.message).toMatch(new RegExp(`^${name}: (${key}|an option) must be`));
      },
    ),
    1500,
  );
});

test.each([
  [() => check(null), /check: options must be an object/],
  [() => check({ cases: 0 }), /cases must be an integer from 1/],
  [() => check({ shard: '0/2' }), /shard must be I\/N/],
  [() => check({ module: 'a', exec: 'b' }), /only one of/],
  [() => record({}), /output must be a path/],
  [() => record({ output: '-' }), /not standard output/],
  [() => verify(7), /corpus must be a path or a stream/],
  [() => verify([7]), /corpus must be a path or a stream/],
])('a bad call is refused (%#)', (call, message) => expect(call()).rejects.toThrow(message));
