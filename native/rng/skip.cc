#include <algorithm>

#include "rng/engine.h"
#include "rng/kernels.h"
#include "rng/polynomial.h"

namespace immintrin::rng {
namespace {

// Up to about here, stepping through the blocks is quicker than a polynomial jump.
constexpr uint64_t kLongestWalk = 16384;

void Walk(cpu::Target target, Engine& engine, size_t blocks) {
  KernelsFor(target).blocks(engine, Form::kNothing, {}, blocks, nullptr);
}

void JumpTwister(cpu::Target target, Engine& engine, uint64_t blocks) {
  constexpr size_t kLength = Twister::kBlock;
  const Polynomial jump = TwisterJump(blocks * kLength);
  Twister sum{};
  // The state after i steps is the 624 words that start i words along.
  uint32_t window[2 * kLength];
  for (size_t first = 0; first < kTwisterDegree; first += kLength) {
    std::copy_n(engine.twister.words, kLength, window);
    Walk(target, engine, 1);
    std::copy_n(engine.twister.words, kLength, window + kLength);
    for (size_t i = 0; i < kLength; ++i) {
      if (!jump.Has(first + i)) continue;
      for (size_t j = 0; j < kLength; ++j) sum.words[j] ^= window[i + j];
    }
  }
  engine.twister = sum;
}

// A block is two steps. Squaring the step matrix keeps its characteristic polynomial over GF(2), so
// the same polynomial serves for blocks. `state` is a part of `engine`.
template <class Word>
void JumpXoshiro(cpu::Target target, Engine& engine, XoshiroOf<Word>& state,
                 const Polynomial& jump) {
  constexpr size_t kDegree = 32 * sizeof(Word);
  XoshiroOf<Word> sum{};
  for (size_t i = 0; i < kDegree; ++i, Walk(target, engine, 1)) {
    if (!jump.Has(i)) continue;
    for (size_t word = 0; word < 4; ++word) {
      for (size_t lane = 0; lane < XoshiroOf<Word>::kLanes; ++lane) {
        sum.words[word][lane] ^= state.words[word][lane];
      }
    }
  }
  state = sum;
}

void JumpCongruential(EngineKind kind, Congruential& state, uint64_t blocks) {
  constexpr uint64_t kRounds = Congruential::kBlock / Congruential::kLanes;
  const uint64_t factor = PowerMod(kind, state.multiplier, blocks * kRounds);
  for (uint64_t& value : state.next) value = MultiplyMod(kind, value, factor);
}

}  // namespace

void Skip(cpu::Target target, Engine& engine, uint64_t count) {
  const uint64_t length = BlockLength(engine.kind);
  const uint64_t end = engine.used + count;
  engine.side += count * kPositionStep;
  engine.used = static_cast<uint32_t>(end % length);
  const uint64_t blocks = end / length;
  if (blocks == 0) return;
  if (IsCongruential(engine.kind)) {
    JumpCongruential(engine.kind, engine.congruential, blocks);
  } else if (engine.kind == EngineKind::kPhilox) {
    engine.philox.block += blocks;
  } else if (blocks <= kLongestWalk) {
    Walk(target, engine, blocks);
  } else if (engine.kind == EngineKind::kMt19937) {
    JumpTwister(target, engine, blocks);
  } else if (engine.kind == EngineKind::kXoshiro) {
    JumpXoshiro(target, engine, engine.xoshiro, XoshiroJump(blocks));
  } else {
    JumpXoshiro(target, engine, engine.xoshiro128, Xoshiro128Jump(blocks));
  }
}

void Leapfrog(Engine& engine, uint32_t first, uint32_t stride) {
  constexpr uint64_t kLanes = Congruential::kLanes;
  const Congruential before = engine.congruential;
  for (uint64_t lane = 0; lane < kLanes; ++lane) {
    const uint64_t t = uint64_t{engine.used} + first + lane * stride;
    engine.congruential.next[lane] = MultiplyMod(
        engine.kind, before.next[t % kLanes], PowerMod(engine.kind, before.multiplier, t / kLanes));
  }
  engine.congruential.multiplier = PowerMod(engine.kind, before.multiplier, stride);
  engine.used = 0;
}

}  // namespace immintrin::rng
