// Whole algorithms built from the intrinsics, against Node's own and against BigInt. The scalar
// target runs them on the model, and the wider ones on whichever instructions the CPU has.
const { createCipheriv, createHash } = require('node:crypto');
const { gzipSync } = require('node:zlib');
const { describeTargets } = require('../support/targets');
const { aes128, crc32, ghash, sha1, sha256 } = require('./algorithms');

const bytesOf = (seed, length) =>
  createHash('shake256', { outputLength: length }).update(String(seed)).digest();
const LENGTHS = [0, 1, 2, 3, 55, 56, 63, 64, 65, 1000];

function encrypt(key, text) {
  return createCipheriv('aes-128-ecb', key, null).update(text);
}

describeTargets('built from intrinsics', () => {
  const I = require('immintrin');
  const on = (name) => `(${I.lookup(name).backend})`;

  for (const [width, name] of [
    [128, '_mm_aesenc_si128'],
    [256, '_mm256_aesenc_epi128'],
    [512, '_mm512_aesenc_epi128'],
  ]) {
    test(`AES-128 on ${width} bits ${on(name)} agrees with node:crypto`, () => {
      const [key, text] = [bytesOf(width, 16), bytesOf('text', 1024)];
      expect(aes128(I, 'enc', width, key, text)).toEqual(encrypt(key, text));
      expect(aes128(I, 'dec', width, key, encrypt(key, text))).toEqual(text);
    });
  }

  test.each(Object.entries({ sha1, sha256 }))(
    `%s ${on('_mm_sha256rnds2_epu32')} agrees with node:crypto`,
    (name, hash) => {
      for (const message of LENGTHS.map((length) => bytesOf(name, length))) {
        expect(hash(I, message)).toEqual(createHash(name).update(message).digest());
      }
    },
  );

  // With no plaintext, GCM's tag is the GHASH of the associated data and its length, encrypted.
  test(`GHASH ${on('_mm_clmulepi64_si128')} gives the tag of node:crypto's AES-GCM`, () => {
    for (const length of LENGTHS) {
      const [key, nonce, data] = [
        bytesOf(length, 16),
        bytesOf('nonce', 12),
        bytesOf('data', length),
      ];
      const gcm = createCipheriv('aes-128-gcm', key, nonce).setAAD(data);
      gcm.final();

      const blocks = Buffer.alloc(16 * Math.ceil(length / 16) + 16);
      blocks.set(data);
      blocks.writeBigUInt64BE(BigInt(8 * length), blocks.length - 16);
      const hash = ghash(I, aes128(I, 'enc', 128, key, Buffer.alloc(16)), blocks);
      const pad = aes128(I, 'enc', 128, key, Buffer.from([...nonce, 0, 0, 0, 1]));
      expect(Buffer.from(I._mm_xor_si128(hash, pad).u8)).toEqual(gcm.getAuthTag());
    }
  });

  test(`CRC-32 ${on('_mm_clmulepi64_si128')} is the one in node:zlib's gzip trailer`, () => {
    for (const data of LENGTHS.map((length) => bytesOf('crc', length))) {
      expect(crc32(I, data)).toBe(gzipSync(data).subarray(-8).readUInt32LE());
    }
  });

  test(`a 256-bit product ${on('_mulx_u64')} agrees with BigInt`, () => {
    const valueOf = (words) => words.reduceRight((value, word) => (value << 64n) | word, 0n);
    const [a, b] = ['a', 'b'].map(
      (seed) => new BigUint64Array(Uint8Array.from(bytesOf(seed, 32)).buffer),
    );
    const product = new BigUint64Array(8);
    for (let i = 0; i < 4; i++) {
      const highs = new BigUint64Array(5);
      let [first, second] = [0, 0];
      for (let j = 0; j <= 4; j++) {
        const low = j < 4 ? I._mulx_u64(a[i], b[j], highs, j + 1) : 0;
        first = I._addcarryx_u64(first, product[i + j], low, product, i + j);
        second = I._addcarry_u64(second, product[i + j], highs[j], product, i + j);
      }
    }
    expect(valueOf(product)).toBe(valueOf(a) * valueOf(b));
    expect(() => I._mulx_u64(1, 1, product, 8)).toThrow('hi must hold every byte that is written');
  });
});
