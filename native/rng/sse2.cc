// The layer for SSE2. scalar.cc says what each operation means.
#include "rng/generic/prelude.h"

#if IMMINTRIN_X86

namespace immintrin::rng {
namespace {

constexpr size_t kBytes = 16;
#include "rng/generic/vectors.h"

IMMINTRIN_INLINE U64 MulEven(U64 a, U64 b) {
  return As<U64>(_mm_mul_epu32(As<__m128i>(a), As<__m128i>(b)));
}

IMMINTRIN_INLINE WordPair Widen(U32 x) {
  return {As<U64>(_mm_unpacklo_epi32(As<__m128i>(x), _mm_setzero_si128())),
          As<U64>(_mm_unpackhi_epi32(As<__m128i>(x), _mm_setzero_si128()))};
}

IMMINTRIN_INLINE U64 SwapHalves(U64 x) {
  return As<U64>(_mm_shuffle_epi32(As<__m128i>(x), _MM_SHUFFLE(2, 3, 0, 1)));
}

IMMINTRIN_INLINE U32 HighHalves(U64 first, U64 second) {
  return As<U32>(_mm_shuffle_ps(As<F32>(first), As<F32>(second), _MM_SHUFFLE(3, 1, 3, 1)));
}

IMMINTRIN_INLINE WordPair Interleave(U64 a, U64 b) {
  return {As<U64>(_mm_unpacklo_epi64(As<__m128i>(a), As<__m128i>(b))),
          As<U64>(_mm_unpackhi_epi64(As<__m128i>(a), As<__m128i>(b)))};
}

IMMINTRIN_INLINE F32 ToFloat(U32 x) { return _mm_cvtepi32_ps(As<__m128i>(x)); }

// There is no unsigned conversion, so each value becomes the low bits of 2^52.
IMMINTRIN_INLINE DoublePair ToDoubles(U32 x) {
  const __m128i exponent = _mm_set1_epi32(0x43300000);
  return {As<F64>(_mm_unpacklo_epi32(As<__m128i>(x), exponent)) - 0x1p52,
          As<F64>(_mm_unpackhi_epi32(As<__m128i>(x), exponent)) - 0x1p52};
}

IMMINTRIN_INLINE F32 Min(F32 a, F32 b) { return _mm_min_ps(a, b); }
IMMINTRIN_INLINE F64 Min(F64 a, F64 b) { return _mm_min_pd(a, b); }
IMMINTRIN_INLINE F64 Max(F64 a, F64 b) { return _mm_max_pd(a, b); }
IMMINTRIN_INLINE F64 Sqrt(F64 x) { return _mm_sqrt_pd(x); }
IMMINTRIN_INLINE unsigned SignBits(U64 x) { return _mm_movemask_pd(As<F64>(x)); }
IMMINTRIN_INLINE unsigned LessBits(F32 a, F32 b) { return _mm_movemask_ps(_mm_cmplt_ps(a, b)); }

#include "rng/generic/baseline.h"
// The layer is complete.
#include "rng/generic/all.h"

}  // namespace

const Kernels kSse2Kernels = {Blocks, Derive};

}  // namespace immintrin::rng

#endif
