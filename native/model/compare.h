// Comparisons and tests.
#pragma once

#include "model/binary.h"
#include "model/logic.h"

namespace immintrin::model {

// Equal, less, less or equal, never, and then the opposite of each.
template <class T>
bool CmpInteger(Imm predicate, T a, T b) {
  // For each predicate, a bit each for greater, equal and less.
  constexpr int kHolds[] = {0b010, 0b100, 0b110, 0b000, 0b101, 0b011, 0b001, 0b111};
  return (kHolds[predicate.value & 7] >> (int{a <= b} + int{a < b}) & 1) != 0;
}

template <class T>
T CmpIntegerLane(Imm predicate, T a, T b) {
  return AllOnesIf<T>(CmpInteger(predicate, a, b));
}

// For numbers, the low 3 bits are an integer predicate. For NaNs, bit 3 flips the answer, and bit 4
// flips whether a quiet one is invalid.
template <class F>
bool CmpFloat(Env& env, Imm predicate, F a, F b) {
  ApplyDaz(env, a, b);
  if (AnyNan(a, b)) {
    const int relation = predicate.value & 3;
    const bool signals = (relation == 1 || relation == 2) != ((predicate.value & 16) != 0);
    if (signals || a.IsSignalling() || b.IsSignalling()) env.Raise(kInvalid);
    const bool holds = (relation == 3) != ((predicate.value & 4) != 0);
    return holds != ((predicate.value & 8) != 0);
  }
  FlagDenormals(env, a, b);
  return CmpInteger(predicate, Rank(a), Rank(b));
}

template <class F>
typename F::Bits CmpFloatLane(Env& env, Imm predicate, F a, F b) {
  return AllOnesIf<typename F::Bits>(CmpFloat(env, predicate, a, b));
}

template <class F>
bool Fpclass(Env& env, Imm classes, F a) {
  ApplyDaz(env, a);
  int found = 0;
  if (a.IsNan()) {
    found = a.IsSignalling() ? 0x80 : 0x01;
  } else if (a.IsZero()) {
    found = a.negative() ? 0x04 : 0x02;
  } else if (a.IsInfinite()) {
    found = a.negative() ? 0x10 : 0x08;
  } else {
    found = (a.IsDenormal() ? 0x20 : 0) | (a.negative() ? 0x40 : 0);
  }
  return (classes.value & found) != 0;
}

template <class U>
bool Test(U a, U b) {
  return (a & b) != 0;
}

template <class U>
bool Testn(U a, U b) {
  return (a & b) == 0;
}

// Whether a bitwise function of the sources gives only zeros, in all bits or in the sign bits.
template <class U, bool kSignsOnly, auto kFunction>
bool GivesZeros(Call& call) {
  U seen = 0;
  for (int lane = 0; lane < call.lanes; ++lane) seen |= OnLane<kFunction>(call, lane);
  return (kSignsOnly ? seen >> (kBits<U> - 1) : seen) == 0;
}

template <class U, bool kSignsOnly>
void Testz(Call& call) {
  call.Put(0, GivesZeros<U, kSignsOnly, And<U>>(call));
}

template <class U, bool kSignsOnly>
void Testc(Call& call) {
  call.Put(0, GivesZeros<U, kSignsOnly, Andnot<U>>(call));
}

template <class U, bool kSignsOnly>
void Testnzc(Call& call) {
  call.Put(0,
           !GivesZeros<U, kSignsOnly, And<U>>(call) && !GivesZeros<U, kSignsOnly, Andnot<U>>(call));
}

inline void TestAllOnes(Call& call) {
  call.Put(0, GivesZeros<uint64_t, false, Not<uint64_t>>(call));
}

template <class U>
void Intersect(Call& call) {
  uint16_t masks[2] = {};
  for (int i = 0; i < call.lanes; ++i) {
    for (int j = 0; j < call.lanes; ++j) {
      if (call.Get<U>(0, i) != call.Get<U>(1, j)) continue;
      masks[0] |= 1U << i;
      masks[1] |= 1U << j;
    }
  }
  for (int i = 0; i < 2; ++i)
    std::memcpy(call.Get<uint8_t*>(2 + i), &masks[i], (call.lanes + 7) / 8);
}

}  // namespace immintrin::model
