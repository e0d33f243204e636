// The steps of SHA-1 and SHA-256, as FIPS 180-4 defines them. SHA-1's instructions keep the
// earliest message word in the top lane, and SHA-256's in lane 0.
#pragma once

#include <array>

#include "model/shift.h"

namespace immintrin::model {

using Words = std::array<uint32_t, 4>;

inline uint32_t Choice(uint32_t x, uint32_t y, uint32_t z) { return (x & y) ^ (~x & z); }

inline uint32_t Majority(uint32_t x, uint32_t y, uint32_t z) { return (x & y) ^ (x & z) ^ (y & z); }

inline void Sha1msg1(Call& call) {
  const auto a = call.Get<Words>(0);
  const auto b = call.Get<Words>(1);
  call.Put(0, Words{a[0] ^ b[2], a[1] ^ b[3], a[2] ^ a[0], a[3] ^ a[1]});
}

inline void Sha1msg2(Call& call) {
  const auto a = call.Get<Words>(0);
  const auto b = call.Get<Words>(1);
  const uint32_t first = Rol(a[3] ^ b[2], 1);
  call.Put(0, Words{Rol(a[0] ^ first, 1), Rol(a[1] ^ b[0], 1), Rol(a[2] ^ b[1], 1), first});
}

inline void Sha1nexte(Call& call) {
  auto words = call.Get<Words>(1);
  words[3] += Rol(call.Get<uint32_t>(0, 3), 30);
  call.Put(0, words);
}

// E has already been added to the first message word.
inline void Sha1rnds4(Call& call) {
  constexpr uint32_t kConstants[] = {0x5a827999, 0x6ed9eba1, 0x8f1bbcdc, 0xca62c1d6};
  auto [d, c, b, a] = call.Get<Words>(0);
  uint32_t e = 0;
  for (int lane = 3; lane >= 0; --lane) {
    const uint32_t mixes[] = {Choice(b, c, d), b ^ c ^ d, Majority(b, c, d), b ^ c ^ d};
    const uint32_t next =
        Rol(a, 5) + mixes[call.imm] + e + kConstants[call.imm] + call.Get<uint32_t>(1, lane);
    e = std::exchange(d, std::exchange(c, Rol(std::exchange(b, std::exchange(a, next)), 30)));
  }
  call.Put(0, Words{d, c, b, a});
}

inline void Sha256msg1(Call& call) {
  for (int lane = 0; lane < 4; ++lane) {
    const auto next = call.Get<uint32_t>(lane / 3, (lane + 1) % 4);
    call.Put(lane, call.Get<uint32_t>(0, lane) + (Ror(next, 7) ^ Ror(next, 18) ^ next >> 3));
  }
}

inline void Sha256msg2(Call& call) {
  for (int lane = 0; lane < 4; ++lane) {
    const auto back =
        lane < 2 ? call.Get<uint32_t>(1, lane + 2) : Read<uint32_t>(call.out, lane - 2);
    call.Put(lane, call.Get<uint32_t>(0, lane) + (Ror(back, 17) ^ Ror(back, 19) ^ back >> 10));
  }
}

inline void Sha256rnds2(Call& call) {
  auto [h, g, d, c] = call.Get<Words>(0);
  auto [f, e, b, a] = call.Get<Words>(1);
  for (int lane = 0; lane < 2; ++lane) {
    const uint32_t t1 =
        h + (Ror(e, 6) ^ Ror(e, 11) ^ Ror(e, 25)) + Choice(e, f, g) + call.Get<uint32_t>(2, lane);
    const uint32_t t2 = (Ror(a, 2) ^ Ror(a, 13) ^ Ror(a, 22)) + Majority(a, b, c);
    h = std::exchange(g, std::exchange(f, std::exchange(e, d + t1)));
    d = std::exchange(c, std::exchange(b, std::exchange(a, t1 + t2)));
  }
  call.Put(0, Words{f, e, b, a});
}

}  // namespace immintrin::model
