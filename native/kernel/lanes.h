// The operations of portable.cc, each on the 16 bytes of result that every CPU has registers for.
//
// IEEE 754 fixes the results of float arithmetic in the default mode, but not its NaNs, nor x86's
// flag for denormal operands. So each function notes in `Context::doubt` what the model must redo.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <type_traits>

#include "cpu/region.h"

namespace immintrin::kernel::lanes {

template <class T, size_t kBytes = 16>
struct Lanes {
  typedef T Type __attribute__((vector_size(kBytes)));
};

template <class T>
using V = typename Lanes<T>::Type;
template <class T>
using Half = typename Lanes<T, 8>::Type;

// The integer of a float's size.
template <class F>
using Bits = std::conditional_t<sizeof(F) == 4, uint32_t, uint64_t>;

template <class T, class From>
IMMINTRIN_INLINE V<T> As(From value) {
  return reinterpret_cast<V<T>>(value);
}

struct Context {
  int immediate;
  V<uint64_t> doubt;

  template <class Condition>
  IMMINTRIN_INLINE void Doubt(Condition lanes) {
    doubt |= As<uint64_t>(lanes);
  }
};

#define IMMINTRIN_BINARY(Name, result)                                            \
  template <class T>                                                              \
  IMMINTRIN_INLINE V<T> Name([[maybe_unused]] Context& context, V<T> a, V<T> b) { \
    if constexpr (std::is_floating_point_v<T>) {                                  \
      context.Doubt(IsOdd<T>(a));                                                 \
      context.Doubt(IsOdd<T>(b));                                                 \
    }                                                                             \
    return result;                                                                \
  }

template <class F>
constexpr Bits<F> kSign = Bits<F>{1} << (8 * sizeof(F) - 1);
template <class F>
constexpr int kFraction = std::numeric_limits<F>::digits - 1;
template <class F>
constexpr Bits<F> kBias = std::numeric_limits<F>::max_exponent - 1;

template <class F>
IMMINTRIN_INLINE V<F> Magnitude(V<F> a) {
  return As<F>(As<Bits<F>>(a) & ~kSign<F>);
}

// A NaN or a denormal.
template <class F>
IMMINTRIN_INLINE V<uint64_t> IsOdd(V<F> a) {
  return ~As<uint64_t>(Magnitude<F>(a) >= std::numeric_limits<F>::min()) & As<uint64_t>(a != 0);
}

template <class F>
IMMINTRIN_INLINE V<uint64_t> IsNotNormal(V<F> a) {
  using Limits = std::numeric_limits<F>;
  const V<F> size = Magnitude<F>(a);
  return ~(As<uint64_t>(size >= Limits::min()) & As<uint64_t>(size <= Limits::max()));
}

IMMINTRIN_BINARY(Add, a + b)
IMMINTRIN_BINARY(Sub, a - b)
IMMINTRIN_BINARY(Mul, (a * b))
IMMINTRIN_BINARY(Div, a / b)
IMMINTRIN_BINARY(Min, a < b ? a : b)
IMMINTRIN_BINARY(Max, a > b ? a : b)
IMMINTRIN_BINARY(And, (a & b))
IMMINTRIN_BINARY(Andnot, (~a & b))
IMMINTRIN_BINARY(Or, a | b)
IMMINTRIN_BINARY(Xor, a ^ b)
IMMINTRIN_BINARY(Equal, As<T>(a == b))
IMMINTRIN_BINARY(Greater, As<T>(a > b))
IMMINTRIN_BINARY(AddsUnsigned, (a + b) | As<T>(a + b < a))
IMMINTRIN_BINARY(SubsUnsigned, (a - b) & As<T>(a > b))
IMMINTRIN_BINARY(MulEven, ((a & UINT32_MAX) * (b & UINT32_MAX)))

IMMINTRIN_INLINE V<uint64_t> Sad(Context& context, V<uint8_t> a, V<uint8_t> b) {
  const auto pairs =
      As<uint16_t>(SubsUnsigned<uint8_t>(context, a, b) | SubsUnsigned<uint8_t>(context, b, a));
  auto sums = As<uint64_t>((pairs & 0xff) + (pairs >> 8));
  sums += sums >> 32;
  return (sums + (sums >> 16)) & 0xffff;
}

template <class T>
IMMINTRIN_INLINE V<T> ShiftLeft(Context& context, V<T> a) {
  return context.immediate < static_cast<int>(8 * sizeof(T)) ? a << context.immediate : V<T>{};
}

template <class T>
IMMINTRIN_INLINE V<T> ShiftRight(Context& context, V<T> a) {
  constexpr int kLast = 8 * sizeof(T) - 1;
  if (context.immediate <= kLast) return a >> context.immediate;
  return std::is_signed_v<T> ? a >> kLast : V<T>{};
}

template <class T>
IMMINTRIN_INLINE V<T> RotateLeft(Context& context, V<T> a) {
  constexpr int kLast = 8 * sizeof(T) - 1;
  return a << (context.immediate & kLast) | a >> (-context.immediate & kLast);
}

IMMINTRIN_INLINE V<uint64_t> Select(V<uint64_t> mask, V<uint64_t> set, V<uint64_t> clear) {
  return (mask & set) | (~mask & clear);
}

// Under a mask, these two are the blends and `movm`.
IMMINTRIN_INLINE V<uint64_t> Same(Context& /*context*/, V<uint64_t> a) { return a; }
IMMINTRIN_INLINE V<uint64_t> Ones(Context& /*context*/) { return ~V<uint64_t>{}; }

template <class T>
IMMINTRIN_INLINE V<T> Blendv(Context& /*context*/, V<T> a, V<T> b, V<T> signs) {
  return signs < 0 ? b : a;
}

// With no NaN, the low three bits of a predicate mean the same for floats as for integers.
template <class T>
IMMINTRIN_INLINE V<uint64_t> Compare(Context& context, V<T> a, V<T> b) {
  if constexpr (std::is_floating_point_v<T>) context.Doubt(IsOdd<T>(a) | IsOdd<T>(b));
  const auto all = [&](unsigned predicates) {
    return -uint64_t{predicates >> (context.immediate & 7) & 1};
  };
  return ((As<uint64_t>(a < b) & all(0x66)) | (As<uint64_t>(a == b) & all(0x55))) ^ all(0xf0);
}

// A bit for each lane of T's size, which is all ones or all zeros.
template <class T>
IMMINTRIN_INLINE uint64_t BitsOf(V<uint64_t> lanes) {
  // The product adds up the bytes, each of which has a bit of its own.
  const auto gather = [](uint64_t bytes) { return bytes * 0x0101010101010101 >> 56; };
  constexpr uint64_t kPicks = sizeof(T) == 1   ? 0x8040201008040201
                              : sizeof(T) == 2 ? 0x0008000400020001
                              : sizeof(T) == 4 ? 0x0000000200000001
                                               : 1;
  if constexpr (sizeof(T) == 1) return gather(lanes[0] & kPicks) | gather(lanes[1] & kPicks) << 8;
  const V<uint64_t> picked = lanes & V<uint64_t>{kPicks, kPicks << 8 / sizeof(T)};
  return gather(picked[0] | picked[1]);
}

template <class T>
IMMINTRIN_INLINE uint64_t CompareToMask(Context& context, V<T> a, V<T> b) {
  return BitsOf<T>(Compare<T>(context, a, b));
}

template <class T>
IMMINTRIN_INLINE uint64_t Test(Context& /*context*/, V<T> a, V<T> b) {
  return BitsOf<T>(As<uint64_t>((a & b) != 0));
}

template <class T>
IMMINTRIN_INLINE uint64_t Testn(Context& /*context*/, V<T> a, V<T> b) {
  return BitsOf<T>(As<uint64_t>((a & b) == 0));
}

template <class T>
IMMINTRIN_INLINE uint64_t TopBit(Context& /*context*/, V<T> a) {
  return BitsOf<T>(As<uint64_t>(a < 0));
}

template <class F>
IMMINTRIN_INLINE V<F> Getexp(Context& context, V<F> a) {
  context.Doubt(IsNotNormal<F>(a));
  // The exponent's field, put in the low bits of 2^kFraction, adds itself to that.
  constexpr Bits<F> kAnchor = (kBias<F> + kFraction<F>) << kFraction<F>;
  const V<F> shifted = As<F>(As<Bits<F>>(Magnitude<F>(a)) >> kFraction<F> | kAnchor);
  return shifted - static_cast<F>((Bits<F>{1} << kFraction<F>)+kBias<F>);
}

// The immediate is as in model/decompose.h.
template <class F>
IMMINTRIN_INLINE V<F> Getmant(Context& context, V<F> a) {
  constexpr Bits<F> kUnit = Bits<F>{1} << kFraction<F>;
  const int interval = context.immediate & 3;
  context.Doubt(IsNotNormal<F>(a));
  if ((context.immediate & 8) != 0) context.Doubt(a < 0);
  const auto bits = As<Bits<F>>(a);
  const auto halved = (interval == 1   ? ~bits
                       : interval == 3 ? bits << 1
                                       : V<Bits<F>>{} + (interval == 2 ? kUnit : 0)) &
                      kUnit;
  const Bits<F> kept = (kUnit - 1) | ((context.immediate & 4) == 0 ? kSign<F> : 0);
  return As<F>((bits & kept) + kBias<F> * kUnit - halved);
}

#if defined(__aarch64__)

template <class F>
IMMINTRIN_INLINE V<F> Fuse(V<F> a, V<F> b, V<F> c) {
  if constexpr (sizeof(F) == 4) {
    asm("fmla %0.4s, %1.4s, %2.4s" : "+w"(c) : "w"(a), "w"(b));
  } else {
    asm("fmla %0.2d, %1.2d, %2.2d" : "+w"(c) : "w"(a), "w"(b));
  }
  return c;
}

#else

// Doubles hold a product of floats exactly. The sum is then rounded to odd, which keeps the second
// rounding from differing from a single one.
template <class F>
IMMINTRIN_INLINE V<float> Fuse(V<float> a, V<float> b, V<float> c) {
  const auto half = [&](int i) {
    const V<double> x = V<double>{a[i], a[i + 1]} * V<double>{b[i], b[i + 1]};
    const V<double> y = {c[i], c[i + 1]};
    const V<double> sum = x + y;
    const V<double> part = sum - x;
    const V<double> error = (x - (sum - part)) + (y - part);
    const V<uint64_t> inexact = As<uint64_t>(error != 0) >> 63;
    const V<uint64_t> beyond = (As<uint64_t>(sum) ^ As<uint64_t>(error)) >> 63 & inexact;
    return __builtin_convertvector(As<double>((As<uint64_t>(sum) - beyond) | inexact), Half<float>);
  };
  const Half<float> low = half(0);
  const Half<float> high = half(2);
  return V<float>{low[0], low[1], high[0], high[1]};
}

#endif

template <class F, bool kNegatesProduct, bool kSubtracts>
IMMINTRIN_INLINE V<F> Fused(Context& context, V<F> a, V<F> b, V<F> c) {
  context.Doubt(IsOdd<F>(a) | IsOdd<F>(b) | IsOdd<F>(c));
  return Fuse<F>(kNegatesProduct ? -a : a, b, kSubtracts ? -c : c);
}

}  // namespace immintrin::kernel::lanes
