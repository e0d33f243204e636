// The modern engines and the seeding, from their definitions, in plain arithmetic on bigints.
const { createHash } = require('node:crypto');

const wrap = (x) => BigInt.asUintN(64, x);
const low = (x) => BigInt.asUintN(32, x);
const rotate = (x, count) => wrap(x << count) | (x >> (64n - count));

/** Output `index` of SplitMix64, counted from 1. */
function splitMix(seed, index) {
  let x = wrap(seed + BigInt(index) * 0x9e3779b97f4a7c15n);
  x = wrap((x ^ (x >> 30n)) * 0xbf58476d1ce4e5b9n);
  x = wrap((x ^ (x >> 27n)) * 0x94d049bb133111ebn);
  return x ^ (x >> 31n);
}

function* xoshiro([a, b, c, d]) {
  for (;;) {
    yield wrap(rotate(wrap(a + d), 23n) + a);
    [a, b, c, d] = [a ^ b ^ d, a ^ b ^ c, a ^ c ^ wrap(b << 17n), rotate(b ^ d, 45n)];
  }
}

function* xoshiro128([a, b, c, d]) {
  const turn = (x, count) => low(x << count) | (x >> (32n - count));
  for (;;) {
    yield low(turn(low(a + d), 7n) + a);
    [a, b, c, d] = [a ^ b ^ d, a ^ b ^ c, a ^ c ^ low(b << 9n), turn(b ^ d, 11n)];
  }
}

function philox([a, b, c, d], [k0, k1]) {
  for (let round = 0n; round < 10n; round++) {
    const [p, q] = [a * 0xd2511f53n, c * 0xcd9e8d57n];
    const [key0, key1] = [low(k0 + round * 0x9e3779b9n), low(k1 + round * 0xbb67ae85n)];
    [a, b, c, d] = [(q >> 32n) ^ b ^ key0, low(q), (p >> 32n) ^ d ^ key1, low(p)];
  }
  return [a, b, c, d];
}

/** As docs/random-streams.md gives it. */
function seedWords(address) {
  const digest = createHash('sha512').update(address).digest();
  return Array.from({ length: 8 }, (_, i) => digest.readBigUInt64LE(8 * i));
}

function xoshiroValues(words, count) {
  const lane = (_, i) => xoshiro(words.slice(0, 4).map((word) => splitMix(word, i + 1)));
  const lanes = Array.from({ length: 8 }, lane);
  return Array.from({ length: count }, (_, i) => lanes[i % 8].next().value);
}

function xoshiro128Values(words, count) {
  const halves = (i) =>
    words
      .slice(0, 2)
      .map((word) => splitMix(word, i + 1))
      .flatMap((x) => [low(x), x >> 32n]);
  const lanes = Array.from({ length: 16 }, (_, i) => xoshiro128(halves(i)));
  return Array.from({ length: count }, (_, i) => lanes[i % 16].next().value);
}

function philoxValue([key, high], position) {
  const halves = (x) => [low(x), x >> 32n];
  const out = philox([...halves(position / 2n), ...halves(high)], halves(key));
  return position % 2n ? out[2] | (out[3] << 32n) : out[0] | (out[1] << 32n);
}

module.exports = {
  philox,
  philoxValue,
  seedWords,
  splitMix,
  xoshiro,
  xoshiro128,
  xoshiro128Values,
  xoshiroValues,
};
