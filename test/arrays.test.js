// Every function that takes an array, on dead ones, empty ones and subclasses. Kernels have their
// own file, and the corpus reader's chunks are with its tests.
const vm = require('node:vm');
const simd = require('immintrin');
const { F32vec4, Is32vec4 } = require('immintrin/classes');
const { Random } = require('immintrin/random');
const svrng = require('immintrin/svrng');
const { DRAWS } = require('./random/draws');
const { DEATHS, subclassed } = require('./support/arrays');

const fresh = () => new Random({ seed: 3 });
const engine = () => svrng.svrng_new_rand_engine(5);
const uniform = (type) => svrng[`svrng_new_uniform_distribution_${type}`](0, 9);
const zero = simd._mm_setzero_si128();
const SHAPED = Object.entries({ int: Int32Array, float: Float32Array, double: Float64Array });

/** A name, a kind of array, and a call that takes one of any length. */
// prettier-ignore
const ANY_LENGTH = [
  ...DRAWS.flatMap(([method, args, Kind]) => [
    [method, Kind, (out) => fresh()[method](...args, out)],
    [`fillAsync of ${method}`, Kind, (out) => fresh().fillAsync(method, ...args, out)],
  ]),
  ['shuffle', Int32Array, (array) => fresh().shuffle(array)],
  ['choice into', Int32Array, (out) => fresh().choice(9, null, out)],
  ['choice of items into', Int32Array, (out) => fresh().choice([5, 6], [1, 2], out)],
  ['svrng_fill_uint', Uint32Array, (out) => svrng.svrng_fill_uint(engine(), out)],
  ['svrng_fill_ulong', BigUint64Array, (out) => svrng.svrng_fill_ulong(svrng.svrng_new_mcg59_engine(1), out)],
  ...SHAPED.map(([type, Kind]) => [`svrng_fill_${type}`, Kind, (out) => svrng[`svrng_fill_${type}`](engine(), uniform(type), out)]),
  ['no seeds', Uint32Array, (seeds) => svrng.svrng_generate_uint(svrng.svrng_new_mt19937_engine_ex(0, seeds))],
  ['a load of no lanes', Int32Array, (array) => simd._mm_maskz_loadu_epi32(0, array)],
  ['a store of no lanes', Int32Array, (array) => simd._mm_maskstore_epi32(array, zero, zero)],
  ['a prefetch', Uint8Array, (array) => simd._mm_prefetch(array, 0)],
];

/** The same, for calls that take four elements. */
// prettier-ignore
const FOUR = [
  ['choice from', Int32Array, (items) => fresh().choice(items, null, new Int32Array(9))],
  ['choice by', Float64Array, (weights) => fresh().choice(4, weights, new Int32Array(9))],
  ['choice within', Int32Array, (array) => fresh().choice(array, null, array)],
  ['seeds', Uint32Array, (seeds) => svrng.svrng_generate_uint(svrng.svrng_new_rand_engine_ex(4, seeds))],
  ['svrng_registers', Float32Array, (value) => svrng.svrng_registers(value)],
  ...[engine, () => null].flatMap((make) => [
    ['svrng_generate4_uint', Uint32Array, (out) => svrng.svrng_generate4_uint(make(), out)],
    ['svrng_generate4_ulong', BigUint64Array, (out) => svrng.svrng_generate4_ulong(make(), out)],
    ...SHAPED.map(([type, Kind]) => [`svrng_generate4_${type}`, Kind, (out) => svrng[`svrng_generate4_${type}`](make(), uniform(type), out)]),
  ]),
  ['a register', Float32Array, (array) => simd._mm_sqrt_ps(array)],
  ['a constant of a kernel', Float32Array, (array) => simd.kernel([], () => simd._mm_sqrt_ps(array))(new Float32Array(4))],
  ['a load', Float32Array, (array) => simd._mm_load_ss(array, 2)],
  ['a store', Int32Array, (array) => simd._mm_storeu_si128(array, zero)],
  ['_MM_TRANSPOSE4_PS', Float32Array, (row) => simd._MM_TRANSPOSE4_PS(row, row, row, row)],
  ["a class's load", Float32Array, (array) => F32vec4.load(array).toArray()],
  ["a class's store", Int32Array, (array) => new Is32vec4(7).store(array)],
];

