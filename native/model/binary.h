// IEEE binary formats as plain bits: taking them apart, and rounding exact values into them.
#pragma once

#include <algorithm>
#include <cstdint>

#include "model/env.h"

namespace immintrin::model {

using Uint128 = unsigned __int128;

template <class Word, int kFraction>
struct Binary {
  using Bits = Word;
  static constexpr int kFractionBits = kFraction;
  static constexpr Bits kSign = Bits{1} << (8 * sizeof(Bits) - 1);
  static constexpr Bits kUnit = Bits{1} << kFraction;  // the smallest normal number
  static constexpr Bits kInfinity = kSign - kUnit;
  static constexpr Bits kQuiet = kUnit >> 1;
  static constexpr int kBias = kInfinity >> (kFraction + 1);

  Bits bits;

  static Binary Signed(bool negative, uint64_t magnitude) {
    return {static_cast<Bits>(uint64_t{negative} * kSign | magnitude)};
  }
  static Binary Zero(bool negative) { return Signed(negative, 0); }
  static Binary Infinity(bool negative) { return Signed(negative, kInfinity); }
  static Binary Largest(bool negative) { return Signed(negative, kInfinity - 1); }
  static Binary PowerOfTwo(bool negative, int exponent) {
    return Signed(negative, static_cast<uint64_t>(exponent + kBias) << kFraction);
  }
  // The NaN that x86 makes for an invalid operation. Unlike ARM's, it has its sign set.
  static Binary Indefinite() { return Signed(true, kInfinity | kQuiet); }

  bool negative() const { return (bits & kSign) != 0; }
  Bits magnitude() const { return bits & (kSign - 1); }
  Bits fraction() const { return bits & (kUnit - 1); }
  bool IsZero() const { return magnitude() == 0; }
  bool IsDenormal() const { return !IsZero() && magnitude() < kUnit; }
  bool IsNormal() const { return static_cast<Bits>(magnitude() - kUnit) < kInfinity - kUnit; }
  bool IsInfinite() const { return magnitude() == kInfinity; }
  bool IsNan() const { return magnitude() > kInfinity; }
  bool IsSignalling() const { return IsNan() && (bits & kQuiet) == 0; }
  Binary Quieted() const { return {static_cast<Bits>(bits | kQuiet)}; }
  Binary WithSign(bool minus) const { return Signed(minus, magnitude()); }
};

using F16 = Binary<uint16_t, 10>;
using F32 = Binary<uint32_t, 23>;
using F64 = Binary<uint64_t, 52>;

// A number other than zero: significand * 2^(exponent - 62), with the significand's top bit at 62.
// Bit 0 is sticky: it stands for anything that was shifted out.
struct Finite {
  static constexpr int kTop = 62;

