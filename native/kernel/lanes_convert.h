// The conversions among the operations of lanes.h.
#pragma once

#include <cstring>

#include "kernel/lanes.h"

namespace immintrin::kernel::lanes {

// To lanes of the same size or larger.
template <class To, class From>
IMMINTRIN_INLINE V<To> Convert([[maybe_unused]] Context& context,
                               typename Lanes<From, 16 / sizeof(To) * sizeof(From)>::Type a) {
  if constexpr (std::is_floating_point_v<From>) context.Doubt(IsOdd<From>(V<From>{a[0], a[1]}));
  return __builtin_convertvector(a, V<To>);
}

// More than 16 bytes, which only a struct can pass in the same way with and without AVX.
template <class T, size_t kCount>
struct Several {
  V<T> pieces[kCount];
};

template <class To, class From, bool kSaturates = false>
IMMINTRIN_INLINE V<To> Narrow([[maybe_unused]] Context& context,
                              Several<From, sizeof(From) / sizeof(To)> a) {
  for ([[maybe_unused]] V<From>& piece : a.pieces) {
    if constexpr (std::is_floating_point_v<From>) context.Doubt(IsOdd<From>(piece));
    if constexpr (kSaturates) {
      piece = Min<From>(context, piece, V<From>{} + std::numeric_limits<To>::max());
      piece = Max<From>(context, piece, V<From>{} + std::numeric_limits<To>::min());
    }
  }
  typename Lanes<From, sizeof a>::Type whole;
  std::memcpy(&whole, &a, sizeof a);
  return __builtin_convertvector(whole, V<To>);
}

// Ready for a conversion that truncates. What would not fit is in doubt, and becomes zero.
template <class F, bool kIterations>
IMMINTRIN_INLINE V<F> InRange(Context& context, V<F> a) {
  const auto fits = As<uint64_t>(Magnitude<F>(a) < static_cast<F>(INT32_MAX));
  context.Doubt(~fits);
  a = As<F>(As<uint64_t>(a) & fits);
  if constexpr (!kIterations) return a;
  // Adding a power of two with no bits for a fraction rounds to an integer.
  constexpr auto kWhole = static_cast<F>(Bits<F>{1} << kFraction<F>);
  const auto power = As<Bits<F>>(V<F>{} + kWhole) | (As<Bits<F>>(a) & kSign<F>);
  const V<F> shift = As<F>(power & As<Bits<F>>(Magnitude<F>(a) < kWhole));
  return (a + shift) - shift;
}

template <bool kIterations>
IMMINTRIN_INLINE V<int32_t> FromFloats(Context& context, V<float> a) {
  return __builtin_convertvector(InRange<float, kIterations>(context, a), V<int32_t>);
}

template <bool kIterations>
IMMINTRIN_INLINE V<int32_t> FromDoubles(Context& context, Several<double, 2> a) {
  for (V<double>& piece : a.pieces) piece = InRange<double, kIterations>(context, piece);
  return Narrow<int32_t, double>(context, a);
}

}  // namespace immintrin::kernel::lanes
