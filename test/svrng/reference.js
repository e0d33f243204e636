// The engines and distributions from their definitions, in plain arithmetic on bigints.

const PRIME = 2n ** 31n - 1n;

/** `lead` is how many steps come before the first output. */
const CONGRUENTIAL = {
  rand0: { multiplier: 16807n, modulus: PRIME, lead: 1n },
  rand: { multiplier: 48271n, modulus: PRIME, lead: 1n },
  mcg31m1: { multiplier: 1132489760n, modulus: PRIME, lead: 0n },
  mcg59: { multiplier: 13n ** 13n, modulus: 2n ** 59n, lead: 0n },
};

const ENGINES = [...Object.keys(CONGRUENTIAL), 'mt19937'];

const modulusOf = (name) => CONGRUENTIAL[name]?.modulus ?? 2n ** 32n;

function power(base, exponent, modulus) {
  if (exponent === 0n) return 1n;
  const half = power((base * base) % modulus, exponent / 2n, modulus);
  return exponent % 2n ? (half * base) % modulus : half;
}

/** The output at any position, from one seed or from lane seeds. */
function congruentialAt(name, seeds, position) {
  const { multiplier, modulus, lead } = CONGRUENTIAL[name];
  const lane = BigInt(position) % BigInt(seeds.length);
  const steps = BigInt(position) - lane + (seeds.length === 1 ? lead : 0n);
  const seed = BigInt(seeds[lane]) % modulus || 1n;
  return (seed * power(multiplier, steps, modulus)) % modulus;
}

function* twister(key) {
  const x = new Uint32Array(624);
  const spread = (i, factor) => Math.imul(x[i - 1] ^ (x[i - 1] >>> 30), factor);
  x[0] = 19650218;
  for (let i = 1; i < 624; i++) x[i] = spread(i, 1812433253) + i;
  const keyed = Math.max(624, key.length);
  for (let step = 0; step < keyed + 623; step++) {
    const [i, j] = [(step % 623) + 1, step % key.length];
    x[i] =
      step < keyed ? (x[i] ^ spread(i, 1664525)) + key[j] + j : (x[i] ^ spread(i, 1566083941)) - i;
    if (i === 623) x[0] = x[623];
  }
  x[0] = 2 ** 31;
  for (let i = 0; ; i = (i + 1) % 624) {
    const joined = (x[i] & 0x80000000) | (x[(i + 1) % 624] & 0x7fffffff);
    let y = (x[i] = x[(i + 397) % 624] ^ (joined >>> 1) ^ (joined & 1 ? 0x9908b0df : 0));
    y ^= y >>> 11;
    y ^= (y << 7) & 0x9d2c5680;
    y ^= (y << 15) & 0xefc60000;
    yield BigInt((y ^ (y >>> 18)) >>> 0);
  }
}

function take(iterator, count) {
  return Array.from({ length: count }, () => iterator.next().value);
}

function outputs(name, seeds, count) {
  if (name === 'mt19937') return take(twister(seeds), count);
  return Array.from({ length: count }, (_, i) => congruentialAt(name, seeds, i));
}

/** The share of the normal distribution above z >= 0, over the density at z. */
function millsRatio(z) {
  if (z > 2) {
    let fraction = z;
    for (let k = 150; k > 0; k--) fraction = z + k / fraction;
    return 1 / fraction;
  }
  let series = 0;
  for (let k = 1, term = z; k < 80; k += 2, term *= (z * z) / k) series += term;
  return Math.sqrt(Math.PI / 2) * Math.exp((z * z) / 2) - series;
}

/** How far z is from the normal quantile of x / modulus, over max(1, |z|): one Newton step. */
function normalError(z, x, modulus) {
  const lower = 2n * x < modulus;
  const share = (Number(lower ? x : modulus - x) || 0.5) / Number(modulus);
  const size = lower ? -z : z;
  const density = Math.exp((-size * size) / 2) / Math.sqrt(2 * Math.PI);
  return Math.abs(millsRatio(size) - share / density) / Math.max(1, size);
}

/** A finite double times 2^1074, which is an integer. */
function exactly(x) {
  const bits = new BigUint64Array(Float64Array.of(Math.abs(x)).buffer)[0];
  const [exponent, mantissa] = [bits >> 52n, bits % 2n ** 52n];
  const size = exponent ? (mantissa + 2n ** 52n) << (exponent - 1n) : mantissa;
  return x < 0 ? -size : size;
}

/** How far `value` is from a + (b - a) x / modulus, in ulps of max(|a|, |b|) at that precision. */
function uniformError(value, a, b, x, modulus, precision) {
  const length = exactly(Math.max(Math.abs(a), Math.abs(b))).toString(2).length;
  const ulp = 1n << BigInt(Math.max(length - precision, precision === 24 ? 925 : 0));
  const gap = (exactly(value) - exactly(a)) * modulus - (exactly(b) - exactly(a)) * x;
  return Math.abs(Number((gap * 1000n) / (ulp * modulus))) / 1000;
}

module.exports = {
  CONGRUENTIAL,
  ENGINES,
  congruentialAt,
  modulusOf,
  normalError,
  outputs,
  take,
  twister,
  uniformError,
};
