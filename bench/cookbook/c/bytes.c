#include "peers.h"

static inline __m512i levels(__m512i pixels) {
  const __m512i spread = _mm512_setr_epi32(0, 1, 2, 0, 3, 4, 5, 0, 6, 7, 8, 0, 9, 10, 11, 0);
  const __m512i order = _mm512_set4_epi32(0x0a0b0a09, 0x07080706, 0x04050403, 0x01020100);
  const __m512i weights = _mm512_set1_epi32(77 | (51 << 8) | (29 << 16) | (99 << 24));
  const __m512i pairs = _mm512_shuffle_epi8(_mm512_permutexvar_epi32(spread, pixels), order);
  const __m512i sums =
      _mm512_madd_epi16(_mm512_maddubs_epi16(pairs, weights), _mm512_set1_epi16(1));
  return _mm512_srli_epi32(_mm512_add_epi32(sums, _mm512_set1_epi32(128)), 8);
}

static inline __m512i sixteen(const uint8_t* rgb, ptrdiff_t pixel) {
  return levels(_mm512_maskz_loadu_epi32(0x0fff, rgb + 3 * pixel));
}

Result rgbToGrey(const Argument* args) {
  uint8_t* out = args[0].data;
  const uint8_t* rgb = args[1].data;
  const ptrdiff_t n = args[0].length;
  const __m512i order = _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
  ptrdiff_t i = 0;
  for (; i + 64 <= n; i += 64) {
    const __m512i low = _mm512_packs_epi32(sixteen(rgb, i), sixteen(rgb, i + 16));
    const __m512i high = _mm512_packs_epi32(sixteen(rgb, i + 32), sixteen(rgb, i + 48));
    _mm512_storeu_si512(out + i, _mm512_permutexvar_epi32(order, _mm512_packus_epi16(low, high)));
  }
  for (; i < n; i += 16) {
    const __m512i pixels = _mm512_maskz_loadu_epi8(first64(3 * (n - i)), rgb + 3 * i);
    _mm512_mask_cvtepi32_storeu_epi8(out + i, first16(n - i), levels(pixels));
  }
  return NOTHING;
}

Result newlineOffsets(const Argument* args) {
  uint32_t* out = args[0].data;
  const uint8_t* text = args[1].data;
  const ptrdiff_t n = args[1].length;
  const __m512i lineFeed = _mm512_set1_epi8(10);
  ptrdiff_t count = 0;
  for (ptrdiff_t i = 0; i < n; i += 64) {
    const __m512i bytes = _mm512_maskz_loadu_epi8(first64(n - i), text + i);
    for (uint64_t m = _mm512_cmpeq_epi8_mask(bytes, lineFeed); m != 0; m &= m - 1) {
      out[count++] = i + _tzcnt_u64(m);
    }
  }
  return (Result){.number = count};
}

static inline uint64_t matches(const uint8_t* at, __m512i wanted) {
  return _mm512_cmpeq_epi8_mask(_mm512_loadu_si512(at), wanted);
}

Result firstIndex(const Argument* args) {
  const uint8_t* bytes = args[0].data;
  const ptrdiff_t n = args[0].length;
  const __m512i wanted = _mm512_set1_epi8((int)args[1].number);
  ptrdiff_t i = 0;
  for (; i + 256 <= n; i += 256) {
    const uint64_t any = matches(bytes + i, wanted) | matches(bytes + i + 64, wanted) |
                         matches(bytes + i + 128, wanted) | matches(bytes + i + 192, wanted);
    if (any != 0) break;
  }
  for (; i < n; i += 64) {
    const __mmask64 k = first64(n - i);
    const uint64_t m =
        _mm512_mask_cmpeq_epi8_mask(k, _mm512_maskz_loadu_epi8(k, bytes + i), wanted);
    if (m != 0) return (Result){.number = i + _tzcnt_u64(m)};
  }
  return (Result){.number = -1};
}

#ifdef __AVX512VBMI__
#define TRIPLE(lane) (0x00000102 + 0x03030303 * (lane))
#define FOUR(lane) TRIPLE((lane) + 3), TRIPLE((lane) + 2), TRIPLE((lane) + 1), TRIPLE(lane)

static inline __m512i encode(__m512i x) {
  const __m512i alphabet =
      _mm512_loadu_si512("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/");
  const __m512i triples = _mm512_set_epi32(FOUR(12), FOUR(8), FOUR(4), FOUR(0));
  const __m512i fields = _mm512_set1_epi64(0x20262c3200060c12);
  const __m512i digits = _mm512_multishift_epi64_epi8(fields, _mm512_permutexvar_epi8(triples, x));
  return _mm512_permutexvar_epi8(digits, alphabet);
}

Result base64(const Argument* args) {
  uint8_t* out = args[0].data;
  const uint8_t* bytes = args[1].data;
  const ptrdiff_t n = args[1].length;
  ptrdiff_t i = 0, written = 0;
  for (; i + 64 <= n; i += 48, written += 64) {
    _mm512_storeu_si512(out + written, encode(_mm512_loadu_si512(bytes + i)));
  }
  for (; i < n; i += 48) {
    const ptrdiff_t left = least(n - i, 48), characters = (4 * left + 2) / 3;
    const __m512i text = encode(_mm512_maskz_loadu_epi8(first64(left), bytes + i));
    _mm512_mask_storeu_epi8(out + written, first64(characters), text);
    written += characters;
  }
  while (written % 4 != 0) out[written++] = '=';
  return (Result){.number = written};
}
#endif
