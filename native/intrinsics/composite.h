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

template <class U>
IMMINTRIN_INLINE U Bextr(U a, uint32_t start, uint32_t length) {
  const U control = (start & 0xff) | (length & 0xff) << 8;
  asm("bextr %1, %0, %0" : "+r"(a) : "r"(control) : "cc");
  return a;
}

// Adding 255 moves "is not zero" into the carry flag.
#define IMMINTRIN_WITH_CARRY(Name, mnemonic)                                \
  template <class U>                                                        \
  IMMINTRIN_INLINE uint8_t Name(uint8_t carry_in, U a, U b, uint8_t* out) { \
    bool carry_out;                                                         \
    asm("addb $255, %1\n" mnemonic " %3, %0"                                \
        : "+r"(a), "+&r"(carry_in), "=@ccc"(carry_out)                      \
        : "r"(b));                                                          \
    Put(out, a);                                                            \
    return carry_out;                                                       \
  }

IMMINTRIN_WITH_CARRY(Adc, "adc")
IMMINTRIN_WITH_CARRY(Adcx, "adcx")
IMMINTRIN_WITH_CARRY(Sbb, "sbb")

template <class U>
IMMINTRIN_INLINE U Mulx(U a, U b, uint8_t* out) {
  U low, high;
  asm("mulx %3, %0, %1" : "=r"(low), "=r"(high) : "d"(a), "r"(b));
  Put(out, high);
  return low;
}

// Compilers disagree on the C type of one bfloat16, so it goes by its bits.
IMMINTRIN_INLINE uint16_t ToBfloat(float a) {
  __m128i result;
  asm("vcvtneps2bf16 %1, %0" : "=x"(result) : "x"(_mm_set_ss(a)));
  return static_cast<uint16_t>(_mm_cvtsi128_si32(result));
}

IMMINTRIN_INLINE float FromBfloat(uint16_t a) {
  return _mm_cvtss_f32(_mm_castsi128_ps(_mm_slli_epi32(_mm_cvtsi32_si128(a), 16)));
}

// Compilers do MMX's conversions in SSE registers, where stray upper lanes would raise flags.
IMMINTRIN_INLINE __m128 PairsToFloats(__m64 a, __m64 b) {
  __m128 low{}, high{};
  asm volatile("cvtpi2ps %2, %0\n cvtpi2ps %3, %1" : "+x"(low), "+x"(high) : "y"(a), "y"(b));
  return _mm_movelh_ps(low, high);
}

template <class T>
IMMINTRIN_INLINE __m128 ToFloats(__m64 a) {
  T lanes[4];
  std::memcpy(lanes, &a, sizeof lanes);
  return PairsToFloats(_mm_setr_pi32(lanes[0], lanes[1]), _mm_setr_pi32(lanes[2], lanes[3]));
}

template <class T>
IMMINTRIN_INLINE __m64 FromFloats(__m128 a) {
  __m64 low, high;
  asm volatile("cvtps2pi %2, %0\n cvtps2pi %3, %1\n packssdw %1, %0"
               : "=y"(low), "=y"(high)
               : "x"(a), "x"(_mm_movehl_ps(a, a)));
  return sizeof(T) == 1 ? _mm_packs_pi16(low, _mm_setzero_si64()) : low;
}

}  // namespace
}  // namespace immintrin::loops
