// Mask registers. Their logic and shifts are those of a single unsigned lane.
#pragma once

#include "model/arithmetic.h"
#include "model/logic.h"
#include "model/shift.h"

namespace immintrin::model {

template <class U>
uint8_t Kortestz(U a, U b) {
  return Or(a, b) == 0;
}

template <class U>
uint8_t Kortestc(U a, U b) {
  return Not(Or(a, b)) == 0;
}

template <class U>
uint8_t Ktestz(U a, U b) {
  return And(a, b) == 0;
}

template <class U>
uint8_t Ktestc(U a, U b) {
  return Andnot(a, b) == 0;
}

template <auto kZero, auto kCarry>
void BothFlags(Call& call) {
  call.Put(0, OnLane<kZero>(call, 0));
  *call.Get<uint8_t*>(2) = OnLane<kCarry>(call, 0);
}

template <class U>
U Kunpack(U a, U b) {
  constexpr int kHalf = kBits<U> / 2;
  return Or(Sll(a, kHalf), Srl(Sll(b, kHalf), kHalf));
}

template <class U>
void Movm(Call& call) {
  for (int lane = 0; lane < call.lanes; ++lane) {
    call.Put(lane, AllOnesIf<U>((call.sources[0][lane / 8] >> (lane % 8) & 1) != 0));
  }
}

template <class U, class Mask>
void Broadcastm(Call& call) {
  for (int lane = 0; lane < call.lanes; ++lane) call.Put<U>(lane, call.Get<Mask>(0));
}

}  // namespace immintrin::model
