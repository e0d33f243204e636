// Floating-point arithmetic, correctly rounded, with x86's NaNs and flags.
#pragma once

#include "model/binary.h"
#include "model/call.h"

namespace immintrin::model {

// An exact zero from operands of opposite signs.
template <class F>
F Cancelled(const Env& env) {
  return F::Zero(env.rounding() == Rounding::kDown);
}

// Enough bits for the exact product of two significands, with room to add to it.
template <class F>
using Wide = std::conditional_t<sizeof(F) == 8, Uint128, uint64_t>;

// value * 2^scale. The value's top two bits are clear, and its lowest few too, so that a sum
// either loses no bits or cancels no more than its leading ones.
template <class Word>
struct Term {
  bool negative;
  int scale;
  Word value;
};

template <class Word>
inline Term<Word> TermOf(const Finite& a) {
  constexpr int kRaise = kBits<Word> - 64;
  return {a.negative, a.exponent - (Finite::kTop - 1) - kRaise, Word{a.significand >> 1} << kRaise};
}

template <class F>
inline Term<Wide<F>> Product(F a, F b) {
  constexpr int kDrop = Finite::kTop - (kBits<Wide<F>> / 2 - 2);
  const Finite x = Unpack(a);
  const Finite y = Unpack(b);
  return {x.negative != y.negative, x.exponent + y.exponent - 2 * (Finite::kTop - kDrop),
          Wide<F>{x.significand >> kDrop} * (y.significand >> kDrop)};
}

template <class F, class Word>
inline F PackTerm(Env& env, const Term<Word>& a) {
  return Pack<F>(env, Normalize(a.negative, a.value, a.scale));
}

template <class F, class Word>
inline F PackSum(Env& env, const Term<Word>& a, const Term<Word>& b) {
  const int scale = std::max(a.scale, b.scale);
  const Word x = ShiftSticky(a.value, scale - a.scale);
  const Word y = ShiftSticky(b.value, scale - b.scale);
  const Word sum = NegatedIf(a.negative, x) + NegatedIf(b.negative, y);
  if (sum == 0) return Cancelled<F>(env);
  const bool negative = sum >> (kBits<Word> - 1) != 0;
  return PackTerm<F>(env, Term<Word>{negative, scale, NegatedIf(negative, sum)});
}

// zero + a. It is rounded like any result, since FTZ flushes a denormal here too.
template <class F>
F AddToZero(Env& env, bool zero_negative, F a) {
  if (!a.IsZero()) return Pack<F>(env, Unpack(a));
  return zero_negative == a.negative() ? a : Cancelled<F>(env);
}

template <class F>
F FloatAdd(Env& env, F a, F b) {
  if (!a.IsNormal() || !b.IsNormal()) {
    ApplyDaz(env, a, b);
    if (AnyNan(a, b)) return PropagateNan(env, a, b);
    if (a.IsInfinite() && b.IsInfinite() && a.negative() != b.negative()) return Invalid<F>(env);
    FlagDenormals(env, a, b);
    if (a.IsInfinite() || b.IsInfinite()) return a.IsInfinite() ? a : b;
    if (a.IsZero()) return AddToZero(env, a.negative(), b);
    if (b.IsZero()) return AddToZero(env, b.negative(), a);
  }
  return PackSum<F>(env, TermOf<uint64_t>(Unpack(a)), TermOf<uint64_t>(Unpack(b)));
}

// Subtraction and the negated fused forms leave a NaN's sign alone.
template <class F>
F Negated(F a) {
  return a.IsNan() ? a : a.WithSign(!a.negative());
}

template <class F>
F FloatSub(Env& env, F a, F b) {
  return FloatAdd(env, a, Negated(b));
}

template <class F>
bool IsZeroTimesInfinity(F a, F b) {
  return (a.IsZero() && b.IsInfinite()) || (a.IsInfinite() && b.IsZero());
}

template <class F>
F FloatMul(Env& env, F a, F b) {
  if (!a.IsNormal() || !b.IsNormal()) {
    ApplyDaz(env, a, b);
    if (AnyNan(a, b)) return PropagateNan(env, a, b);
    if (IsZeroTimesInfinity(a, b)) return Invalid<F>(env);
    FlagDenormals(env, a, b);
    const bool negative = a.negative() != b.negative();
    if (a.IsInfinite() || b.IsInfinite()) return F::Infinity(negative);
    if (a.IsZero() || b.IsZero()) return F::Zero(negative);
  }
  return PackTerm<F>(env, Product(a, b));
}

template <class F>
F Fmadd(Env& env, F a, F b, F c) {
  if (!a.IsNormal() || !b.IsNormal() || !c.IsNormal()) {
    ApplyDaz(env, a, b, c);
    // So zero times infinity plus a quiet NaN is not invalid.
    if (AnyNan(a, b, c)) return PropagateNan(env, a, b, c);
    const bool negative = a.negative() != b.negative();
    const bool infinite = a.IsInfinite() || b.IsInfinite();
    if (IsZeroTimesInfinity(a, b) || (infinite && c.IsInfinite() && negative != c.negative())) {
      return Invalid<F>(env);
    }
    FlagDenormals(env, a, b, c);
    if (infinite) return F::Infinity(negative);
    if (c.IsInfinite()) return c;
    if (a.IsZero() || b.IsZero()) return AddToZero(env, negative, c);
    if (c.IsZero()) return PackTerm<F>(env, Product(a, b));
  }
  return PackSum<F>(env, Product(a, b), TermOf<Wide<F>>(Unpack(c)));
}

template <class F>
F Fmsub(Env& env, F a, F b, F c) {
  return Fmadd(env, a, b, Negated(c));
}

template <class F>
F Fnmadd(Env& env, F a, F b, F c) {
  return Fmadd(env, Negated(a), b, c);
}

template <class F>
F Fnmsub(Env& env, F a, F b, F c) {
  return Fmadd(env, Negated(a), b, Negated(c));
}

template <class F>
F FloatDiv(Env& env, F a, F b) {
  ApplyDaz(env, a, b);
  if (AnyNan(a, b)) return PropagateNan(env, a, b);
  if ((a.IsZero() && b.IsZero()) || (a.IsInfinite() && b.IsInfinite())) return Invalid<F>(env);
  const bool negative = a.negative() != b.negative();
  if (b.IsZero()) {
    if (!a.IsInfinite()) env.Raise(kDivideByZero);
    return F::Infinity(negative);
  }
  FlagDenormals(env, a, b);
  if (a.IsInfinite()) return F::Infinity(negative);
  if (a.IsZero() || b.IsInfinite()) return F::Zero(negative);

  // The quotient gets a few bits more than the format keeps, and the remainder becomes sticky.
  constexpr int kExtra = Finite::kTop - F::kFractionBits;
  constexpr int kQuotientBits = F::kFractionBits + 4;
  const Finite x = Unpack(a);
  const Finite y = Unpack(b);
  const Wide<F> dividend = Wide<F>{x.significand >> kExtra} << kQuotientBits;
  const uint64_t divisor = y.significand >> kExtra;
  const Wide<F> quotient = dividend / divisor;
  const uint64_t sticky = quotient * divisor != dividend ? 1 : 0;
  return FromInteger<F>(env, negative, static_cast<uint64_t>(quotient) | sticky,
                        x.exponent - y.exponent - kQuotientBits);
}

template <class F>
F Sqrt(Env& env, F a) {
  ApplyDaz(env, a);
  if (a.IsNan()) return PropagateNan(env, a);
  if (a.IsZero()) return a;
  if (a.negative()) return Invalid<F>(env);
  if (a.IsInfinite()) return a;
  FlagDenormals(env, a);

  // The square lies in [1, 4) times 4^kRootBits. Newton's steps fall from above to the integer
  // root.
  constexpr int kRootBits = F::kFractionBits + 3;
  const Finite x = Unpack(a);
  const int odd = x.exponent & 1;
  const Wide<F> square = Wide<F>{x.significand >> (Finite::kTop - F::kFractionBits)}
                         << (2 * kRootBits - F::kFractionBits + odd);
  Wide<F> root = ((square >> kRootBits) + (Wide<F>{1} << kRootBits)) / 2 + 1;
  while (root * root > square) root = (root + square / root) / 2;
  const uint64_t sticky = root * root != square ? 1 : 0;
  return FromInteger<F>(env, false, static_cast<uint64_t>(root) | sticky,
                        (x.exponent - odd) / 2 - kRootBits);
}

// MINPS and MAXPS are a signalling comparison and a choice, so `b` comes out as it is, even as a
// signalling NaN.
template <bool kLarger, class F>
F Choose(Env& env, F a, F b) {
  ApplyDaz(env, a, b);
  if (AnyNan(a, b)) {
    env.Raise(kInvalid);
    return b;
  }
  FlagDenormals(env, a, b);
  return (kLarger ? Rank(a) > Rank(b) : Rank(a) < Rank(b)) ? a : b;
}

template <class F>
F FloatMin(Env& env, F a, F b) {
  return Choose<false>(env, a, b);
}

template <class F>
F FloatMax(Env& env, F a, F b) {
  return Choose<true>(env, a, b);
}

// Bit 0 picks the larger, bit 1 compares sizes, and bits 2 and 3 pick the sign.
template <class F>
F Range(Env& env, Imm imm, F a, F b) {
  ApplyDaz(env, a, b);
  if (a.IsSignalling() || b.IsSignalling()) return PropagateNan(env, a.IsSignalling() ? a : b);
  F result = b.IsNan() ? a : b;
  if (!AnyNan(a, b)) {
    FlagDenormals(env, a, b);
    // Of two numbers of one size, zeros included, the negative one is the smaller.
    bool a_smaller = (imm.value & 2) != 0 ? a.magnitude() < b.magnitude() : Rank(a) < Rank(b);
    if (a.magnitude() == b.magnitude()) a_smaller = a.negative();
    result = a_smaller == ((imm.value & 1) == 0) ? a : b;
  }
  const bool signs[] = {a.negative(), result.negative(), false, true};
  return result.WithSign(signs[imm.value >> 2]);
}

// Products that are not picked count as +0. Neighbours are added first, and then their sums.
template <class F>
void Dp(Call& call) {
  constexpr int kLanes = kPerBlock<F>;
  for (int first = 0; first < call.lanes; first += kLanes) {
    F terms[kLanes] = {};
    for (int i = 0; i < kLanes; ++i) {
      if ((call.imm >> (4 + i) & 1) != 0) terms[i] = OnLane<FloatMul<F>>(call, first + i);
    }
    F sum = FloatAdd(call.env, terms[0], terms[1]);
    if constexpr (kLanes == 4) {
      const F upper = FloatAdd(call.env, terms[2], terms[3]);
      sum = FloatAdd(call.env, sum, upper);
    }
    for (int i = 0; i < kLanes; ++i) {
      if ((call.imm >> i & 1) != 0) call.Put(first + i, sum);
    }
  }
}

}  // namespace immintrin::model