describe.each([...ANY_LENGTH, ...FOUR])('%s', (_, Kind, call) => {
  test('refuses a dead array', async () => {
    for (const kill of Object.values(DEATHS)) {
      await expect(async () => call(kill(Kind))).rejects.toMatchObject({
        name: 'TypeError',
        message: expect.stringContaining(`got a detached or out-of-bounds ${Kind.name}`),
      });
    }
  });

  test("treats a subclass as the plain array, and runs none of the subclass's code", async () => {
    const plain = Kind.from('1234', Kind.name.startsWith('Big') ? BigInt : Number);
    const special = subclassed(plain);
    const [expected, actual] = [await call(plain), await call(special)];
    if (expected === plain) expect(actual === special).toBe(true);
    else expect(actual).toEqual(expected);
    expect(new Kind(special)).toEqual(plain);
  });
});

test.each(ANY_LENGTH)('%s takes an array that is really empty', async (_, Kind, call) => {
  const shrunk = new Kind(new ArrayBuffer(64, { maxByteLength: 64 }));
  shrunk.buffer.resize(0);
  expect(await call(shrunk)).toEqual(await call(new Kind(0)));
});

class Vec extends Float64Array {
  constructor(length) {
    super(length);
  }
}

test('an async fill of many slices gives a subclass the values of the plain fill', async () => {
  const [rng, plain] = [fresh(), fresh()];
  const values = await rng.fillAsync('random', new Vec(300_000));
  expect(
    Buffer.from(values.buffer).equals(Buffer.from(plain.random(new Float64Array(300_000)).buffer)),
  ).toBe(true);
  expect(rng.random()).toBe(plain.random());
});

test('a subclass of Array is shuffled and chosen from as a plain one', () => {
  class Deck extends Array {
    constructor(size) {
      super();
      if (size !== 'full') throw new Error("the subclass's constructor was called");
      for (let card = 0; card < 300; card++) this[card] = card;
    }

    [Symbol.iterator]() {
      throw new Error("the subclass's iterator was used");
    }
  }
  const plainOf = (deck) => Array.from({ length: 300 }, (_, i) => deck[i]);
  for (const call of [
    (list) => fresh().shuffle(list),
    (list) => fresh().choice(list, null, list),
  ]) {
    expect(plainOf(call(new Deck('full')))).toEqual(call(plainOf(new Deck('full'))));
  }
});

test('alloc gives an aligned array of a subclass, whatever its constructor takes', () => {
  const { bytesToAlign } = require('../dist/addon').addon;
  for (const Kind of [Vec, Buffer, vm.runInNewContext('Int16Array')]) {
    const array = simd.alloc(Kind, 5);
    expect(array).toBeInstanceOf(Kind);
    expect(array).toHaveLength(5);
    expect(bytesToAlign(new Uint8Array(array.buffer, array.byteOffset, 1))).toBe(0);
  }
  for (const kind of [Object.getPrototypeOf(Int8Array), DataView, class {}, null]) {
    expect(() => simd.alloc(kind, 1)).toThrow('alloc: kind must be a typed array class');
  }
});

describe('an array that was meant as a parameter', () => {
  // prettier-ignore
  test.each([
    ['normal', [], [1]], ['normal', [], [2]], ['normal', [0, 1], [5]], ['normal', [], [1, new Float64Array(2)]],
    ['uniform', [], [1]], ['lognormal', [], [1]], ['exponential', [], [10]], ['gamma', [], [1]],
    ['gamma', [2], [1]], ['beta', [2], [1]], ['poisson', [], [10]], ['bernoulli', [0.5], [1]],
    ['binomial', [], [0.5]], ['integers', [], [10]], ['integers', [1], [10]], ['integers', [0, 9], [1]],
    ['random', [], [3]], ['bits', [], [3]], ['choice', [9, null], [false]],
  ])('is left as it is by %s(%j, array, %j)', async (method, before, after) => {
    const rng = fresh();
    const array = Float64Array.of(10, 20);
    const args = [...before, array, ...after];
    const refusal = { name: 'TypeError', message: expect.stringMatching(/parameters are numbers, and an array is the output/) };
    await expect(async () => rng[method](...args)).rejects.toMatchObject(refusal);
    if (method !== 'choice') await expect(rng.fillAsync(method, ...args)).rejects.toMatchObject(refusal);
    expect([...array, rng.position]).toEqual([10, 20, 0n]);
  });

  test('differs from an output in the place of defaults', () => {
    const expected = fresh().normal(0, 1, new Float64Array(3));
    expect(fresh().normal(new Float64Array(3))).toEqual(expected);
    expect(fresh().normal(new Float64Array(3), undefined, undefined)).toEqual(expected);
    expect(fresh().normal(0, new Float64Array(3))).toEqual(expected);
  });
});
