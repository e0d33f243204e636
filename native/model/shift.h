// Shifts and rotations. A shift count is never reduced: all 64 of its bits count, and one that
// reaches the lane's width shifts everything out.
#pragma once

#include "model/call.h"

namespace immintrin::model {

template <class U>
U Sll(U a, uint64_t count) {
  return count < kBits<U> ? static_cast<U>(1U * a << count) : 0;
}

template <class U>
U Srl(U a, uint64_t count) {
  return count < kBits<U> ? static_cast<U>(a >> count) : 0;
}

template <class U>
U Sra(U a, uint64_t count) {
  return static_cast<U>(static_cast<std::make_signed_t<U>>(a) >>
                        std::min<uint64_t>(count, kBits<U> - 1));
}

template <class U>
U Rol(U a, uint64_t count) {
  return Sll(a, count % kBits<U>) | Srl(a, (0 - count) % kBits<U>);
}

template <class U>
U Ror(U a, uint64_t count) {
  return Rol(a, 0 - count);
}

// The shifts of a pair of lanes do reduce their count, as rotations do.
template <class U>
U Shld(U a, U b, U count) {
  return Sll(a, count % kBits<U>) | Srl(b, kBits<U> - count % kBits<U>);
}

template <class U>
U Shrd(U a, U b, U count) {
  return Srl(a, count % kBits<U>) | Sll(b, kBits<U> - count % kBits<U>);
}

template <class U, auto kShift>
U PairByImmediate(Imm count, U a, U b) {
  return kShift(a, b, static_cast<U>(count.value));
}

template <class U, auto kShift>
U ByImmediate(Imm count, U a) {
  return kShift(a, count.value);
}

template <class U, auto kShift>
U ByLane(U a, U count) {
  return kShift(a, count);
}

template <class U, auto kShift>
void ByCount(Call& call) {
  const auto count = call.Get<uint64_t>(1);
  for (int lane = 0; lane < call.lanes; ++lane) call.Put(lane, kShift(call.Get<U>(0, lane), count));
}

inline void Bslli(Call& call) {
  for (int i = 0; i < call.bytes; ++i) {
    if (i % 16 >= call.imm) call.out[i] = call.sources[0][i - call.imm];
  }
}

inline void Bsrli(Call& call) {
  for (int i = 0; i < call.bytes; ++i) {
    if (i % 16 + call.imm < 16) call.out[i] = call.sources[0][i + call.imm];
  }
}

template <int kBlockBytes>
void AlignrBytes(Call& call) {
  for (int i = 0; i < call.bytes; ++i) {
    const int from = i % kBlockBytes + call.imm;
    if (from >= 2 * kBlockBytes) continue;
    call.out[i] =
        call.sources[from < kBlockBytes ? 1 : 0][i - i % kBlockBytes + from % kBlockBytes];
  }
}

template <class U>
void Alignr(Call& call) {
  for (int lane = 0; lane < call.lanes; ++lane) {
    const int from = lane + call.imm % call.lanes;
    call.Put(lane, call.Get<U>(from < call.lanes ? 1 : 0, from % call.lanes));
  }
}

}  // namespace immintrin::model
