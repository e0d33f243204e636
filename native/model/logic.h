// Bitwise operations.
#pragma once

#include "model/call.h"

namespace immintrin::model {

template <class U>
U Not(U a) {
  return static_cast<U>(~a);
}

template <class U>
U And(U a, U b) {
  return a & b;
}

template <class U>
U Andnot(U a, U b) {
  return Not(a) & b;
}

template <class U>
U Or(U a, U b) {
  return a | b;
}

template <class U>
U Xor(U a, U b) {
  return a ^ b;
}

template <class U>
U Xnor(U a, U b) {
  return Not(Xor(a, b));
}

template <class U>
U AllOnesIf(bool condition) {
  return condition ? Not<U>(0) : 0;
}

template <class U>
U Ternarylogic(Imm table, U a, U b, U c) {
  const auto pick = [](U condition, U set, U clear) {
    return (condition & set) | (~condition & clear);
  };
  const auto row = [table](int index) { return AllOnesIf<U>((table.value >> index & 1) != 0); };
  const auto half = [&](int first) {
    return pick(b, pick(c, row(first + 3), row(first + 2)), pick(c, row(first + 1), row(first)));
  };
  return pick(a, half(4), half(0));
}

template <class U>
U ClearSign(U a) {
  return a & (Not<U>(0) >> 1);
}

template <class U>
U Lzcnt(U a) {
  return a == 0 ? kBits<U> : __builtin_clzll(a) - (64 - kBits<U>);
}

template <class U>
void Conflict(Call& call) {
  for (int lane = 0; lane < call.lanes; ++lane) {
    U equal = 0;
    for (int lower = 0; lower < lane; ++lower) {
      if (call.Get<U>(0, lower) == call.Get<U>(0, lane)) equal |= U{1} << lower;
    }
    call.Put(lane, equal);
  }
}

template <class U>
void Crc32(Call& call) {
  constexpr uint64_t kReflectedCastagnoli = 0x82f63b78;
  uint64_t remainder = call.Get<uint32_t>(0) ^ uint64_t { call.Get<U>(1) };
  for (int bit = 0; bit < kBits<U>; ++bit) {
    remainder = remainder >> 1 ^ ((remainder & 1) != 0 ? kReflectedCastagnoli : 0);
  }
  call.Put(0, remainder);
}

}  // namespace immintrin::model
