// Bfloat16, the top half of a float. These instructions neither read MXCSR nor raise flags: they
// round to nearest, and take denormals for zero.
#pragma once

#include "model/arithmetic.h"
#include "model/floating.h"

namespace immintrin::model {

inline F32 FromBfloat(uint16_t a) { return {uint32_t{a} << 16}; }

inline uint16_t ToBfloat(F32 a) {
  if (a.IsNan()) return Part<uint16_t>(a.Quieted().bits, 1);
  ApplyDaz(Env{Env::kDaz}, a);
  const uint32_t odd = a.bits >> 16 & 1;
  return Part<uint16_t>(a.bits + 0x7fff + odd, 1);
}

inline void Cvtne2ps(Call& call) {
  const int half = call.lanes / 2;
  for (int lane = 0; lane < call.lanes; ++lane) {
    call.Put(lane, ToBfloat(call.Get<F32>(lane < half ? 1 : 0, lane % half)));
  }
}

inline F32 Dpbf16(F32 sum, uint32_t a, uint32_t b) {
  Env flushing{Env::kDaz | Env::kFtz};
  for (int i = 1; i >= 0; --i) {
    sum = Fmadd(flushing, FromBfloat(Part<uint16_t>(a, i)), FromBfloat(Part<uint16_t>(b, i)), sum);
  }
  return sum;
}

}  // namespace immintrin::model
