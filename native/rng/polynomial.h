// mt19937 and xoshiro are linear over GF(2). If x^n is the sum of some powers x^i modulo the
// engine's characteristic polynomial, its state after n steps is the sum of its states after those
// i.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace immintrin::rng {

constexpr size_t kTwisterDegree = 19937;

struct Polynomial {
  // With room for a square before it is reduced.
  std::array<uint64_t, 2 * (kTwisterDegree / 64 + 1) + 1> words;

  bool Has(size_t power) const { return ((words[power / 64] >> (power % 64)) & 1) != 0; }
};

Polynomial TwisterJump(uint64_t steps);
Polynomial XoshiroJump(uint64_t steps);
Polynomial Xoshiro128Jump(uint64_t steps);

}  // namespace immintrin::rng
