// Conversions between lane types.
#pragma once

#include <limits>

#include "model/arithmetic.h"
#include "model/binary.h"

namespace immintrin::model {

template <class To, class From>
To Cast(From a) {
  return static_cast<To>(a);
}

// In each block: the lanes of the first source, then those of the second.
template <class To, class From, int kBlockBytes = 16>
void Pack(Call& call) {
  constexpr int kHalf = kPerBlock<From, kBlockBytes>;
  for (int lane = 0; lane < call.lanes; ++lane) {
    const int from = lane / (2 * kHalf) * kHalf + lane % kHalf;
    call.Put(lane, Saturate<To>(call.Get<From>(lane / kHalf % 2, from)));
  }
}

// What does not fit gives the "integer indefinite": the lowest signed or highest unsigned value.
// It is then invalid and not inexact. A denormal source raises no flag of its own.
template <class To, class F>
To ToInteger(Env& env, F a, Rounding mode) {
  using Limits = std::numeric_limits<To>;
  ApplyDaz(env, a);
  if (a.IsZero()) return 0;
  const Finite x = Unpack(a);
  if (x.exponent < kBits<To>) {
    const Rounded size = x.exponent < Finite::kTop
                             ? RoundOff(x, Finite::kTop - x.exponent, mode)
                             : Rounded{x.significand << (x.exponent - Finite::kTop), false};
    const uint64_t limit = x.negative ? 0 - static_cast<uint64_t>(Limits::min()) : Limits::max();
    if (size.value <= limit) {
      if (size.inexact) env.Raise(kInexact);
      return static_cast<To>(NegatedIf(x.negative, size.value));
    }
  }
  env.Raise(kInvalid);
  return std::is_signed_v<To> ? Limits::min() : Limits::max();
}

template <class To, class From>
To BetweenFormats(Env& env, From a) {
  // Half-precision denormals ignore DAZ and raise no flag.
  if constexpr (!std::is_same_v<From, F16>) {
    ApplyDaz(env, a);
    FlagDenormals(env, a);
  }
  if (a.IsNan()) {
    // A payload keeps its top bits.
    const uint64_t payload = uint64_t{PropagateNan(env, a).fraction()}
                             << (64 - From::kFractionBits);
    return To::Signed(a.negative(), To::kInfinity | payload >> (64 - To::kFractionBits));
  }
  if (a.IsInfinite()) return To::Infinity(a.negative());
  return a.IsZero() ? To::Zero(a.negative()) : Pack<To>(env, Unpack(a));
}

template <class To, class From>
To Convert(Env& env, From a) {
  if constexpr (std::is_integral_v<To>) {
    return ToInteger<To>(env, a, env.rounding());
  } else if constexpr (std::is_integral_v<From>) {
    const auto bits = static_cast<uint64_t>(a);
    const bool negative = std::is_signed_v<From> && TopBit(bits);
    return FromInteger<To>(env, negative, NegatedIf(negative, bits));
  } else {
    return BetweenFormats<To>(env, a);
  }
}

template <class To, class From>
To Truncate(Env& env, From a) {
  return ToInteger<To>(env, a, Rounding::kZero);
}

template <class To>
To ConvertSaturated(Env& env, F32 a) {
  return Saturate<To>(Convert<int32_t>(env, a));
}

inline void PairsToFloats(Call& call) {
  for (int lane = 0; lane < 4; ++lane) {
    call.Put(lane, Convert<F32>(call.env, call.Get<int32_t>(lane / 2, lane % 2)));
  }
}

// FTZ does not act on half-precision results.
inline F16 ToHalf(Env& env, Imm imm, F32 a) {
  Env local = env.WithRoundingOf(imm.value);
  local.mxcsr &= ~Env::kFtz;
  const F16 result = BetweenFormats<F16>(local, a);
  env.Raise(local.raised);
  return result;
}

}  // namespace immintrin::model
