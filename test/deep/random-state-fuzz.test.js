// Fuzzes the saved state: whatever is done to one, it is refused by name or it means the same.
const { createHash } = require('node:crypto');
const fc = require('fast-check');
const { Random } = require('immintrin/random');

const states = fc.constantFrom(...require('../random/states-v1.json').map(({ state }) => state));
const FIELDS = ['format', 'version', 'engine', 'seed', 'stream', 'position', 'spawned'];

const values = fc.oneof(
  fc.anything({ withBigInt: true, withSparseArray: true, withNullPrototype: true, maxDepth: 1 }),
  fc.bigInt(-5n, 2n ** 66n).map(String),
  fc.string().map((text) => `integer:${text}`),
  fc.array(fc.maxSafeInteger(), { maxLength: 2 }),
);

function load(input) {
  try {
    return Random.fromJSON(input);
  } catch (error) {
    if (error.message.startsWith('Random.fromJSON: ')) return undefined;
    throw error;
  }
}

function expectRefusedOrSame(input, state) {
  const rng = load(input);
  if (rng) expect(rng.toJSON()).toEqual(state);
}

test('edits of the text', () => {
  const edit = fc.tuple(fc.nat(), fc.nat(3), fc.string({ unit: 'binary-ascii', maxLength: 2 }));
  const property = fc.property(states, fc.array(edit, { maxLength: 3 }), (state, edits) => {
    const characters = [...JSON.stringify(state)];
    for (const [at, count, text] of edits) characters.splice(at % characters.length, count, text);
    expectRefusedOrSame(characters.join(''), state);
  });
  fc.assert(property, { seed: 1, numRuns: 100_000 });
});

test('any value in any field', () => {
  const field = fc.constantFrom(...FIELDS, 'check');
  const property = fc.property(states, field, values, (state, key, value) => {
    expectRefusedOrSame({ ...state, [key]: value }, state);
  });
  fc.assert(property, { seed: 2, numRuns: 100_000 });
});

test('a forged check gets no further than a working generator', () => {
  let loaded = 0;
  const property = fc.property(states, fc.constantFrom(...FIELDS), values, (state, key, value) => {
    const forged = { ...state, [key]: value };
    const text = JSON.stringify(
      FIELDS.map((name) => forged[name]),
      (_, x) => (typeof x === 'bigint' ? 0 : x),
    );
    const rng = load({
      ...forged,
      check: createHash('sha256').update(text).digest('hex').slice(0, 16),
    });
    loaded += rng ? 1 : 0;
    return !rng || Number.isFinite(rng.gamma(2));
  });
  fc.assert(property, { seed: 3, numRuns: 30_000 });
  expect(loaded).toBeGreaterThan(1000);
});
