// AES-128, SHA-1, SHA-256, GHASH and CRC-32, built from the intrinsics of the package `I`.

const blocksOf = (bytes, size) =>
  Array.from({ length: bytes.length / size }, (_, i) => bytes.subarray(i * size, (i + 1) * size));

function roundKeys(I, key) {
  const keys = [I._mm_loadu_si128(key)];
  for (const constant of [1, 2, 4, 8, 16, 32, 64, 128, 0x1b, 0x36]) {
    let words = keys.at(-1);
    const assist = I._mm_shuffle_epi32(I._mm_aeskeygenassist_si128(words, constant), 0xff);
    for (const bytes of [4, 8]) words = I._mm_xor_si128(words, I._mm_slli_si128(words, bytes));
    keys.push(I._mm_xor_si128(words, assist));
  }
  return keys;
}

/** ECB, `width` bits at a time. `way` is `enc` or `dec`. */
function aes128(I, way, width, key, text) {
  let keys = roundKeys(I, key);
  if (way === 'dec') {
    keys = keys.toReversed().map((one, round) => (round % 10 ? I._mm_aesimc_si128(one) : one));
  }
  const wide = keys.map((one) => Buffer.alloc(width / 8, one.u8));
  const [prefix, suffix] = width === 128 ? ['_mm', 'si128'] : [`_mm${width}`, 'epi128'];
  const blocks = blocksOf(text, width / 8).map((block) => {
    let state = I[`${prefix}_xor_si${width}`](block, wide[0]);
    for (const one of wide.slice(1, 10)) state = I[`${prefix}_aes${way}_${suffix}`](state, one);
    return I[`${prefix}_aes${way}last_${suffix}`](state, wide[10]).u8;
  });
  return Buffer.concat(blocks);
}

/** The padded message, as blocks of sixteen words. */
function shaBlocks(message) {
  const padded = Buffer.alloc(64 * Math.ceil((message.length + 9) / 64));
  padded.set([...message, 0x80]);
  padded.writeBigUInt64BE(BigInt(8 * message.length), padded.length - 8);
  return blocksOf(new Uint32Array(Uint8Array.from(padded.swap32()).buffer), 16);
}

const digestOf = (words) => Buffer.from(Uint32Array.from(words).buffer).swap32();

function sha1(I, message) {
  let abcd = I._mm_set_epi32(0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476);
  let e = I._mm_set_epi32(0xc3d2e1f0, 0, 0, 0);
  for (const block of shaBlocks(message)) {
    const w = blocksOf(block, 4).map((words) => words.toReversed());
    let [state, before] = [abcd, undefined];
    for (let i = 0; i < 20; i++) {
      w[i] ??= I._mm_sha1msg2_epu32(
        I._mm_xor_si128(I._mm_sha1msg1_epu32(w[i - 4], w[i - 3]), w[i - 2]),
        w[i - 1],
      );
      const words = i === 0 ? I._mm_add_epi32(e, w[0]) : I._mm_sha1nexte_epu32(before, w[i]);
      [state, before] = [I._mm_sha1rnds4_epu32(state, words, Math.floor(i / 5)), state];
    }
    [abcd, e] = [I._mm_add_epi32(abcd, state), I._mm_sha1nexte_epu32(before, e)];
  }
  return digestOf([...abcd.u32.reverse(), e.u32[3]]);
}

const PRIMES = Array.from({ length: 310 }, (_, i) => i + 2).filter(
  (n, _, all) => !all.some((factor) => factor < n && n % factor === 0),
);
const fractionOf = (x) => Math.floor((x % 1) * 2 ** 32);