  bool negative;
  int exponent;
  uint64_t significand;
};

// Signs are as good as random, so they are applied without a branch.
template <class Word>
inline Word NegatedIf(bool negative, Word value) {
  const Word ones = 0 - Word{negative};
  return (value ^ ones) - ones;
}

template <class Word>
inline Word ShiftSticky(Word value, int count) {
  if (count >= static_cast<int>(8 * sizeof(Word))) return value != 0 ? 1 : 0;
  const Word kept = value >> count;
  return kept | (kept << count != value ? 1 : 0);
}

// value * 2^scale, for a value other than zero.
inline Finite Normalize(bool negative, uint64_t value, int scale) {
  const int top = 63 - __builtin_clzll(value);
  return {negative, scale + top,
          top > Finite::kTop ? ShiftSticky(value, 1) : value << (Finite::kTop - top)};
}

inline Finite Normalize(bool negative, Uint128 value, int scale) {
  const auto high = static_cast<uint64_t>(value >> 64);
  const int excess = high == 0 ? 0 : 64 - __builtin_clzll(high);
  return Normalize(negative, static_cast<uint64_t>(ShiftSticky(value, excess)), scale + excess);
}

template <class F>
inline Finite Unpack(F a) {
  const int field = static_cast<int>(a.magnitude() >> F::kFractionBits);
  const uint64_t fraction = a.fraction();
  if (field == 0) return Normalize(a.negative(), fraction, 1 - F::kBias - F::kFractionBits);
  return {a.negative(), field - F::kBias,
          (fraction | F::kUnit) << (Finite::kTop - F::kFractionBits)};
}

inline bool RoundsAway(Rounding mode, bool negative) {
  return mode == (negative ? Rounding::kDown : Rounding::kUp);
}

struct Rounded {
  uint64_t value;
  bool inexact;
};

// Drops the low `count` bits, at least one, of a significand.
inline Rounded RoundOff(const Finite& a, int count, Rounding mode) {
  const int dropped = std::min(count, 63);
  const uint64_t significand = count > 63 ? 1 : a.significand;
  const uint64_t below = (uint64_t{1} << dropped) - 1;
  uint64_t push = (below >> 1) + (significand >> dropped & 1);
  if (mode != Rounding::kNearest) push = RoundsAway(mode, a.negative) ? below : 0;
  return {(significand + push) >> dropped, (significand & below) != 0};
}

// Results at either end of the exponent's range.
template <class F>
__attribute__((noinline)) F PackExtreme(Env& env, Finite a) {
  constexpr int kExtra = Finite::kTop - F::kFractionBits;
  constexpr int kLowest = 1 - F::kBias;
  const Rounding mode = env.rounding();
  const Rounded unbounded = RoundOff(a, kExtra, mode);
  const int exponent = a.exponent + static_cast<int>(unbounded.value >> (F::kFractionBits + 1));
  if (exponent > F::kBias) {
    env.Raise(kOverflow | kInexact);
    const bool away = mode == Rounding::kNearest || RoundsAway(mode, a.negative);
    return away ? F::Infinity(a.negative) : F::Largest(a.negative);
  }
  if (exponent >= kLowest) {
    if (unbounded.inexact) env.Raise(kInexact);
    return {static_cast<typename F::Bits>(F::PowerOfTwo(a.negative, exponent).bits |
                                          (unbounded.value & (F::kUnit - 1)))};
  }
  // x86 finds a result tiny after rounding it as if the exponent had no limit. FTZ then flushes
  // it even if it is exact.
  const Rounded denormal = RoundOff(a, kExtra + kLowest - a.exponent, mode);
  if (denormal.inexact || env.ftz()) env.Raise(kUnderflow | kInexact);
  return F::Signed(a.negative, env.ftz() ? 0 : denormal.value);
}

template <class F>
inline F Pack(Env& env, Finite a) {
  if (a.exponent < 1 - F::kBias || a.exponent >= F::kBias) return PackExtreme<F>(env, a);
  const Rounded rounded = RoundOff(a, Finite::kTop - F::kFractionBits, env.rounding());
  env.Raise(rounded.inexact ? uint32_t{kInexact} : 0);
  // The leading bit, or the carry out of it, adds itself to the exponent.
  const auto field = static_cast<uint64_t>(a.exponent + F::kBias - 1);
  return F::Signed(a.negative, (field << F::kFractionBits) + rounded.value);
}

template <class F>
F FromInteger(Env& env, bool negative, uint64_t magnitude, int scale = 0) {
  return magnitude == 0 ? F::Zero(negative) : Pack<F>(env, Normalize(negative, magnitude, scale));
}

// The rules for operands, in x86's order of priority: DAZ, NaNs, invalid operations and division
// by zero, and only then the denormal flag.

template <class... F>
inline void ApplyDaz(const Env& env, F&... operands) {
  if (env.daz())
    ((operands = operands.IsDenormal() ? F::Zero(operands.negative()) : operands), ...);
}

template <class... F>
inline bool AnyNan(F... operands) {
  return (operands.IsNan() || ...);
}

// The first NaN wins, whether quiet or signalling.
template <class F, class... Rest>
F PropagateNan(Env& env, F first, Rest... rest) {
  if (first.IsSignalling() || (rest.IsSignalling() || ...)) env.Raise(kInvalid);
  ((first = first.IsNan() ? first : rest), ...);
  return first.Quieted();
}

template <class F>
F Invalid(Env& env) {
  env.Raise(kInvalid);
  return F::Indefinite();
}

template <class... F>
inline void FlagDenormals(Env& env, F... operands) {
  if ((operands.IsDenormal() || ...)) env.Raise(kDenormal);
}

// A key that sorts numbers by value, with both zeros equal.
template <class F>
inline int64_t Rank(F a) {
  return static_cast<int64_t>(NegatedIf<uint64_t>(a.negative(), a.magnitude()));
}

}  // namespace immintrin::model
