// Counting and moving bits.
#pragma once

#include "model/logic.h"
#include "model/shift.h"

namespace immintrin::model {

template <class U>
U Popcnt(U a) {
  return static_cast<U>(__builtin_popcountll(a));
}

template <class U>
U Tzcnt(U a) {
  return static_cast<U>(a == 0 ? kBits<U> : __builtin_ctzll(a));
}

template <class U>
U Blsi(U a) {
  return a & (0 - a);
}

template <class U>
U Blsmsk(U a) {
  return a ^ (a - 1);
}

template <class U>
U Blsr(U a) {
  return a & (a - 1);
}

template <class U>
U Bzhi(U a, uint8_t index) {
  return a & ~Sll(Not<U>(0), index);
}

template <class U>
U Bextr(U a, uint8_t start, uint8_t length) {
  return Bzhi(Srl(a, start), length);
}

template <class U>
U Bextr2(U a, uint16_t control) {
  return Bextr(a, control & 0xff, control >> 8);
}

template <class U>
U Pdep(U a, U mask) {
  U result = 0;
  for (; mask != 0; mask = Blsr(mask), a >>= 1) result |= (a & 1) * Blsi(mask);
  return result;
}

template <class U>
U Pext(U a, U mask) {
  U result = 0;
  for (U bit = 1; mask != 0; mask = Blsr(mask), bit <<= 1) {
    if ((a & Blsi(mask)) != 0) result |= bit;
  }
  return result;
}

inline void Bitshuffle(Call& call) {
  uint64_t mask = 0;
  for (int i = 0; i < call.lanes; ++i) {
    mask |= (Ror(call.Get<uint64_t>(0, i / 8), call.sources[1][i]) & 1) << i;
  }
  call.Put(0, mask & call.active);
}

inline void Multishift(Call& call) {
  for (int i = 0; i < call.lanes; ++i) {
    call.out[i] = static_cast<uint8_t>(Ror(call.Get<uint64_t>(1, i / 8), call.sources[0][i]));
  }
}

}  // namespace immintrin::model