function sha256(I, message) {
  const constants = blocksOf(
    Uint32Array.from(PRIMES, (prime) => fractionOf(Math.cbrt(prime))),
    4,
  );
  const [a, b, c, d, e, f, g, h] = PRIMES.map((prime) => fractionOf(Math.sqrt(prime)));
  let state = [I._mm_set_epi32(a, b, e, f), I._mm_set_epi32(c, d, g, h)];
  for (const block of shaBlocks(message)) {
    const w = blocksOf(block, 4);
    let [abef, cdgh] = state;
    for (let i = 0; i < 16; i++) {
      w[i] ??= I._mm_sha256msg2_epu32(
        I._mm_add_epi32(
          I._mm_sha256msg1_epu32(w[i - 4], w[i - 3]),
          I._mm_alignr_epi8(w[i - 1], w[i - 2], 4),
        ),
        w[i - 1],
      );
      const sums = I._mm_add_epi32(w[i], constants[i]);
      cdgh = I._mm_sha256rnds2_epu32(cdgh, abef, sums);
      abef = I._mm_sha256rnds2_epu32(abef, cdgh, I._mm_srli_si128(sums, 8));
    }
    state = [I._mm_add_epi32(state[0], abef), I._mm_add_epi32(state[1], cdgh)];
  }
  const [high, low] = [I._mm_unpackhi_epi64, I._mm_unpacklo_epi64].map((unpack) =>
    unpack(state[1], state[0]).u32.reverse(),
  );
  return digestOf([...high, ...low]);
}

/** GCM writes a polynomial's lowest term in each byte's top bit. This matrix reverses a byte. */
const REVERSAL = new BigUint64Array(2).fill(0x8040201008040201n);

/** Of whole blocks, under the hash key `key`. */
function ghash(I, key, data) {
  const { _mm_clmulepi64_si128: clmul, _mm_xor_si128: xor } = I;
  const reversed = (block) => I._mm_gf2p8affine_epi64_epi8(block, REVERSAL, 0);
  // x^128 is x^7 + x^2 + x + 1.
  const modulus = I._mm_set_epi64x(0, 0x87);
  const h = reversed(key);
  let sum = I._mm_setzero_si128();
  for (const block of blocksOf(data, 16)) {
    const x = xor(sum, reversed(block));
    const high = clmul(x, h, 0x11);
    const middle = xor(xor(clmul(x, h, 0x01), clmul(x, h, 0x10)), clmul(high, modulus, 0x01));
    const low = xor(clmul(x, h, 0x00), clmul(high, modulus, 0x00));
    sum = xor(xor(low, I._mm_slli_si128(middle, 8)), clmul(middle, modulus, 0x01));
  }
  return Buffer.from(reversed(sum).u8);
}

/** With its bits reversed, as zlib has it. */
const CRC_POLYNOMIAL = (0xedb88320n << 1n) | 1n;

/** The polynomial's inverse modulo x^32, which is Barrett's quotient when bits are reversed. */
function crcInverse() {
  let [inverse, rest] = [0n, 1n];
  for (let bit = 0n; bit < 32n; bit++) {
    if (((rest >> bit) & 1n) === 0n) continue;
    inverse |= 1n << bit;
    rest ^= CRC_POLYNOMIAL << bit;
  }
  return inverse;
}

/** Up to four bytes at a time, by two carry-less multiplications. */
function crc32(I, data) {
  const constants = I._mm_set_epi64x(CRC_POLYNOMIAL, crcInverse());
  let crc = I._mm_cvtsi32_si128(-1);
  for (let at = 0; at < data.length; at += 4) {
    const bytes = Math.min(4, data.length - at);
    const word = I._mm_xor_si128(crc, I._mm_cvtsi32_si128(data.readUIntLE(at, bytes)));
    const quotient = I._mm_and_si128(
      I._mm_clmulepi64_si128(word, constants, 0x00),
      I._mm_set_epi64x(0, 256 ** bytes - 1),
    );
    crc = I._mm_srli_epi64(
      I._mm_xor_si128(word, I._mm_clmulepi64_si128(quotient, constants, 0x10)),
      8 * bytes,
    );
  }
  return ~I._mm_cvtsi128_si32(crc) >>> 0;
}

module.exports = { aes128, crc32, ghash, sha1, sha256 };
