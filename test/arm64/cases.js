// Functions that take the parts of the AArch64 back end which random programs seldom reach, each beside
// the same function uncompiled. check.js runs them.
const assert = require('node:assert');
const simd = require('immintrin');
const { Dice, hexOf } = require('../kernel/support');

const { _mm512_add_ps, _mm512_exp_ps, _mm512_fmadd_ps, _mm512_loadu_ps, _mm512_mul_ps } = simd;
const { _mm512_set1_ps, _mm512_setzero_ps, _mm512_storeu_ps, _mm512_sub_ps } = simd;

const NANS = [0x7fc00001, 0xffc00002, 0x7f800003, 0xff800004, 0x7f800000, 0xff800000, 0];

/** Ordinary floats, with NaNs of both kinds, infinities and zeros among them in most calls. */
function floats(dice, length) {
  const array = Float32Array.from({ length }, () => dice.below(2000) / 128 - 8);
  for (let count = dice.pick([0, 1, 6, 40, 150]); count > 0; count--)
    new Uint32Array(array.buffer)[dice.below(length)] = dice.pick(NANS);
  return array;
}

const long = (dice) => BigInt.asUintN(64, (BigInt(dice.word()) << 32n) ^ BigInt(dice.word() >>> 0));
const twoArrays = (dice) => [floats(dice, 96), floats(dice, 96)];

const CASES = {
  'a loop that is tested at its end': [
    (xs, ys) => {
      const scale = _mm512_sub_ps(_mm512_loadu_ps(ys), _mm512_loadu_ps(xs));
      let sum = _mm512_mul_ps(scale, scale);
      for (let i = 0; i < xs.length; i += 16)
        sum = _mm512_fmadd_ps(
          _mm512_loadu_ps(xs, i),
          _mm512_add_ps(scale, _mm512_loadu_ps(ys, i)),
          sum,
        );
      return sum;
    },
    twoArrays,
  ],
  'a loop that overwrites what its results were made of': [
    (xs, ys) => {
      let sum = _mm512_setzero_ps();
      for (let i = 0; i < xs.length; i += 16) {
        const [x, y] = [_mm512_loadu_ps(xs, i), _mm512_loadu_ps(ys, i)];
        const [first, second] = [_mm512_fmadd_ps(x, y, sum), _mm512_sub_ps(y, x)];
        _mm512_storeu_ps(xs, first, i);
        _mm512_storeu_ps(ys, second, i);
        sum = _mm512_add_ps(_mm512_exp_ps(second), sum);
      }
      return sum;
    },
    twoArrays,
  ],
  'a loop that looks at the sign of a NaN': [
    (xs, ys) => {
      let [sum, signs] = [_mm512_setzero_ps(), 0];
      for (let i = 0; i < xs.length; i += 16) {
        sum = _mm512_sub_ps(_mm512_mul_ps(_mm512_loadu_ps(xs, i), _mm512_loadu_ps(ys, i)), sum);
        signs = (signs * 31 + simd._mm512_movepi32_mask(simd._mm512_castps_si512(sum))) | 0;
      }
      return signs;
    },
    twoArrays,
  ],
  'a long chain, shuffles, a branch and a reduction': [
    (xs, ys) => {
      let x = _mm512_loadu_ps(xs);
      for (let i = 0; i < 6; i++) {
        const y = _mm512_mul_ps(_mm512_loadu_ps(ys, 16 * i), _mm512_set1_ps(0.25));
        x = _mm512_fmadd_ps(simd._mm512_shuffle_ps(x, y, 0x6c), y, simd._mm512_max_ps(x, y));
      }
      if (ys[0] > 0) x = simd._mm512_sqrt_ps(x);
      return simd._mm512_unpacklo_ps(
        x,
        _mm512_set1_ps(Math.min(simd._mm512_reduce_add_ps(x), 1) || 0),
      );
    },
    twoArrays,
  ],
  'a remainder of 128 bits': [
    (a, b, m) => (a * b) % m,
    (dice) => {
      const m =
        (dice.pick([long(dice), 2n ** 63n + 2n ** 32n - 1n, 2n ** 64n - 1n]) >>
          BigInt(dice.pick([0, 0, 1, dice.below(62)]))) |
        1n;
      return [dice.pick([long(dice), m - 1n]), dice.pick([long(dice) % m, m - 1n]), m];
    },
    400,
  ],
  'doubles to integers': [
    (x) => [x | 0, x >>> 0, Math.trunc(x) % 7, Math.max(x, -0), Math.min(0, x), Math.round(x)],
    (dice) => [
      dice.pick([1, -1]) *
        dice.pick([0, 0.5, 2 ** 31, 2 ** 63, 2 ** 63 - 1024, 3e19, 1e300, Infinity, NaN]),
    ],
    60,
  ],
  'a jump table and a search': [
    (codes) => {
      let sum = 0;
      for (const code of codes) {
        // prettier-ignore
        switch (code) {
          case -3: sum += 1; break;
          case -2: sum ^= 77; break;
          case 0: sum <<= 1; break;
          case 1: sum -= 9; break;
          case 2: sum >>= 2; break;
          case 70000: sum = ~sum; break;
          case 70002: sum += 5; break;
          case -90000: sum = 3; break;
          default: sum++;
        }
      }
      return sum;
    },
    (dice) => [
      Int32Array.from({ length: 60 }, () => dice.pick([0, 0, 70001, -90000]) + dice.below(9) - 4),
    ],
  ],
  'recursion, with a frame that no offset reaches': [
    function descend(depth) {
      const scratch = new Float64Array(5000);
      scratch[4999] = depth;
      return depth === 0 ? 1 : descend(depth - 1) + scratch[4999] + scratch[depth & 7];
    },
    (dice) => [dice.below(30)],
  ],
  atomics: [
    (bytes, words, longs, at) => {
      Atomics.store(words, 0, Atomics.add(bytes, at, 200) + Atomics.load(words, at));
      return [Atomics.add(words, at, -7), Atomics.add(longs, at, 2n ** 40n)];
    },
    (dice) => [
      Int8Array.of(1, 100, -100),
      Int32Array.of(5, dice.word(), 7),
      BigInt64Array.of(1n, -1n, long(dice)),
      dice.below(3),
    ],
  ],
};

const bitsOf = (value) =>
  ArrayBuffer.isView(value) ? hexOf(value) : value?.u8 ? hexOf(value.u8) : value;

/** `before` runs ahead of each call. */
function checkCases(compile, before) {
  for (const [title, [f, make, calls = 24]] of Object.entries(CASES)) {
    const compiled = compile(f);
    for (let seed = 0; seed < calls; seed++) {
      const [expected, actual] = [f, compiled].map((run) => {
        const args = make(new Dice(seed));
        before();
        return { title, seed, result: bitsOf(run(...args)), args: args.map(bitsOf) };
      });
      assert.deepStrictEqual(actual, expected);
    }
  }
  // No emulator reorders accesses, so their instructions are looked for.
  const flag = simd.compile((words) => Atomics.store(words, 0, Atomics.load(words, 1)));
  flag(new Int32Array(2));
  assert.match(flag.disassemble(), /ldar w[^]*stlr w/);
  const endless = compile(function deeper(depth) {
    return deeper(depth + 1) + 1;
  });
  assert.throws(() => endless(0), RangeError);
}

module.exports = { checkCases };
