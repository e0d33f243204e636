// Blends, broadcasts, extractions, insertions, casts and the making of registers.
#pragma once

#include "model/arithmetic.h"
#include "model/permute.h"

namespace immintrin::model {

template <size_t kBytes>
using Bytes = std::array<uint8_t, kBytes>;

template <class U>
U Same(U a) {
  return a;
}

// The result stays zero.
inline void Nothing(Call& /*call*/) {}

template <size_t kBytes>
void Copy(Call& call) {
  call.Put(0, call.Get<Bytes<kBytes>>(0));
}

// Sixteen 16-bit lanes use the immediate's 8 bits twice.
template <class U>
void Blend(Call& call) {
  Arrange<U>(call, [&](int lane) { return Origin{call.imm >> (lane % 8) & 1, lane}; });
}

template <class U>
U Blendv(U a, U b, U mask) {
  return TopBit(mask) ? b : a;
}

template <size_t kBytes>
void Broadcast(Call& call) {
  Arrange<Bytes<kBytes>>(call, [](int /*lane*/) { return Origin{0, 0}; });
}

// Fewer sources than lanes repeat.
template <size_t kBytes>
void Setr(Call& call) {
  Arrange<Bytes<kBytes>>(call, [&](int lane) { return Origin{lane % call.source_count, 0}; });
}

template <size_t kBytes>
void Set(Call& call) {
  const int count = call.source_count;
  Arrange<Bytes<kBytes>>(call, [count](int lane) { return Origin{count - 1 - lane % count, 0}; });
}

template <size_t kBytes>
void Extract(Call& call) {
  call.Put(0, call.Get<Bytes<kBytes>>(0, call.imm));
}

template <size_t kBytes>
void Insert(Call& call) {
  std::memcpy(call.out, call.sources[0], call.bytes);
  call.Put(call.imm, call.Get<Bytes<kBytes>>(1));
}

inline void InsertPs(Call& call) {
  const int place = call.imm >> 4 & 3;
  for (int lane = 0; lane < 4; ++lane) {
    if ((call.imm >> lane & 1) != 0) continue;
    call.Put(lane,
             lane == place ? call.Get<uint32_t>(1, call.imm >> 6) : call.Get<uint32_t>(0, lane));
  }
}

}  // namespace immintrin::model
