#include <algorithm>
#include <cstring>

#include "rng/engine.h"

namespace immintrin::rng {
namespace {

bool SeedCongruential(Congruential& state, EngineKind kind, const uint64_t* seeds, size_t count) {
  constexpr uint64_t kMultipliers[] = {16807, 48271, 1132489760, 302875106592253};
  if (count == 0 || Congruential::kLanes % count != 0) return false;
  const uint64_t multiplier = kMultipliers[static_cast<size_t>(kind)];
  // The C++ engines step before their first output. MKL's do not, and neither do lane seeds.
  const size_t lead = count == 1 && kind <= EngineKind::kRand ? 1 : 0;
  for (size_t t = 0; t < Congruential::kLanes; ++t) {
    const uint64_t seed = std::max<uint64_t>(MultiplyMod(kind, seeds[t % count], 1), 1);
    state.next[t] = MultiplyMod(kind, seed, PowerMod(kind, multiplier, t - t % count + lead));
  }
  state.multiplier = PowerMod(kind, multiplier, Congruential::kLanes);
  return true;
}

// Matsumoto and Nishimura's init_by_array.
void SeedTwister(Twister& state, const uint64_t* key, size_t count) {
  constexpr size_t kLength = Twister::kBlock;
  uint32_t* const words = state.words;
  const auto folded = [words](size_t i) { return words[i - 1] ^ (words[i - 1] >> 30); };
  words[0] = 19650218;
  for (uint32_t i = 1; i < kLength; ++i) words[i] = 1812433253 * folded(i) + i;

  uint32_t at = 1;
  const auto stir = [&](uint32_t multiplier, uint64_t addend) {
    words[at] = (words[at] ^ (folded(at) * multiplier)) + static_cast<uint32_t>(addend);
    if (++at < kLength) return;
    words[0] = words[kLength - 1];
    at = 1;
  };
  for (size_t i = 0, j = 0; i < std::max(kLength, count); ++i) {
    stir(1664525, key[j] + j);
    if (++j == count) j = 0;
  }
  for (size_t i = 1; i < kLength; ++i) stir(1566083941, 0U - at);
  words[0] = 0x80000000;
}

// Word w of the lanes is the output of SplitMix64 from seeds[w], so every lane has all 256 bits.
void SeedXoshiro(Xoshiro& state, const uint64_t* seeds) {
  for (size_t word = 0; word < 4; ++word) {
    for (size_t lane = 0; lane < Xoshiro::kLanes; ++lane) {
      state.words[word][lane] = Mix(seeds[word] + (lane + 1) * kPositionStep);
    }
  }
}

// The same with two outputs, each of which gives two words.
void SeedXoshiro128(Xoshiro128& state, const uint64_t* seeds) {
  for (size_t word = 0; word < 4; ++word) {
    for (size_t lane = 0; lane < Xoshiro128::kLanes; ++lane) {
      const uint64_t output = Mix(seeds[word / 2] + (lane + 1) * kPositionStep);
      state.words[word][lane] = static_cast<uint32_t>(output >> (32 * (word % 2)));
    }
  }
}

}  // namespace

bool Seed(Engine& engine, EngineKind kind, const uint64_t* seeds, size_t count, uint64_t side) {
  std::memset(&engine, 0, StateBytes(kind));
  engine.kind = kind;
  engine.side = side;
  if (IsCongruential(kind)) return SeedCongruential(engine.congruential, kind, seeds, count);
  if (kind == EngineKind::kMt19937 && count > 0) {
    SeedTwister(engine.twister, seeds, count);
  } else if (kind == EngineKind::kXoshiro && count == 4) {
    SeedXoshiro(engine.xoshiro, seeds);
  } else if (kind == EngineKind::kXoshiro128 && count == 2) {
    SeedXoshiro128(engine.xoshiro128, seeds);
  } else if (kind == EngineKind::kPhilox && count == 2) {
    engine.philox = {0, seeds[1], seeds[0]};
  } else {
    return false;
  }
  return true;
}

}  // namespace immintrin::rng
