// The steps of arithmetic on numbers of many words.
#pragma once

#include "model/binary.h"
#include "model/memory.h"

namespace immintrin::model {

// Stores the low word of a sum or difference. Any bit above that word is a carry or a borrow.
template <class U>
void PutWithCarry(Call& call, Uint128 whole) {
  Write(Address(call, 3), 0, static_cast<U>(whole));
  call.Put<uint8_t>(0, whole >> kBits<U> != 0);
}

inline int CarryIn(const Call& call) { return call.Get<uint8_t>(0) != 0 ? 1 : 0; }

template <class U>
void AddCarry(Call& call) {
  PutWithCarry<U>(call, Uint128{call.Get<U>(1)} + call.Get<U>(2) + CarryIn(call));
}

template <class U>
void SubBorrow(Call& call) {
  PutWithCarry<U>(call, Uint128{call.Get<U>(1)} - call.Get<U>(2) - CarryIn(call));
}

template <class U>
void Mulx(Call& call) {
  const Uint128 product = Uint128{call.Get<U>(0)} * call.Get<U>(1);
  Write(Address(call, 2), 0, static_cast<U>(product >> kBits<U>));
  call.Put(0, static_cast<U>(product));
}

template <int kHalf>
uint64_t Madd52(uint64_t a, uint64_t b, uint64_t c) {
  constexpr uint64_t kDigit = (uint64_t{1} << 52) - 1;
  const Uint128 product = Uint128{b & kDigit} * (c & kDigit);
  return a + (static_cast<uint64_t>(product >> (52 * kHalf)) & kDigit);
}

}  // namespace immintrin::model
