// The estimates. Their special cases are exact, and no flag is ever raised.
#pragma once

#include "model/estimate_lines.h"
#include "model/floating.h"

namespace immintrin::model {

// The true values, rounded to nearest.
template <class F>
F Reciprocal(const Env& env, F a) {
  Env local = env.WithRoundingOf(0);
  return FloatDiv(local, F::PowerOfTwo(false, 0), a);
}

template <class F>
F ReciprocalRoot(const Env& env, F a) {
  Env local = env.WithRoundingOf(0);
  return Reciprocal(env, Sqrt(local, a));
}

// CPU makers use different tables for the older estimates, so the model gives the true value,
// which is well inside every bound. They act as if DAZ and FTZ were always set.
inline F32 Rcp(F32 a) { return Reciprocal(Env{Env::kDaz | Env::kFtz}, a); }

inline F32 Rsqrt(F32 a) { return ReciprocalRoot(Env{Env::kDaz | Env::kFtz}, a); }

// One of a function's 2^16 values, which lie in [1/2, 1), times 2^scale. It has 17 bits, so even a
// denormal result is not rounded.
template <class F>
F OnLines(const Env& env, const Line* lines, uint32_t index, bool negative, int scale) {
  const Line& line = lines[index / 1024];
  Env local = env.WithRoundingOf(0);
  return FromInteger<F>(local, negative, (line.start - line.slope * (index % 1024)) >> 9,
                        scale - 17);
}

// The top `count` bits after the leading one.
inline uint32_t LeadingFraction(const Finite& x, int count) {
  return (x.significand >> (Finite::kTop - count)) & ((1U << count) - 1);
}

inline bool IsPowerOfTwo(const Finite& x) { return x.significand == uint64_t{1} << Finite::kTop; }

template <class F>
F Rcp14(Env& env, F a) {
  ApplyDaz(env, a);
  if (!a.IsNormal() && !a.IsDenormal()) return Reciprocal(env, a);
  const Finite x = Unpack(a);
  if (IsPowerOfTwo(x)) return Reciprocal(env, a);
  return OnLines<F>(env, kRcp14Lines, LeadingFraction(x, 16), x.negative, -x.exponent);
}

template <class F>
F Rsqrt14(Env& env, F a) {
  ApplyDaz(env, a);
  if (a.negative() || (!a.IsNormal() && !a.IsDenormal())) return ReciprocalRoot(env, a);
  const Finite x = Unpack(a);
  const int odd = x.exponent & 1;
  if (odd == 0 && IsPowerOfTwo(x)) return ReciprocalRoot(env, a);
  const uint32_t index = odd << 15 | LeadingFraction(x, 15);
  return OnLines<F>(env, kRsqrt14Lines, index, false, (odd - x.exponent) / 2);
}

}  // namespace immintrin::model
