// Operations on a float's exponent and significand, and the fix-ups that go with them.
#pragma once

#include "model/floating.h"

namespace immintrin::model {

// The bit of a rounding immediate that suppresses the inexact flag.
constexpr int kNoInexact = 8;

// The nearest multiple of 2^-fraction_bits, in the given direction. `a` is not a NaN.
template <class F>
F RoundToFraction(Env& env, F a, int fraction_bits) {
  if (a.IsZero() || a.IsInfinite()) return a;
  const Finite x = Unpack(a);
  if (x.exponent + fraction_bits >= F::kFractionBits) return a;
  const Rounded rounded = RoundOff(x, Finite::kTop - x.exponent - fraction_bits, env.rounding());
  if (rounded.inexact) env.Raise(kInexact);
  return FromInteger<F>(env, x.negative, rounded.value, -fraction_bits);
}

template <class F>
F Roundscale(Env& env, Imm imm, F a) {
  ApplyDaz(env, a);
  if (a.IsNan()) return PropagateNan(env, a);
  Env local = env.WithRoundingOf(imm.value);
  const F result = RoundToFraction(local, a, imm.value >> 4);
  if ((imm.value & kNoInexact) == 0) env.Raise(local.raised & kInexact);
  return result;
}

// Only the subtraction can be inexact: what the rounding drops is the answer.
template <class F>
F Reduce(Env& env, Imm imm, F a) {
  ApplyDaz(env, a);
  if (a.IsNan()) return PropagateNan(env, a);
  if (a.IsInfinite()) return F::Zero(false);
  Env rounding = env.WithRoundingOf(imm.value);
  Env subtraction = rounding;
  const F result = FloatSub(subtraction, a, RoundToFraction(rounding, a, imm.value >> 4));
  if ((imm.value & kNoInexact) == 0) env.Raise(subtraction.raised & kInexact);
  return result;
}

template <class F>
F Getexp(Env& env, F a) {
  ApplyDaz(env, a);
  if (a.IsNan()) return PropagateNan(env, a);
  if (a.IsZero() || a.IsInfinite()) return F::Infinity(a.IsZero());
  FlagDenormals(env, a);
  const int exponent = Unpack(a).exponent;
  return FromInteger<F>(env, exponent < 0, exponent < 0 ? -exponent : exponent);
}

// Bits 0 and 1 pick the interval, bit 2 clears the sign, and bit 3 makes a negative number invalid.
template <class F>
F Getmant(Env& env, Imm imm, F a) {
  ApplyDaz(env, a);
  if (a.IsNan()) return PropagateNan(env, a);
  if (a.negative() && !a.IsZero() && (imm.value & 8) != 0) return Invalid<F>(env);
  const bool negative = a.negative() && (imm.value & 4) == 0;
  if (a.IsZero() || a.IsInfinite()) return F::PowerOfTwo(negative, 0);
  FlagDenormals(env, a);
  const Finite x = Unpack(a);
  const bool halved[] = {false, (x.exponent & 1) != 0, true,
                         (x.significand >> (Finite::kTop - 1) & 1) != 0};
  return Pack<F>(env, {negative, halved[imm.value & 3] ? -1 : 0, x.significand});
}

template <class F>
F Scalef(Env& env, F a, F b) {
  ApplyDaz(env, a, b);
  // An infinite power swamps even a quiet NaN.
  if (a.IsNan() && !a.IsSignalling() && b.IsInfinite()) {
    return b.negative() ? F::Zero(false) : F::Infinity(false);
  }
  if (AnyNan(a, b)) return PropagateNan(env, a, b);
  if (b.IsInfinite() && (b.negative() ? a.IsInfinite() : a.IsZero())) return Invalid<F>(env);
  if (a.IsZero() || a.IsInfinite()) return a;
  FlagDenormals(env, a);
  if (b.IsInfinite()) return b.negative() ? F::Zero(a.negative()) : F::Infinity(a.negative());

  Finite x = Unpack(a);
  if (!b.IsZero()) {
    // 2^13 takes any double past either end of the range.
    const Finite y = Unpack(b);
    const auto steps = static_cast<int>(
        RoundOff(y, Finite::kTop - std::min(y.exponent, 13), Rounding::kDown).value);
    x.exponent += y.negative ? -steps : steps;
  }
  return Pack<F>(env, x);
}

// In the order of the 4-bit fields of a fix-up table.
enum FixupClass : uint8_t {
  kQuietNan,
  kSignallingNan,
  kZeroValue,
  kPlusOne,
  kMinusInfinity,
  kPlusInfinity,
  kMinusOther,
  kPlusOther,
};

template <class F>
FixupClass ClassToFix(F a) {
  if (a.IsNan()) return a.IsSignalling() ? kSignallingNan : kQuietNan;
  if (a.IsZero()) return kZeroValue;
  if (a.IsInfinite()) return a.negative() ? kMinusInfinity : kPlusInfinity;
  if (a.bits == F::PowerOfTwo(false, 0).bits) return kPlusOne;
  return a.negative() ? kMinusOther : kPlusOther;
}

template <class F>
F Fixupimm(Env& env, Imm imm, F a, F b, typename F::Bits table) {
  ApplyDaz(env, b);
  const FixupClass kind = ClassToFix(b);
  constexpr int kInvalidBit[] = {0, 0x10, 0x02, 0x08, 0x20, 0x80, 0x40, 0};
  constexpr int kDivideBit[] = {0, 0, 0x01, 0x04, 0, 0, 0, 0};
  if ((imm.value & kInvalidBit[kind]) != 0) env.Raise(kInvalid);
  if ((imm.value & kDivideBit[kind]) != 0) env.Raise(kDivideByZero);

  constexpr uint64_t kPiTimes2To62 = 0xc90fdaa22168c235;
  Env nearest;
  const F responses[] = {
      a,
      b,
      F::Signed(b.negative(), b.magnitude() | F::kInfinity | F::kQuiet),
      F::Indefinite(),
      F::Infinity(true),
      F::Infinity(false),
      F::Infinity(b.negative()),
      F::Zero(true),
      F::Zero(false),
      F::PowerOfTwo(true, 0),
      F::PowerOfTwo(false, 0),
      F::PowerOfTwo(false, -1),
      FromInteger<F>(nearest, false, 90),
      FromInteger<F>(nearest, false, kPiTimes2To62, -63),
      F::Largest(false),
      F::Largest(true),
  };
  return responses[table >> (4 * kind) & 15];
}

}  // namespace immintrin::model
