// Engines as plain data. Each makes its values a block at a time, and holds the state from before
// the current block with a count of the values used from it, so no output is ever stored.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

#include "cpu/features.h"

namespace immintrin::rng {

// The order is that of ENGINES in lib/random-core/kinds.ts.
enum class EngineKind : uint32_t {
  kRand0,
  kRand,
  kMcg31m1,
  kMcg59,
  kMt19937,
  kXoshiro,
  kPhilox,
  kXoshiro128
};
constexpr EngineKind kLastEngine = EngineKind::kXoshiro128;

constexpr uint32_t kPrime = 0x7fffffff;
constexpr uint64_t kMask59 = (uint64_t{1} << 59) - 1;

// Value t + 8 is value t times `multiplier`. Lane seeds and leapfrog both keep to that form.
struct Congruential {
  static constexpr size_t kLanes = 8;
  static constexpr size_t kBlock = 64;
  uint64_t next[kLanes];
  uint64_t multiplier;
};

struct Twister {
  static constexpr size_t kBlock = 624;
  uint32_t words[kBlock];
};

// Value t comes from lane t mod kLanes, however wide the target's vectors are.
template <class Word>
struct XoshiroOf {
  static constexpr size_t kLanes = 64 / sizeof(Word);
  static constexpr size_t kBlock = 2 * kLanes;
  Word words[4][kLanes];
};
using Xoshiro = XoshiroOf<uint64_t>;
using Xoshiro128 = XoshiroOf<uint32_t>;

// Each counter gives two 64-bit values.
struct Philox {
  static constexpr size_t kBlock = 64;
  uint64_t block;
  uint64_t counter_high;
  uint64_t key;
};

struct Engine {
  EngineKind kind;
  uint32_t used;
  uint64_t side;  // advances by kPositionStep with each value: see generic/rejection.h
  union {
    Congruential congruential;
    Twister twister;
    Xoshiro xoshiro;
    Philox philox;
    Xoshiro128 xoshiro128;
  };
};

// SplitMix64's increment, multipliers and output function.
constexpr uint64_t kPositionStep = 0x9e3779b97f4a7c15;
constexpr uint64_t kMixFirst = 0xbf58476d1ce4e5b9;
constexpr uint64_t kMixSecond = 0x94d049bb133111eb;

constexpr uint64_t Mix(uint64_t x) {
  x = (x ^ (x >> 30)) * kMixFirst;
  x = (x ^ (x >> 27)) * kMixSecond;
  return x ^ (x >> 31);
}

// What separates the draws of one position: the fraction of the square root of 3.
constexpr uint64_t kDrawStep = 0xbb67ae8584caa73b;

constexpr bool IsCongruential(EngineKind kind) { return kind <= EngineKind::kMcg59; }

constexpr bool HasFullWords(EngineKind kind) {
  return kind == EngineKind::kXoshiro || kind == EngineKind::kPhilox;
}

// Whether the values have more than 32 bits.
constexpr bool IsWide(EngineKind kind) { return kind == EngineKind::kMcg59 || HasFullWords(kind); }

constexpr size_t BlockLength(EngineKind kind) {
  if (IsCongruential(kind)) return Congruential::kBlock;
  if (kind == EngineKind::kMt19937) return Twister::kBlock;
  if (kind == EngineKind::kXoshiro128) return Xoshiro128::kBlock;
  return kind == EngineKind::kXoshiro ? Xoshiro::kBlock : Philox::kBlock;
}

// How much of an Engine this kind uses.
constexpr size_t StateBytes(EngineKind kind) {
  constexpr size_t kHead = offsetof(Engine, twister);
  if (IsCongruential(kind)) return kHead + sizeof(Congruential);
  if (kind == EngineKind::kMt19937) return kHead + sizeof(Twister);
  return kHead + (kind == EngineKind::kPhilox ? sizeof(Philox) : sizeof(Xoshiro));
}

inline void CopyEngine(Engine& to, const Engine& from) {
  std::memcpy(&to, &from, StateBytes(from.kind));
}

constexpr uint64_t MultiplyMod(EngineKind kind, uint64_t a, uint64_t b) {
  return kind == EngineKind::kMcg59 ? (a * b) & kMask59 : (a * b) % kPrime;
}

constexpr uint64_t PowerMod(EngineKind kind, uint64_t base, uint64_t exponent) {
  uint64_t result = 1;
  for (; exponent != 0; exponent >>= 1) {
    if ((exponent & 1) != 0) result = MultiplyMod(kind, result, base);
    base = MultiplyMod(kind, base, base);
  }
  return result;
}

// `seeds` holds 1, 2, 4 or 8 words for a congruential engine, 32-bit words of any number for
// mt19937, 4 for xoshiro256++, 2 for xoshiro128++, and the key and the counter's upper half for
// Philox. Returns false for another count.
bool Seed(Engine& engine, EngineKind kind, const uint64_t* seeds, size_t count, uint64_t side);

constexpr uint64_t kLongestSkip = uint64_t{1} << 63;

// Takes time logarithmic in `count`, which is at most kLongestSkip.
void Skip(cpu::Target target, Engine& engine, uint64_t count);

// Keeps the values at `first`, `first + stride` and so on of a congruential engine.
void Leapfrog(Engine& engine, uint32_t first, uint32_t stride);

}  // namespace immintrin::rng
