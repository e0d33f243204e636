// The integer dot products of VNNI. Only the whole sum wraps or saturates.
#pragma once

#include "model/arithmetic.h"

namespace immintrin::model {

template <class A, class B>
int64_t Products(uint32_t a, uint32_t b) {
  int64_t sum = 0;
  for (int i = 0; i < 32 / kBits<A>; ++i) sum += Part<A>(a, i) * Part<B>(b, i);
  return sum;
}

inline int64_t ByteProducts(uint32_t a, uint32_t b) { return Products<uint8_t, int8_t>(a, b); }

inline int64_t WordProducts(uint32_t a, uint32_t b) { return Products<int16_t, int16_t>(a, b); }

template <auto kProducts>
uint32_t Accumulate(int32_t sum, uint32_t a, uint32_t b) {
  return static_cast<uint32_t>(sum + kProducts(a, b));
}

template <auto kProducts>
int32_t AccumulateSaturated(int32_t sum, uint32_t a, uint32_t b) {
  return Saturate<int32_t>(sum + kProducts(a, b));
}

}  // namespace immintrin::model
