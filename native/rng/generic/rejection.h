// A rejection sampler needs any number of draws for one result, yet a result must take one engine
// value, or no fill could be split. So draw j at a position is that value XOR the SplitMix64 hash
// of (seed, position, j): as uniform as the engine's value, and independent of the other draws. A
// 64-bit engine's draw 0 is the value alone.

struct Draws {
  U64 word, side;
  bool bare;

  IMMINTRIN_INLINE U64 Get(uint64_t j) const {
    if (j == 0 && bare) return word;
    U64 x = side + j * kDrawStep;
    x = (x ^ (x >> 30)) * kMixFirst;
    x = (x ^ (x >> 27)) * kMixSecond;
    return word ^ x ^ (x >> 31);
  }
};

// A sampler's Try uses draws 0 and 1, and each further try starts two draws on.
struct Trial {
  U64 value;
  unsigned rejected;  // a bit for each lane
};

constexpr unsigned kAllLanes = (1U << kLanes64) - 1;

// Where the draws of a second use of the same positions start, clear of any run of tries.
constexpr uint64_t SideOfUse(uint64_t side, uint64_t use) { return side + (use << 32) * kDrawStep; }

IMMINTRIN_INLINE U64 SidesFrom(uint64_t side) {
  U64 steps{};
  for (size_t lane = 0; lane < kLanes64; ++lane) steps[lane] = lane * kPositionStep;
  return steps + side;
}

// Goes through a chunk a vector at a time, with the draws of one use.
struct Cursor {
  IMMINTRIN_INLINE Cursor(const Chunk& chunk, uint64_t use)
      : values(chunk.values),
        count(chunk.count),
        bare(chunk.full_words && use == 0),
        sides(SidesFrom(SideOfUse(chunk.side, use))) {}

  IMMINTRIN_INLINE bool More() const { return i < count; }
  IMMINTRIN_INLINE Draws Here() const { return {Load<U64>(values + i), sides, bare}; }
  IMMINTRIN_INLINE void Next() {
    i += kLanes64;
    sides += kLanes64 * kPositionStep;
  }

  const uint64_t* values;
  size_t count, i = 0;
  bool bare;
  U64 sides;
};

// Lanes from `count` on are zero.
IMMINTRIN_INLINE F64 Gather(const uint64_t* values, const uint16_t* places, size_t count) {
  U64 lanes{};
  for (size_t lane = 0; lane < kLanes64 && lane < count; ++lane) lanes[lane] = values[places[lane]];
  return As<F64>(lanes);
}

// Tries every position once, then gathers the rejected ones into full vectors until none is left.
// `given` may be one array of doubles, with a parameter for each position, which Try then takes
// too.
template <class Sampler, class... Given>
__attribute__((noinline)) void Sample(const Sampler& shared, const Chunk& chunk, uint64_t* results,
                                      uint64_t use = 0, const Given*... given) {
  const Sampler sampler = shared;
  const size_t count = chunk.count;
  const bool bare = chunk.full_words && use == 0;
  uint64_t side = SideOfUse(chunk.side, use);
  uint16_t pending[kChunkLength + kLanes64];
  size_t left = 0;
  U64 sides = SidesFrom(side);
  for (size_t group = 0; group < count; group += 64) {
    const size_t length = std::min<size_t>(64, count - group);
    uint64_t rejected = 0;
    for (size_t i = 0; i < length; i += kLanes64) {
      const Trial trial = sampler.Try({Load<U64>(chunk.values + group + i), sides, bare},
                                      Load<F64>(given + group + i)...);
      Store(results + group + i, trial.value);
      rejected |= uint64_t{trial.rejected} << i;
      sides += kLanes64 * kPositionStep;
    }
    for (rejected &= UINT64_MAX >> (64 - length); rejected != 0; rejected &= rejected - 1) {
      pending[left++] = static_cast<uint16_t>(group + __builtin_ctzll(rejected));
    }
  }

  while (left > 0) {
    side += 2 * kDrawStep;
    uint64_t words[kChunkLength + kLanes64], retry_sides[kChunkLength + kLanes64];
    uint8_t rejected[kChunkLength / kLanes64];
    for (size_t i = 0; i < left; ++i) {
      words[i] = chunk.values[pending[i]];
      retry_sides[i] = side + pending[i] * kPositionStep;
    }
    Store(words + left, U64{});
    Store(retry_sides + left, U64{});
    for (size_t i = 0; i < left; i += kLanes64) {
      const Trial trial = sampler.Try({Load<U64>(words + i), Load<U64>(retry_sides + i), false},
                                      Gather(given, pending + i, left - i)...);
      Store(words + i, trial.value);
      rejected[i / kLanes64] = static_cast<uint8_t>(trial.rejected);
    }
    size_t kept = 0;
    for (size_t i = 0; i < left; ++i) {
      results[pending[i]] = words[i];
      pending[kept] = pending[i];
      kept += (rejected[i / kLanes64] >> (i % kLanes64)) & 1;
    }
    left = kept;
  }
}
