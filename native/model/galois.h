// Polynomials over GF(2), and the field of bytes that AES and GFNI share.
#pragma once

#include <array>

#include "model/binary.h"
#include "model/call.h"

namespace immintrin::model {

inline void Clmul(Call& call) {
  for (int block = 0; block < call.Count<Uint128>(); ++block) {
    const Uint128 a = call.Get<uint64_t>(0, 2 * block + (call.imm & 1));
    Uint128 product = 0;
    for (auto b = call.Get<uint64_t>(1, 2 * block + (call.imm >> 4 & 1)); b != 0; b &= b - 1) {
      product ^= a << __builtin_ctzll(b);
    }
    call.Put(block, product);
  }
}

// Modulo x^8 + x^4 + x^3 + x + 1.
constexpr uint8_t GaloisProduct(uint8_t a, uint8_t b) {
  unsigned product = 0;
  for (unsigned term = a; b != 0; b >>= 1, term = term << 1 ^ (term >> 7) * 0x11b) {
    product ^= (b & 1) * term;
  }
  return static_cast<uint8_t>(product);
}

using ByteTable = std::array<uint8_t, 256>;

// The powers of 3 are every byte but zero, and 0xf6 is the inverse of 3. Zero is its own inverse.
inline constexpr ByteTable kGaloisInverses = [] {
  ByteTable inverses{};
  for (uint8_t power = 1, inverse = 1; inverses[power] == 0;) {
    inverses[power] = inverse;
    power = GaloisProduct(power, 3);
    inverse = GaloisProduct(inverse, 0xf6);
  }
  return inverses;
}();

// The matrix's top byte is the row that gives bit 0.
constexpr uint8_t Affine(uint64_t matrix, uint8_t x, uint8_t constant) {
  for (int bit = 0; bit < 8; ++bit) {
    constant ^= __builtin_parityll(matrix >> (56 - 8 * bit) & x) << bit;
  }
  return constant;
}

template <bool kInverts>
void Gf2p8affine(Call& call) {
  for (int i = 0; i < call.lanes; ++i) {
    const uint8_t x = call.sources[0][i];
    call.out[i] = Affine(call.Get<uint64_t>(1, i / 8), kInverts ? kGaloisInverses[x] : x, call.imm);
  }
}

}  // namespace immintrin::model
