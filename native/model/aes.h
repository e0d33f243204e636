// The steps of AES, as FIPS 197 defines them. A block has its columns one after another.
#pragma once

#include "model/galois.h"
#include "model/permute.h"
#include "model/shift.h"

namespace immintrin::model {

inline constexpr ByteTable kSbox = [] {
  ByteTable box{};
  for (int i = 0; i < 256; ++i) box[i] = Affine(0xf1e3c78f1f3e7cf8, kGaloisInverses[i], 0x63);
  return box;
}();

inline constexpr ByteTable kInverseSbox = [] {
  ByteTable box{};
  for (int i = 0; i < 256; ++i) box[kSbox[i]] = static_cast<uint8_t>(i);
  return box;
}();

// SubBytes and ShiftRows: each row moves left by `step` times its number.
inline Block SubstituteAndShift(const Block& state, const ByteTable& box, int step) {
  Block result{};
  for (int i = 0; i < 16; ++i) result[i] = box[state[(i + 4 * step * (i % 4)) % 16]];
  return result;
}

// Multiplies each column by the circulant matrix with this first row.
inline Block MixColumns(const Block& state, const std::array<uint8_t, 4>& row) {
  Block result{};
  for (int i = 0; i < 16; ++i) {
    for (int j = 0; j < 4; ++j) result[i] ^= GaloisProduct(state[(i & ~3) + (i + j) % 4], row[j]);
  }
  return result;
}

inline Block InverseMixColumns(const Block& state) { return MixColumns(state, {14, 11, 13, 9}); }

inline Block Aesenclast(const Block& state) { return SubstituteAndShift(state, kSbox, 1); }

inline Block Aesdeclast(const Block& state) { return SubstituteAndShift(state, kInverseSbox, 3); }

inline Block Aesenc(const Block& state) { return MixColumns(Aesenclast(state), {2, 3, 1, 1}); }

inline Block Aesdec(const Block& state) { return InverseMixColumns(Aesdeclast(state)); }

// Every round ends by adding its key.
template <auto kRound>
void AesRound(Call& call) {
  for (int block = 0; block < call.Count<Block>(); ++block) {
    call.Put(block, kRound(call.Get<Block>(0, block)));
  }
  for (int i = 0; i < call.bytes; ++i) call.out[i] ^= call.sources[1][i];
}

inline void Aesimc(Call& call) { call.Put(0, InverseMixColumns(call.Get<Block>(0))); }

inline void Aeskeygenassist(Call& call) {
  for (int lane = 0; lane < 4; lane += 2) {
    uint32_t word = 0;
    for (int i = 0; i < 4; ++i) word |= uint32_t{kSbox[call.sources[0][4 * lane + 4 + i]]} << 8 * i;
    call.Put(lane, word);
    call.Put<uint32_t>(lane + 1, Ror(word, 8) ^ call.imm);
  }
}

}  // namespace immintrin::model
