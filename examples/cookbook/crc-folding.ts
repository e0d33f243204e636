// What the CRCs share. A message is a polynomial over GF(2), and its CRC depends only on its
// remainder. So 16 bytes can be moved d bits later: multiply them by x^d modulo the CRC's
// polynomial, and add them to the bytes that are there. Bits are reflected: bit 0 is the highest power.
import {
  _mm512_broadcast_i32x4,
  _mm512_castsi512_si128,
  _mm512_clmulepi64_epi128,
  _mm512_extracti32x4_epi32,
  _mm512_inserti32x4,
  _mm512_loadu_si512,
  _mm512_ternarylogic_epi64,
  _mm_clmulepi64_si128,
  _mm_cvtsi64_si128,
  _mm_loadu_si128,
  _mm_xor_si128,
} from 'immintrin';
import type { __m128i, __m512i } from 'immintrin';

/** `value` times x^power, modulo a reflected polynomial that is given without its leading term. */
export function timesPowerOfX(value: bigint, power: number, polynomial: bigint): bigint {
  let product = value;
  for (let step = 0; step < power; step++) {
    product = (product >> 1n) ^ (product & 1n ? polynomial : 0n);
  }
  return product;
}

/**
 * The multipliers that move the two halves of 16 bytes by 256, 64 and 16 bytes. Each power is one
 * short, since the product of two reflected numbers comes out multiplied by x.
 */
export function foldingKeys(polynomial: bigint, bits: number): BigUint64Array {
  const one = 1n << BigInt(bits - 1);
  const powers = [256, 64, 16].flatMap((bytes) => [8 * bytes + 63, 8 * bytes - 1]);
  return BigUint64Array.from(
    powers,
    (power) => timesPowerOfX(one, power, polynomial) << BigInt(64 - bits),
  );
}

/**
 * Sixteen bytes that take a CRC's register from 0 to where the first `n` bytes take it from
 * `state`. `n` is a multiple of 16, and not 0.
 */
export function foldBytes(
  bytes: Uint8Array,
  n: number,
  state: bigint,
  keys: BigUint64Array,
): __m128i {
  const by256 = _mm512_broadcast_i32x4(_mm_loadu_si128(keys, 0));
  const by64 = _mm512_broadcast_i32x4(_mm_loadu_si128(keys, 2));
  const by16 = _mm_loadu_si128(keys, 4);
  const load = (at: number): __m512i => _mm512_loadu_si512(bytes, at);
  const wide = (x: __m512i, key: __m512i, next: __m512i): __m512i => {
    const low = _mm512_clmulepi64_epi128(x, key, 0x00);
    const high = _mm512_clmulepi64_epi128(x, key, 0x11);
    return _mm512_ternarylogic_epi64(low, high, next, 0x96); // the exclusive or of all three
  };
  const narrow = (x: __m128i, next: __m128i): __m128i => {
    const low = _mm_clmulepi64_si128(x, by16, 0x00);
    const high = _mm_clmulepi64_si128(x, by16, 0x11);
    return _mm_xor_si128(_mm_xor_si128(low, next), high);
  };

  let rest = _mm_xor_si128(_mm_loadu_si128(bytes), _mm_cvtsi64_si128(state));
  let i = 16;
  if (n >= 256) {
    const sums = [_mm512_inserti32x4(load(0), rest, 0), load(64), load(128), load(192)];
    for (i = 256; i + 256 <= n; i += 256) {
      for (let j = 0; j < 4; j++) sums[j] = wide(sums[j], by256, load(i + 64 * j));
    }
    let sum = sums[0];
    for (let j = 1; j < 4; j++) sum = wide(sum, by64, sums[j]);
    for (; i + 64 <= n; i += 64) sum = wide(sum, by64, load(i));
    rest = _mm512_castsi512_si128(sum);
    for (const lane of [1, 2, 3] as const)
      rest = narrow(rest, _mm512_extracti32x4_epi32(sum, lane));
  }
  for (; i < n; i += 16) rest = narrow(rest, _mm_loadu_si128(bytes, i));
  return rest;
}
