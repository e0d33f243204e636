// permutation, sample, bytes and pickers.
const { Picker, Random } = require('immintrin/random');
const { ENGINES } = require('../../dist/random-core/kinds');
const { WORST_SCORE, chiSquareScore } = require('./fit');

const seeded = (engine) => new Random({ seed: 16, engine });

function expectChances(chances, rounds, next) {
  const counts = Object.fromEntries(Object.keys(chances).map((key) => [key, 0]));
  for (let round = 0; round < rounds; round++) counts[next()]++;
  expect(Object.keys(counts)).toEqual(Object.keys(chances));
  const expected = Object.values(chances).map((chance) => chance * rounds);
  expect(chiSquareScore(Object.values(counts), expected)).toBeLessThan(WORST_SCORE);
}

test('permutation is the shuffle of a copy', () => {
  const items = Object.freeze(['a', 'b', 'c', 'd', 'e']);
  expect(seeded().permutation(items)).toEqual(seeded().shuffle([...items]));
  const indices = Uint32Array.from({ length: 2000 }, (_, i) => i);
  expect(seeded().permutation(2000)).toEqual(seeded().permutation(indices));
  expect([indices[1999], seeded().permutation(0).length]).toEqual([1999, 0]);
  expect(seeded().permutation(2000)).toEqual(seeded().shuffle(indices));
});

describe('sample', () => {
  test.each([
    [50, 50],
    [50, 7],
    [100_000, 3000],
    [1, 1],
    [5, 0],
  ])('of %i, %i are the end of a shuffle', (total, count) => {
    const rng = seeded();
    const end = seeded().permutation(total).reverse().slice(0, count);
    expect([rng.sample(total, count), rng.position]).toEqual([end, BigInt(count)]);
  });

  test('takes a few from any number of items', () => {
    const picks = seeded().sample(Number.MAX_SAFE_INTEGER, 1000);
    expect([
      picks.constructor.name,
      new Set(picks).size,
      picks.every(Number.isSafeInteger),
    ]).toEqual(['Float64Array', 1000, true]);
    expect(picks.filter((pick) => pick > 2 ** 52).length).toBeGreaterThan(400);
  });

  test('keeps the kind of the items', () => {
    const indices = [...seeded().sample(3, 2)];
    expect(seeded().sample(['x', 'y', 'z'], 2)).toEqual(indices.map((i) => 'xyz'[i]));
    expect([...seeded().sample(BigInt64Array.of(0n, 1n, 2n), 2)]).toEqual(indices.map(BigInt));
  });

  test.each([1, 3e307, 1e-320])(
    'draws in proportion to the weights that are left, of size %p',
    (size) => {
      const weights = [1, 0, 2, 5, 4];
      const pairs = weights.flatMap((a, i) =>
        weights.flatMap((b, j) =>
          i !== j && a * b > 0 ? [[`${i},${j}`, ((a / 12) * b) / (12 - a)]] : [],
        ),
      );
      const [rng, scaled] = [seeded(), weights.map((weight) => weight * size)];
      expectChances(Object.fromEntries(pairs), 20_000, () => rng.sample(5, 2, scaled).join());
    },
  );

  test('reaches a tiny weight once the huge ones are gone', () => {
    expect([...seeded().sample(4, 3, [1e-300, 0, 1e308, 1])]).toEqual([2, 3, 0]);
  });
});

test.each(ENGINES)('bytes from %s are even, and one sequence however they are split', (engine) => {
  const bytes = seeded(engine).bytes(100_000);
  let at = 0;
  expectChances({ ...Array(256).fill(1 / 256) }, bytes.length, () => bytes[at++]);
  const rng = seeded(engine);
  expect([...rng.bytes(3), ...rng.bytes(Buffer.alloc(70)), ...rng.bytes(0)]).toEqual([
    ...bytes.subarray(0, 73),
  ]);
});

describe('a Picker', () => {
  test.each([1, 1e307, 1e-320])('follows weights of size %p, and never picks one of 0', (size) => {
    const picker = new Picker(
      [...'abcdef'],
      [0, 1, 0, 15, 3, 1].map((weight) => weight * size),
    );
    const picks = seeded('mt19937').pick(picker, new Array(40_000));
    let at = 0;
    expectChances({ b: 0.05, d: 0.75, e: 0.15, f: 0.05 }, picks.length, () => picks[at++]);
  });

  test('gives the same one at a time, and keeps its own copy', () => {
    const [items, weights] = [Float32Array.of(5, 6, 7), [1, 2, 3]];
    const picker = new Picker(items, weights);
    const picks = seeded().pick(picker, new Int16Array(50));
    [items, weights].forEach((list) => list.fill(0));
    const rng = seeded();
    expect(picks.map(() => rng.pick(picker))).toEqual(picks);
    expect([seeded().pick(new Picker(1, [9])), rng.position]).toEqual([0, 50n]);
  });
});

test.each([
  [(rng) => rng.sample(3, 4), /from 0 to the number of items, 3/],
  [(rng) => rng.sample(3, 3, [1, 0, 1]), /weights above 0, 2/],
  [(rng) => rng.sample([1, 2], 1, [1]), /one for each item/],
  [(rng) => rng.sample('abc', 1), /an array, or a non-negative/],
  [(rng) => rng.permutation(-1), /an array, or a non-negative/],
  [(rng) => rng.permutation(2 ** 40), /fewer than 2\^32/],
  [(rng) => rng.bytes(1.5), /count must be a non-negative safe integer/],
  [(rng) => rng.bytes(new Uint16Array(2)), /a Uint8Array or a Buffer/],
  [(rng) => rng.pick([1, 2]), /must be a Picker/],
  [(rng) => rng.pick(new Picker([300], [1]), new Uint8Array(1)), /that Uint8Array holds/],
  [() => new Picker(2, [1, -1]), /weights\[1\] must be/],
])('%s throws before it draws', (call, message) => {
  const rng = seeded();
  expect(() => call(rng)).toThrow(message);
  expect(rng.position).toBe(0n);
});
