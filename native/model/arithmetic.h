// Integer arithmetic. T is a lane's own type and U the unsigned type of its size.
#pragma once

#include <cstdlib>
#include <limits>

#include "model/call.h"

namespace immintrin::model {

template <class To, class From>
To Saturate(From value) {
  using Limits = std::numeric_limits<To>;
  if constexpr (std::is_signed_v<From>) {
    if (value < static_cast<From>(Limits::min())) return Limits::min();
  }
  return value > static_cast<From>(Limits::max()) ? Limits::max() : static_cast<To>(value);
}

template <class U>
bool TopBit(U a) {
  return (a >> (kBits<U> - 1)) != 0;
}

// Part `index` of a wider lane.
template <class T>
T Part(uint64_t whole, int index) {
  return static_cast<T>(whole >> (index * kBits<T>));
}

template <class U>
U Add(U a, U b) {
  return static_cast<U>(a + b);
}

template <class U>
U Sub(U a, U b) {
  return static_cast<U>(a - b);
}

template <class T>
T Adds(T a, T b) {
  return Saturate<T>(a + b);
}

template <class T>
T Subs(T a, T b) {
  return Saturate<T>(a - b);
}

template <class T>
T Min(T a, T b) {
  return a < b ? a : b;
}

template <class T>
T Max(T a, T b) {
  return a > b ? a : b;
}

template <class U>
U Sign(U a, U b) {
  if (b == 0) return 0;
  return TopBit(b) ? Sub<U>(0, a) : a;
}

template <class U>
U Abs(U a) {
  return Sign(a, a);
}

template <class T>
T Avg(T a, T b) {
  return static_cast<T>((a + b + 1) >> 1);
}

template <class U>
U Mullo(U a, U b) {
  // Narrow lanes would otherwise be promoted to int, where the product can overflow.
  return static_cast<U>(1U * a * b);
}

template <class T>
T Mulhi(T a, T b) {
  using Product = std::conditional_t<std::is_signed_v<T>, int32_t, uint32_t>;
  return static_cast<T>(Product{a} * b >> 16);
}

inline int16_t Mulhrs(int16_t a, int16_t b) { return static_cast<int16_t>((a * b + 0x4000) >> 15); }

template <class T>
uint64_t Mul(uint64_t a, uint64_t b) {
  return static_cast<uint64_t>(Part<T>(a, 0)) * static_cast<uint64_t>(Part<T>(b, 0));
}

inline uint32_t Madd(uint32_t a, uint32_t b) {
  return static_cast<uint32_t>(Part<int16_t>(a, 0) * Part<int16_t>(b, 0)) +
         static_cast<uint32_t>(Part<int16_t>(a, 1) * Part<int16_t>(b, 1));
}

inline int16_t Maddubs(uint16_t a, uint16_t b) {
  return Saturate<int16_t>(Part<uint8_t>(a, 0) * Part<int8_t>(b, 0) +
                           Part<uint8_t>(a, 1) * Part<int8_t>(b, 1));
}

inline uint64_t Sad(uint64_t a, uint64_t b) {
  uint64_t sum = 0;
  for (int i = 0; i < 8; ++i) sum += std::abs(Part<uint8_t>(a, i) - Part<uint8_t>(b, i));
  return sum;
}

inline uint16_t SadOfFour(const uint8_t* a, const uint8_t* b) {
  return static_cast<uint16_t>(Sad(Read<uint32_t>(a), Read<uint32_t>(b)));
}

inline void Mpsadbw(Call& call) {
  for (int lane = 0; lane < call.lanes; ++lane) {
    const int block = lane / 8;
    const int control = call.imm >> (3 * block);
    const uint8_t* window = call.sources[0] + 16 * block + (control & 4) + lane % 8;
    call.Put(lane, SadOfFour(window, call.sources[1] + 16 * block + 4 * (control & 3)));
  }
}

inline void Dbsad(Call& call) {
  uint8_t shuffled[64] = {};
  for (int i = 0; i < call.Count<uint32_t>(); ++i) {
    Write(shuffled, i, call.Get<uint32_t>(1, (i & ~3) + (call.imm >> (i % 4 * 2) & 3)));
  }
  for (int lane = 0; lane < call.lanes; ++lane) {
    call.Put(lane, SadOfFour(call.sources[0] + lane / 2 * 4, shuffled + lane / 4 * 8 + lane % 4));
  }
}

inline void Minpos(Call& call) {
  uint16_t best = 0;
  for (uint16_t lane = 1; lane < 8; ++lane) {
    if (call.Get<uint16_t>(0, lane) < call.Get<uint16_t>(0, best)) best = lane;
  }
  call.Put(0, call.Get<uint16_t>(0, best));
  call.Put(1, best);
}

}  // namespace immintrin::model
