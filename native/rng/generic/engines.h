// Each engine's Run makes whole blocks and hands every batch, in order, to `sink.Put`. The state is
// copied to local variables, where the sink's stores cannot alias it.

struct PrimeEngine {
  using Batch = Narrow<31>;
  static constexpr size_t kVectors = Congruential::kBlock / kLanes32;

  // 2^31 is 1 modulo the prime, so the bits above the 31st add to those below. The factor comes
  // doubled, which puts that boundary between the halves of each product.
  static IMMINTRIN_INLINE U32 Multiply(U32 x, U64 doubled) {
    const U64 even = MulEven(As<U64>(x), doubled), odd = MulEven(As<U64>(x) >> 32, doubled);
    const U32 high = As<U32>(even >> 32 | (odd & ~uint64_t{UINT32_MAX}));
    const U32 low = As<U32>((even & UINT32_MAX) | odd << 32);
    const U32 sum = high + (low >> 1);
    return (sum & kPrime) + (sum >> 31);
  }

  template <class Sink>
  static IMMINTRIN_INLINE void Run(Engine& engine, size_t blocks, Sink& sink) {
    uint32_t values[Congruential::kBlock];
    const U64 doubled = Splat(2 * Spread(engine, EngineKind::kRand, values));
    U32 x[kVectors];
    __builtin_memcpy(x, values, sizeof x);
    for (; blocks > 0; --blocks) {
#pragma GCC unroll 4
      for (U32& vector : x) {
        sink.Put(Batch{vector});
        vector = Multiply(vector, doubled);
      }
    }
    __builtin_memcpy(values, x, sizeof x);
    std::copy_n(values, Congruential::kLanes, engine.congruential.next);
  }

  // Writes out the engine's next block, and returns the factor from one block to the next.
  template <class Value>
  static IMMINTRIN_INLINE uint64_t Spread(const Engine& engine, EngineKind kind, Value* values) {
    uint64_t factor = 1;
    for (size_t t = 0; t < Congruential::kBlock; t += Congruential::kLanes) {
      for (size_t lane = 0; lane < Congruential::kLanes; ++lane) {
        values[t + lane] =
            static_cast<Value>(MultiplyMod(kind, engine.congruential.next[lane], factor));
      }
      factor = MultiplyMod(kind, factor, engine.congruential.multiplier);
    }
    return factor;
  }
};

struct Mcg59Engine {
  using Batch = Wide<59>;
  static constexpr size_t kVectors = Congruential::kBlock / kLanes64;

  // At the top of a lane, the wrap of the product is the reduction.
  template <class Sink>
  static IMMINTRIN_INLINE void Run(Engine& engine, size_t blocks, Sink& sink) {
    uint64_t values[Congruential::kBlock];
    const U64 factor = Splat(PrimeEngine::Spread(engine, EngineKind::kMcg59, values));
    U64 x[kVectors];
    for (size_t i = 0; i < kVectors; ++i) x[i] = Load<U64>(values + i * kLanes64) << Batch::kSpare;
    for (; blocks > 0; --blocks) {
#pragma GCC unroll 4
      for (size_t i = 0; i < kVectors; i += 2) {
        sink.Put(Batch{x[i], x[i + 1]});
        x[i] *= factor;
        x[i + 1] *= factor;
      }
    }
    for (size_t i = 0; i < Congruential::kLanes / kLanes64; ++i) {
      Store(engine.congruential.next + i * kLanes64, x[i] >> Batch::kSpare);
    }
  }
};

struct TwisterEngine {
  using Batch = Narrow<32>;
  static constexpr size_t kLength = Twister::kBlock, kMiddle = 397;

  static IMMINTRIN_INLINE U32 Temper(U32 y) {
    y ^= y >> 11;
    y ^= (y << 7) & 0x9d2c5680;
    y ^= (y << 15) & 0xefc60000;
    return y ^ (y >> 18);
  }

  static IMMINTRIN_INLINE U32 Twist(const uint32_t* at, const uint32_t* middle) {
    const U32 next = Load<U32>(at + 1);
    const U32 joined = next ^ ((Load<U32>(at) ^ next) & 0x80000000);
    return Load<U32>(middle) ^ (joined >> 1) ^ IfOdd(next, 0x9908b0df);
  }

  template <class Sink>
  static IMMINTRIN_INLINE void Step(uint32_t* at, const uint32_t* middle, Sink& sink) {
    const U32 twisted = Twist(at, middle);
    Store(at, twisted);
    sink.Put(Batch{Temper(twisted)});
  }

  template <class Sink>
  static IMMINTRIN_INLINE void Run(Engine& engine, size_t blocks, Sink& sink) {
    // The first new vector is repeated past the end, for the loads that wrap round.
    alignas(64) uint32_t words[kLength + kLanes32];
    __builtin_memcpy(words, engine.twister.words, sizeof(Twister));
    for (; blocks > 0; --blocks) {
      Store(words + kLength, Twist(words, words + kMiddle));
      size_t i = 0;
      for (; i + kMiddle < kLength; i += kLanes32) Step(words + i, words + i + kMiddle, sink);
      for (; i < kLength; i += kLanes32) Step(words + i, words + (i + kMiddle - kLength), sink);
    }
    __builtin_memcpy(engine.twister.words, words, sizeof(Twister));
  }
};

