#include "peers.h"

#if defined(__VPCLMULQDQ__) && defined(__PCLMUL__)
static uint64_t castagnoliKeys[6], nvmeKeys[6], nvmeTable[256];

static uint64_t timesPowerOfX(uint64_t value, int power, uint64_t polynomial) {
  for (int step = 0; step < power; step++) value = (value >> 1) ^ (value & 1 ? polynomial : 0);
  return value;
}

static void fillKeys(uint64_t* keys, uint64_t polynomial, int bits) {
  for (int bytes = 256; bytes >= 16; bytes /= 4) {
    *keys++ = timesPowerOfX(1ULL << (bits - 1), 8 * bytes + 63, polynomial) << (64 - bits);
    *keys++ = timesPowerOfX(1ULL << (bits - 1), 8 * bytes - 1, polynomial) << (64 - bits);
  }
}

__attribute__((constructor)) static void fillTables(void) {
  const uint64_t nvme = 0x9a6c9329ac4bc9b5;
  fillKeys(castagnoliKeys, 0x82f63b78, 32);
  fillKeys(nvmeKeys, nvme, 64);
  for (int byte = 0; byte < 256; byte++) nvmeTable[byte] = timesPowerOfX(byte, 8, nvme);
}

static inline __m128i load128(const void* at) { return _mm_loadu_si128(at); }

static inline __m512i wide(__m512i x, __m512i key, __m512i next) {
  const __m512i low = _mm512_clmulepi64_epi128(x, key, 0x00);
  const __m512i high = _mm512_clmulepi64_epi128(x, key, 0x11);
  return _mm512_ternarylogic_epi64(low, high, next, 0x96);
}

static inline __m128i narrow(__m128i x, __m128i key, __m128i next) {
  const __m128i low = _mm_clmulepi64_si128(x, key, 0x00);
  const __m128i high = _mm_clmulepi64_si128(x, key, 0x11);
  return _mm_xor_si128(_mm_xor_si128(low, next), high);
}

static inline __m128i foldBytes(const uint8_t* bytes, ptrdiff_t n, uint64_t state,
                                const uint64_t* keys) {
  const __m512i by256 = _mm512_broadcast_i32x4(load128(keys));
  const __m512i by64 = _mm512_broadcast_i32x4(load128(keys + 2));
  const __m128i by16 = load128(keys + 4);
  __m128i rest = _mm_xor_si128(load128(bytes), _mm_cvtsi64_si128(state));
  ptrdiff_t i = 16;
  if (n >= 256) {
    __m512i sums[4];
    for (int j = 0; j < 4; j++) sums[j] = _mm512_loadu_si512(bytes + 64 * j);
    sums[0] = _mm512_inserti32x4(sums[0], rest, 0);
    for (i = 256; i + 256 <= n; i += 256) {
      for (int j = 0; j < 4; j++) {
        sums[j] = wide(sums[j], by256, _mm512_loadu_si512(bytes + i + 64 * j));
      }
    }
    __m512i sum = sums[0];
    for (int j = 1; j < 4; j++) sum = wide(sum, by64, sums[j]);
    for (; i + 64 <= n; i += 64) sum = wide(sum, by64, _mm512_loadu_si512(bytes + i));
    rest = _mm512_castsi512_si128(sum);
    rest = narrow(rest, by16, _mm512_extracti32x4_epi32(sum, 1));
    rest = narrow(rest, by16, _mm512_extracti32x4_epi32(sum, 2));
    rest = narrow(rest, by16, _mm512_extracti32x4_epi32(sum, 3));
  }
  for (; i < n; i += 16) rest = narrow(rest, by16, load128(bytes + i));
  return rest;
}

Result crc32c(const Argument* args) {
  const uint8_t* bytes = args[0].data;
  const ptrdiff_t n = args[0].length, whole = n - n % 16;
  uint32_t state = ~0U;
  if (whole > 0) {
    const __m128i rest = foldBytes(bytes, whole, state, castagnoliKeys);
    state = _mm_crc32_u64(_mm_crc32_u64(0, rest[0]), rest[1]);
  }
  for (ptrdiff_t i = whole; i < n; i++) state = _mm_crc32_u8(state, bytes[i]);
  return (Result){.number = ~state};
}

static inline uint64_t advance(uint64_t state, uint8_t byte) {
  return nvmeTable[(state & 0xff) ^ byte] ^ (state >> 8);
}

Result crc64(const Argument* args) {
  const uint8_t* bytes = args[0].data;
  const ptrdiff_t n = args[0].length, whole = n - n % 16;
  uint64_t state = ~0ULL;
  if (whole > 0) {
    uint8_t rest[16];
    _mm_storeu_si128((void*)rest, foldBytes(bytes, whole, state, nvmeKeys));
    state = 0;
    for (int i = 0; i < 16; i++) state = advance(state, rest[i]);
  }
  for (ptrdiff_t i = whole; i < n; i++) state = advance(state, bytes[i]);
  return (Result){.bigint = ~state};
}
#endif
