// Reductions in one fixed order: the low half with the high half, until one lane is left. Compilers
// lack some of them and differ on the order of the rest. Included inside an AVX-512 target region,
// after loop.h.
#pragma once

namespace immintrin::loops {
namespace {

template <class T, size_t kBytes>
struct Lanes {
  typedef T Type __attribute__((vector_size(kBytes)));
};

// Assembly keeps `low` as the first operand, whose NaN wins.
#define IMMINTRIN_FLOAT_STEP(step, stem)                                  \
  if constexpr (kStep == (step) && sizeof(T) == 4) {                      \
    asm volatile(stem "ps %2, %1, %0" : "=x"(low) : "x"(low), "x"(high)); \
  } else if constexpr (kStep == (step)) {                                 \
    asm volatile(stem "pd %2, %1, %0" : "=x"(low) : "x"(low), "x"(high)); \
  }

template <class T, Step kStep, class Register>
IMMINTRIN_INLINE Register Combine(Register low, Register high) {
  if constexpr (std::is_floating_point_v<T>) {
    IMMINTRIN_FLOAT_STEP(Step::kAdd, "vadd")
    IMMINTRIN_FLOAT_STEP(Step::kMul, "vmul")
    IMMINTRIN_FLOAT_STEP(Step::kMin, "vmin")
    IMMINTRIN_FLOAT_STEP(Step::kMax, "vmax")
    return low;
  } else {
    constexpr bool kOrders = kStep == Step::kMin || kStep == Step::kMax;
    using Lane = std::conditional_t<kOrders, T, std::make_unsigned_t<T>>;
    using Vector = typename Lanes<Lane, sizeof(Register)>::Type;
    const auto a = reinterpret_cast<Vector>(low);
    const auto b = reinterpret_cast<Vector>(high);
    if constexpr (kStep == Step::kAdd) return reinterpret_cast<Register>(a + b);
    if constexpr (kStep == Step::kMul) return reinterpret_cast<Register>(a * b);
    if constexpr (kStep == Step::kMin) return reinterpret_cast<Register>(a < b ? a : b);
    if constexpr (kStep == Step::kMax) return reinterpret_cast<Register>(a > b ? a : b);
    if constexpr (kStep == Step::kAnd) return reinterpret_cast<Register>(a & b);
    if constexpr (kStep == Step::kOr) return reinterpret_cast<Register>(a | b);
  }
}

template <class T, Step kStep, class Register>
IMMINTRIN_INLINE T Reduce(Register a) {
  if constexpr (sizeof a > 16) {
    typename Lanes<long long, sizeof a / 2>::Type halves[2];
    std::memcpy(halves, &a, sizeof a);
    return Reduce<T, kStep>(Combine<T, kStep>(halves[0], halves[1]));
  } else {
    // Spare float lanes repeat the live ones, so that they raise no flags of their own.
    a = Combine<T, kStep>(_mm_unpacklo_epi64(a, a), _mm_unpackhi_epi64(a, a));
    if constexpr (sizeof(T) <= 4) {
      a = Combine<T, kStep>(_mm_shuffle_epi32(a, 0), _mm_shuffle_epi32(a, 0x55));
    }
    if constexpr (sizeof(T) <= 2) a = Combine<T, kStep>(a, _mm_srli_epi32(a, 16));
    if constexpr (sizeof(T) == 1) a = Combine<T, kStep>(a, _mm_srli_epi16(a, 8));
    T result;
    std::memcpy(&result, &a, sizeof result);
    return result;
  }
}

template <class T, Step kStep>
constexpr T Neutral() {
  using Limits = std::numeric_limits<T>;
  if (kStep == Step::kMin) return Limits::has_infinity ? Limits::infinity() : Limits::max();
  if (kStep == Step::kMax) return Limits::has_infinity ? -Limits::infinity() : Limits::min();
  return static_cast<T>(kStep == Step::kAnd ? -1 : kStep == Step::kMul ? 1 : 0);
}

template <class T, Step kStep, class Mask, class Register>
IMMINTRIN_INLINE T Reduce(Mask k, Register a) {
  constexpr T kNeutral = Neutral<T, kStep>();
  typename Lanes<T, sizeof a>::Type selected = {};
  selected += kNeutral;
  asm("vmovdqu%c3 %1, %0%{%2%}" : "+x"(selected) : "x"(a), "Yk"(k), "i"(8 * sizeof(T)));
  return Reduce<T, kStep>(reinterpret_cast<Register>(selected));
}

}  // namespace
}  // namespace immintrin::loops
