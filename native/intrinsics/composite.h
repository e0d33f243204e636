// Composites that compilers build differently from each other. Included inside a target region,
// after loop.h.
#pragma once

namespace immintrin::loops {
namespace {

// The comparison alone would take the upper lanes from `b`.
template <int kPredicate>
IMMINTRIN_INLINE __m128 CompareSwapped(__m128 a, __m128 b) {
  asm volatile("cmpss %2, %1, %0" : "+x"(b) : "x"(a), "i"(kPredicate));
  return _mm_move_ss(a, b);
}

template <int kPredicate>
IMMINTRIN_INLINE __m128d CompareSwapped(__m128d a, __m128d b) {
  asm volatile("cmpsd %2, %1, %0" : "+x"(b) : "x"(a), "i"(kPredicate));
  return _mm_move_sd(a, b);
}

IMMINTRIN_INLINE void Prefetch(const char* address, uint32_t hint) {
  if (hint == 3) _mm_prefetch(address, _MM_HINT_T0);
  if (hint == 2) _mm_prefetch(address, _MM_HINT_T1);
  if (hint == 1) _mm_prefetch(address, _MM_HINT_T2);
  if (hint == 0) _mm_prefetch(address, _MM_HINT_NTA);
}

}  // namespace
}  // namespace immintrin::loops