// Blackman and Vigna's xoshiro++, on vector i of each word of the state.
template <int kShift, int kTurn, int kLastTurn, class Vector, size_t kVectors>
IMMINTRIN_INLINE Vector StepXoshiro(Vector (&s)[4][kVectors], size_t i) {
  const Vector a = s[0][i], b = s[1][i], c = s[2][i], d = s[3][i];
  s[0][i] = As<Vector>(Xor3(As<U64>(a), As<U64>(b), As<U64>(d)));
  s[1][i] = As<Vector>(Xor3(As<U64>(b), As<U64>(a), As<U64>(c)));
  s[2][i] = As<Vector>(Xor3(As<U64>(b << kShift), As<U64>(a), As<U64>(c)));
  s[3][i] = RotateLeft<kTurn>(b ^ d);
  return RotateLeft<kLastTurn>(a + d) + a;
}

struct Xoshiro128Engine {
  using Batch = Narrow<32>;
  static constexpr size_t kVectors = Xoshiro128::kLanes / kLanes32;

  template <class Sink>
  static IMMINTRIN_INLINE void Run(Engine& engine, size_t blocks, Sink& sink) {
    U32 s[4][kVectors];
    __builtin_memcpy(s, engine.xoshiro128.words, sizeof s);
    for (; blocks > 0; --blocks) {
#pragma GCC unroll 8
      for (size_t i = 0; i < 2 * kVectors; ++i)
        sink.Put(Batch{StepXoshiro<9, 11, 7>(s, i % kVectors)});
    }
    __builtin_memcpy(engine.xoshiro128.words, s, sizeof s);
  }
};

struct XoshiroEngine {
  using Batch = Wide<64>;
  static constexpr size_t kVectors = Xoshiro::kLanes / kLanes64;

  static IMMINTRIN_INLINE U64 Step(U64 (&s)[4][kVectors], size_t i) {
    return StepXoshiro<17, 45, 23>(s, i);
  }

  template <class Sink>
  static IMMINTRIN_INLINE void Run(Engine& engine, size_t blocks, Sink& sink) {
    U64 s[4][kVectors];
    __builtin_memcpy(s, engine.xoshiro.words, sizeof s);
    for (; blocks > 0; --blocks) {
#pragma GCC unroll 4
      for (size_t i = 0; i < 2 * kVectors; i += 2) {
        sink.Put(Batch{Step(s, i % kVectors), Step(s, (i + 1) % kVectors)});
      }
    }
    __builtin_memcpy(engine.xoshiro.words, s, sizeof s);
  }
};

// Salmon, Moraes, Dror and Shaw's Philox4x32-10. Each word of a counter has the low half of a lane,
// where the multiplication wants it, and the high halves hold leftovers that nothing reads.
struct PhiloxEngine {
  using Batch = Wide<64>;
  static constexpr size_t kRounds = 10;
  static constexpr size_t kCounters = Philox::kBlock / 2;
  // One vector's rounds wait on each other, so several run side by side.
  static constexpr size_t kWays = 4;

  static IMMINTRIN_INLINE void Round(U64 (&c)[4], const U64 (&key)[2]) {
    const U64 first = MulEven(c[0], Splat(uint64_t{0xd2511f53}));
    const U64 second = MulEven(c[2], Splat(uint64_t{0xcd9e8d57}));
    c[0] = SwapHalves(second) ^ (c[1] ^ key[0]);
    c[1] = second;
    c[2] = SwapHalves(first) ^ (c[3] ^ key[1]);
    c[3] = first;
  }

  template <class Sink>
  static IMMINTRIN_INLINE void Run(Engine& engine, size_t blocks, Sink& sink) {
    const Philox state = engine.philox;
    engine.philox.block += blocks;
    U64 keys[kRounds][2];
    for (size_t round = 0; round < kRounds; ++round) {
      keys[round][0] = Splat(state.key + round * 0x9e3779b9);
      keys[round][1] = Splat((state.key >> 32) + round * 0xbb67ae85);
    }
    // Interleave works within each 128 bits, and this order of the counters undoes that.
    U64 order{};
    for (size_t lane = 0; lane < kLanes64; ++lane) order[lane] = lane / 2 + lane % 2 * kLanes64 / 2;

    for (size_t done = 0; done < blocks * kCounters; done += kWays * kLanes64) {
      const uint64_t counter = state.block * kCounters + done;
      U64 ways[kWays][4];
      IMMINTRIN_UNROLL
      for (size_t way = 0; way < kWays; ++way) {
        ways[way][0] = Splat(counter) + (order + way * kLanes64);
        ways[way][1] = Splat(counter >> 32);
        ways[way][2] = Splat(state.counter_high);
        ways[way][3] = Splat(state.counter_high >> 32);
      }
      IMMINTRIN_UNROLL
      for (const auto& key : keys) {
        IMMINTRIN_UNROLL
        for (auto& c : ways) Round(c, key);
      }
      IMMINTRIN_UNROLL
      for (const auto& c : ways) {
        const WordPair values =
            Interleave((c[0] & UINT32_MAX) | c[1] << 32, (c[2] & UINT32_MAX) | c[3] << 32);
        sink.Put(Batch{values.first, values.second});
      }
    }
  }
};
