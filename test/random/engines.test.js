const { describeTargets } = require('../support/targets');
const { normalError, outputs, take } = require('../svrng/reference');
const {
  philox,
  philoxValue,
  seedWords,
  splitMix,
  xoshiro,
  xoshiro128,
  xoshiro128Values,
  xoshiroValues,
} = require('./reference');

// From the authors' xoshiro256plusplus.c, with the state 1, 2, 3, 4.
const XOSHIRO_ANSWERS = [
  41943041n,
  58720359n,
  3588806011781223n,
  3591011842654386n,
  9228616714210784205n,
  9973669472204895162n,
  14011001112246962877n,
  12406186145184390807n,
  15849039046786891736n,
  10450023813501588000n,
];

// The same from xoshiro128plusplus.c, as the rand_xoshiro crate lists them.
const XOSHIRO128_ANSWERS = [
  641, 1573767, 3222811527, 3517856514, 836907274, 4247214768, 3867114732, 1355841295, 495546011,
  621204420,
];

// Counter, key and result, from Random123's kat_vectors.
const PHILOX_ANSWERS = [
  '00000000 00000000 00000000 00000000 00000000 00000000 6627e8d5 e169c58d bc57ac4c 9b00dbd8',
  'ffffffff ffffffff ffffffff ffffffff ffffffff ffffffff 408f276d 41c83b0e a20bc7c6 6d5451fd',
  '243f6a88 85a308d3 13198a2e 03707344 a4093822 299f31d0 d16cfe09 94fdcceb 5001e420 24126ea1',
].map((line) => line.split(' ').map((word) => BigInt(`0x${word}`)));

test('the reference gives the published answers', () => {
  expect(splitMix(0n, 1)).toBe(0xe220a8397b1dcdafn);
  expect(take(xoshiro([1n, 2n, 3n, 4n]), 10)).toEqual(XOSHIRO_ANSWERS);
  expect(take(xoshiro128([1n, 2n, 3n, 4n]), 10).map(Number)).toEqual(XOSHIRO128_ANSWERS);
  for (const words of PHILOX_ANSWERS) {
    expect(philox(words.slice(0, 4), words.slice(4, 6))).toEqual(words.slice(6));
  }
});

describeTargets("Random's engines", () => {
  const { Random } = require('immintrin/random');
  const { Scalars } = require('../../dist/random-core/scalars');
  const { seededState } = require('../../dist/random-core/stream');
  const words = seedWords('["integer:42",3]');
  const open = (engine) => new Random({ seed: 42, stream: 3, engine });
  const wide = (rng, count) => [...rng.bits(new BigUint64Array(count))];

  /** xoshiro256++ with every lane in this state, which no seed can be found for. */
  function xoshiroAt(lane) {
    const state = seededState('xoshiro256++', new BigUint64Array(4));
    new BigUint64Array(state.buffer).set(
      lane.flatMap((word) => Array(8).fill(word)),
      2,
    );
    return new Scalars('xoshiro256++', state);
  }

  test("each lane of xoshiro256++ gives its authors' answers", () => {
    const stream = xoshiroAt([1n, 2n, 3n, 4n]);
    const expected = XOSHIRO_ANSWERS.flatMap((answer) => Array(8).fill(answer));
    expect(expected.map(() => stream.ulong())).toEqual(expected);
  });

  test("each lane of xoshiro128++ gives its authors' answers", () => {
    const state = seededState('xoshiro128++', new BigUint64Array(2));
    state.set(
      [1, 2, 3, 4].flatMap((word) => Array(16).fill(word)),
      4,
    );
    const stream = new Scalars('xoshiro128++', state);
    const expected = XOSHIRO128_ANSWERS.flatMap((answer) => Array(16).fill(answer));
    expect(expected.map(() => stream.uint())).toEqual(expected);
  });

  test("Philox gives its authors' answers", () => {
    for (const answer of PHILOX_ANSWERS) {
      const [counter, high, key, ...result] = [0, 2, 4, 6, 8].map(
        (i) => answer[i] | (answer[i + 1] << 32n),
      );
      const engine = 'philox4x32-10';
      const stream = new Scalars(engine, seededState(engine, BigUint64Array.of(key, high)));
      stream.skip(2n * counter);
      expect([stream.ulong(), stream.ulong()]).toEqual(result);
    }
  });

  test("the normal's tails reach as far as 64 bits allow", () => {
    for (let shift = 0n; shift < 63n; shift++) {
      for (const x of [(1n << shift) - 1n, 2n ** 64n - (1n << shift)]) {
        // From the state 0, 0, 0, d, the first output is d rotated left by 23.
        const lane = [0n, 0n, 0n, BigInt.asUintN(64, (x >> 23n) | (x << 41n))];
        expect(normalError(xoshiroAt(lane).normal(0, 1), x, 2n ** 64n)).toBeLessThan(1e-10);
        expect(normalError(xoshiroAt(lane).normalFloat(0, 1), x, 2n ** 64n)).toBeLessThan(2e-6);
      }
    }
  });

  test('a seed leads to the documented state of every engine', () => {
    expect(wide(open(undefined), 300)).toEqual(xoshiroValues(words, 300));
    expect(wide(open('mcg59'), 70)).toEqual(outputs('mcg59', [words[0] | 1n], 70));
    const narrow = (engine) => Array.from(open(engine).bits(new Uint32Array(70)), BigInt);
    const key = [...new Uint32Array(BigUint64Array.from(words.slice(0, 7)).buffer)];
    expect(narrow('mt19937')).toEqual(outputs('mt19937', key, 70));
    expect(narrow('xoshiro128++')).toEqual(xoshiro128Values(words, 70));
    for (const name of ['rand0', 'rand', 'mcg31m1']) {
      expect(narrow(name)).toEqual(outputs(name, [(words[0] % (2n ** 31n - 2n)) + 1n], 70));
    }
  });

  test.each([0n, 2n ** 33n - 150n, 2n ** 64n - 300n])('Philox counts on from %p', (start) => {
    const expected = Array.from({ length: 300 }, (_, i) => philoxValue(words, start + BigInt(i)));
    expect(wide(open('philox4x32-10').skip(start), 300)).toEqual(expected);
  });

  test.each(['xoshiro256++', 'xoshiro128++'])(
    'a jump of %s lands where stepping does, and jumps compose',
    (engine) => {
      const next = (rng) => rng.bits(new Uint32Array(40));
      const stepped = open(engine);
      stepped.bits(new Uint32Array(1_000_003));
      expect(next(open(engine).skip(1_000_003))).toEqual(next(stepped));
      const parts = open(engine)
        .skip(2n ** 62n + 777n)
        .skip(3n * 2n ** 62n - 820n);
      expect(next(parts)).toEqual(next(open(engine).skip(2n ** 64n - 43n)));
    },
  );

  test('32 bits of a wide engine are its top ones', () => {
    for (const [engine, shift] of [
      ['xoshiro256++', 32n],
      ['mcg59', 27n],
    ]) {
      const tops = wide(open(engine), 50).map((value) => Number(value >> shift));
      expect([...open(engine).bits(new Uint32Array(50))]).toEqual(tops);
    }
  });
});
