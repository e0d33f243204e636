// The layer for AVX-512. scalar.cc and generic/baseline.h say what each operation means.
#include "rng/generic/prelude.h"

#if IMMINTRIN_X86

IMMINTRIN_BEGIN_TARGET("avx512f,avx512bw,avx512dq,avx512vl")
namespace immintrin::rng::avx512 {
namespace {

constexpr size_t kBytes = 64;
#include "rng/generic/vectors.h"

IMMINTRIN_INLINE U64 MulEven(U64 a, U64 b) {
  return As<U64>(_mm512_mul_epu32(As<__m512i>(a), As<__m512i>(b)));
}

IMMINTRIN_INLINE __m256i Lower(U32 x) { return _mm512_castsi512_si256(As<__m512i>(x)); }
IMMINTRIN_INLINE __m256i Upper(U32 x) { return _mm512_extracti64x4_epi64(As<__m512i>(x), 1); }

IMMINTRIN_INLINE WordPair Widen(U32 x) {
  return {As<U64>(_mm512_cvtepu32_epi64(Lower(x))), As<U64>(_mm512_cvtepu32_epi64(Upper(x)))};
}

IMMINTRIN_INLINE U64 SwapHalves(U64 x) {
  return As<U64>(_mm512_shuffle_epi32(As<__m512i>(x), _MM_PERM_CDAB));
}

IMMINTRIN_INLINE U32 HighHalves(U64 first, U64 second) {
  const __m512i odd = _mm512_setr_epi32(1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31);
  return As<U32>(_mm512_permutex2var_epi32(As<__m512i>(first), odd, As<__m512i>(second)));
}

IMMINTRIN_INLINE WordPair Interleave(U64 a, U64 b) {
  return {As<U64>(_mm512_unpacklo_epi64(As<__m512i>(a), As<__m512i>(b))),
          As<U64>(_mm512_unpackhi_epi64(As<__m512i>(a), As<__m512i>(b)))};
}

IMMINTRIN_INLINE F32 ToFloat(U32 x) { return _mm512_cvtepi32_ps(As<__m512i>(x)); }
IMMINTRIN_INLINE F64 ToDouble(U64 x) { return _mm512_cvtepu64_pd(As<__m512i>(x)); }

IMMINTRIN_INLINE DoublePair ToDoubles(U32 x) {
  return {_mm512_cvtepu32_pd(Lower(x)), _mm512_cvtepu32_pd(Upper(x))};
}

IMMINTRIN_INLINE F32 Min(F32 a, F32 b) { return _mm512_min_ps(a, b); }
IMMINTRIN_INLINE F64 Min(F64 a, F64 b) { return _mm512_min_pd(a, b); }
IMMINTRIN_INLINE F64 Max(F64 a, F64 b) { return _mm512_max_pd(a, b); }
IMMINTRIN_INLINE F64 Sqrt(F64 x) { return _mm512_sqrt_pd(x); }

using Mask = __mmask8;

IMMINTRIN_INLINE Mask Less(F64 a, F64 b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
IMMINTRIN_INLINE F64 Select(Mask mask, F64 yes, F64 no) {
  return _mm512_mask_mov_pd(no, mask, yes);
}

// When gcc 12 spills a comparison's mask that it has widened, it stores only the narrow part and
// then loads the whole. So the widening is done where it cannot see.
IMMINTRIN_INLINE unsigned Bits(Mask mask) {
  unsigned bits = 0;
  asm("kmovb %1, %0" : "=r"(bits) : "k"(mask));
  return bits;
}

IMMINTRIN_INLINE unsigned LessBits(F32 a, F32 b) {
  unsigned bits = 0;
  asm("kmovw %1, %0" : "=r"(bits) : "k"(_mm512_cmp_ps_mask(a, b, _CMP_LT_OQ)));
  return bits;
}

IMMINTRIN_INLINE unsigned LessBits(F64 a, F64 b) { return Bits(Less(a, b)); }

IMMINTRIN_INLINE unsigned LessBits(U64 a, U64 b) {
  return Bits(_mm512_cmplt_epu64_mask(As<__m512i>(a), As<__m512i>(b)));
}

IMMINTRIN_INLINE U64 Xor3(U64 a, U64 b, U64 c) {
  return As<U64>(_mm512_ternarylogic_epi64(As<__m512i>(a), As<__m512i>(b), As<__m512i>(c), 0x96));
}

template <int kCount>
IMMINTRIN_INLINE U64 RotateLeft(U64 x) {
  return As<U64>(_mm512_rol_epi64(As<__m512i>(x), kCount));
}

template <int kCount>
IMMINTRIN_INLINE U32 RotateLeft(U32 x) {
  return As<U32>(_mm512_rol_epi32(As<__m512i>(x), kCount));
}

IMMINTRIN_INLINE U32 IfOdd(U32 chosen, uint32_t value) {
  const __mmask16 odd = _mm512_test_epi32_mask(As<__m512i>(chosen), _mm512_set1_epi32(1));
  return As<U32>(_mm512_maskz_mov_epi32(odd, _mm512_set1_epi32(static_cast<int>(value))));
}

#include "rng/generic/all.h"

}  // namespace
}  // namespace immintrin::rng::avx512
IMMINTRIN_END_TARGET

const immintrin::rng::Kernels immintrin::rng::kAvx512Kernels = {avx512::Blocks, avx512::Derive};

#endif
