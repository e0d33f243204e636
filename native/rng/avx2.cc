// The layer for AVX2. scalar.cc says what each operation means.
#include "rng/generic/prelude.h"

#if IMMINTRIN_X86

IMMINTRIN_BEGIN_TARGET("avx2")
namespace immintrin::rng::avx2 {
namespace {

constexpr size_t kBytes = 32;
#include "rng/generic/vectors.h"

IMMINTRIN_INLINE U64 MulEven(U64 a, U64 b) {
  return As<U64>(_mm256_mul_epu32(As<__m256i>(a), As<__m256i>(b)));
}

// Shuffles stay within each 128 bits, and swapping the middle quarters makes up for it.
IMMINTRIN_INLINE __m256i SwapMiddle(__m256i x) {
  return _mm256_permute4x64_epi64(x, _MM_SHUFFLE(3, 1, 2, 0));
}

IMMINTRIN_INLINE WordPair WidenWith(U32 x, __m256i high) {
  const __m256i ordered = SwapMiddle(As<__m256i>(x));
  return {As<U64>(_mm256_unpacklo_epi32(ordered, high)),
          As<U64>(_mm256_unpackhi_epi32(ordered, high))};
}

IMMINTRIN_INLINE WordPair Widen(U32 x) { return WidenWith(x, _mm256_setzero_si256()); }

IMMINTRIN_INLINE U64 SwapHalves(U64 x) {
  return As<U64>(_mm256_shuffle_epi32(As<__m256i>(x), _MM_SHUFFLE(2, 3, 0, 1)));
}

IMMINTRIN_INLINE U32 HighHalves(U64 first, U64 second) {
  const F32 halves = _mm256_shuffle_ps(As<F32>(first), As<F32>(second), _MM_SHUFFLE(3, 1, 3, 1));
  return As<U32>(SwapMiddle(As<__m256i>(halves)));
}

IMMINTRIN_INLINE WordPair Interleave(U64 a, U64 b) {
  return {As<U64>(_mm256_unpacklo_epi64(As<__m256i>(a), As<__m256i>(b))),
          As<U64>(_mm256_unpackhi_epi64(As<__m256i>(a), As<__m256i>(b)))};
}

IMMINTRIN_INLINE F32 ToFloat(U32 x) { return _mm256_cvtepi32_ps(As<__m256i>(x)); }

// There is no unsigned conversion, so each value becomes the low bits of 2^52.
IMMINTRIN_INLINE DoublePair ToDoubles(U32 x) {
  const WordPair biased = WidenWith(x, _mm256_set1_epi32(0x43300000));
  return {As<F64>(biased.first) - 0x1p52, As<F64>(biased.second) - 0x1p52};
}

IMMINTRIN_INLINE F32 Min(F32 a, F32 b) { return _mm256_min_ps(a, b); }
IMMINTRIN_INLINE F64 Min(F64 a, F64 b) { return _mm256_min_pd(a, b); }
IMMINTRIN_INLINE F64 Max(F64 a, F64 b) { return _mm256_max_pd(a, b); }
IMMINTRIN_INLINE F64 Sqrt(F64 x) { return _mm256_sqrt_pd(x); }
IMMINTRIN_INLINE unsigned SignBits(U64 x) { return _mm256_movemask_pd(As<F64>(x)); }

IMMINTRIN_INLINE unsigned LessBits(F32 a, F32 b) {
  return _mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ));
}

#include "rng/generic/baseline.h"
// The layer is complete.
#include "rng/generic/all.h"

}  // namespace
}  // namespace immintrin::rng::avx2
IMMINTRIN_END_TARGET

const immintrin::rng::Kernels immintrin::rng::kAvx2Kernels = {avx2::Blocks, avx2::Derive};

#endif
