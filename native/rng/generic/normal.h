// The inverse normal CDF. With r = u (1 - u), z / (u - 1/2) has only a logarithmic singularity at
// r = 0, which one rational function follows down to r = 2^-8. That serves 99.2% of the values with
// no table, logarithm or branch. The rest are set aside and done together from the exact integers.

constexpr double kCentreEdge = 0x1p-8;

// The z with a share p of the distribution above it, for p from 2^-65 to the edge.
IMMINTRIN_INLINE F64 UpperTail(F64 p) {
  const F64 s = Sqrt(-Log(p));
  return Evaluate(kTailTop, s) / Evaluate(kTailBottom, s);
}

// Takes p as minus the share below z, or as the share above it.
IMMINTRIN_INLINE F64 SignedTail(F64 p) {
  const U64 sign = As<U64>(p) & (uint64_t{1} << 63);
  return As<F64>(As<U64>(UpperTail(Abs(p))) ^ sign);
}

// One pass over several vectors: z from q = u - 1/2 and r, and a bit for each lane in a tail.
template <class Vector, size_t kWays>
struct Centre {
  Vector q[kWays], r[kWays], z[kWays];

  IMMINTRIN_INLINE void Set(size_t way, F64 u) {
    q[way] = u - 0.5;
    r[way] = 0.25 - q[way] * q[way];
  }

  // From 31 bits. A float cannot resolve 1 - u from u, so both come from the integer.
  IMMINTRIN_INLINE void Set(size_t way, U32 x) {
    const F32 below = ToFloat(x), above = ToFloat(x ^ 0x7fffffff);
    q[way] = (below - above) * 0x1p-32F;
    r[way] = below * above * 0x1p-62F;
  }

  template <class Real, size_t kTerms>
  IMMINTRIN_INLINE uint64_t Solve(const Real (&top)[kTerms], const Real (&bottom)[kTerms]) {
    uint64_t outside = 0;
    IMMINTRIN_UNROLL
    for (size_t way = 0; way < kWays; ++way) {
      const uint64_t lanes = LessBits(r[way], Splat(static_cast<Real>(kCentreEdge)));
      outside |= lanes << (way * kBytes / sizeof(Real));
    }
    Vector divisors[kWays];
    Evaluate(top, r, z);
    IMMINTRIN_UNROLL
    for (size_t way = 0; way < kWays; ++way) z[way] *= q[way];
    Evaluate(bottom, r, divisors);
    IMMINTRIN_UNROLL
    for (size_t way = 0; way < kWays; ++way) z[way] /= divisors[way];
    return outside;
  }
};

// For samplers that need a normal in the middle of other work.
IMMINTRIN_INLINE F64 NormalOf(U64 word) {
  Centre<F64, 1> centre;
  centre.Set(0, UnitOf(word));
  if (centre.Solve(kCentreTop, kCentreBottom) == 0) return centre.z[0];
  const F64 p = Select(Less(centre.q[0], F64{}), -PositiveUnitOf(word), PositiveUnitOf(~word));
  return Select(Less(centre.r[0], Splat(kCentreEdge)), SignedTail(p), centre.z[0]);
}

// Turns chunks of engine values into normals. It is not fused with the engine, since it needs all
// the registers for itself.
template <class Real, class Batch>
class Normals {
 public:
  IMMINTRIN_INLINE Normals(Real mean, Real deviation) : mean_(mean), deviation_(deviation) {}

  __attribute__((noinline)) void Convert(const Batch* batches, size_t count, uint8_t* out) {
    // Every group is noted, and the note kept only if it is needed: a branch would be mispredicted.
    struct {
      size_t first;
      uint64_t lanes;
    } notes[kChunkLength / kLanes32];
    size_t noted = 0;
    for (size_t i = 0; i < count;) {
      const bool whole = i + kGroup <= count;
      uint8_t* const at = out + i * kLanes32 * sizeof(Real);
      const uint64_t lanes = whole ? Group<kGroup>(batches + i, at) : Group<1>(batches + i, at);
      notes[noted] = {i * kLanes32, lanes};
      noted += lanes != 0 ? 1 : 0;
      i += whole ? kGroup : 1;
    }

    size_t waiting = waiting_;
    for (size_t i = 0; i < noted;) {
      uint64_t& lanes = notes[i].lanes;
      const size_t index = notes[i].first + __builtin_ctzll(lanes);
      shares_[waiting] = TailShare(batches[index / kLanes32].Value(index % kLanes32));
      places_[waiting++] = out + index * sizeof(Real);
      lanes &= lanes - 1;
      i += lanes == 0 ? 1 : 0;
    }
    waiting_ = waiting;
    if (waiting >= kMostWaiting) FinishTails();
  }

  __attribute__((noinline)) void FinishTails() {
    const size_t count = waiting_;
    waiting_ = 0;
    Store(shares_ + count, Splat(kCentreEdge));
    for (size_t i = 0; i < count; i += kLanes64) {
      Store(shares_ + i, SignedTail(Load<F64>(shares_ + i)));
    }
    for (size_t i = 0; i < count; ++i) {
      Store(places_[i], mean_ + deviation_ * static_cast<Real>(shares_[i]));
    }
  }

 private:
  static constexpr bool kFloat = std::is_same_v<Real, float>;
  static constexpr size_t kGroup = kFloat ? 4 : 2;  // four vectors
  static constexpr size_t kMostWaiting = 32;

  // Negative for the lower tail. An x of 0 counts as 1/2.
  static IMMINTRIN_INLINE double TailShare(uint64_t x) {
    const uint64_t above = Batch::kModulus - x;
    // -x or `above`, by a mask, because the compiler would branch on what is a coin toss. Modulo
    // 2^64 the two are the same.
    const uint64_t lower = 0 - uint64_t{x <= above};
    const auto count = static_cast<int64_t>(above - (lower & Batch::kModulus));
    return (x == 0 ? -0.5 : static_cast<double>(count)) * Batch::kUnit;
  }

  template <size_t kBatches>
  IMMINTRIN_INLINE uint64_t Group(const Batch* batches, uint8_t* out) const {
    const Real mean = mean_, deviation = deviation_;
    constexpr size_t kWays = kFloat ? kBatches : 2 * kBatches;
    Centre<decltype(Splat(mean)), kWays> centre;
    uint64_t outside = 0;
    if constexpr (kFloat) {
      IMMINTRIN_UNROLL
      for (size_t i = 0; i < kBatches; ++i) centre.Set(i, batches[i].Top31());
      outside = centre.Solve(kFloatCentreTop, kFloatCentreBottom);
    } else {
      IMMINTRIN_UNROLL
      for (size_t i = 0; i < kBatches; ++i) {
        const DoublePair u = batches[i].Units();
        centre.Set(2 * i, u.first);
        centre.Set(2 * i + 1, u.second);
      }
      outside = centre.Solve(kCentreTop, kCentreBottom);
    }
    IMMINTRIN_UNROLL
    for (size_t i = 0; i < kWays; ++i)
      StoreResults(out + i * kBytes, mean + deviation * centre.z[i]);
    return outside;
  }

  Real mean_, deviation_;
  size_t waiting_ = 0;
  double shares_[kMostWaiting + kChunkLength + kLanes64];
  uint8_t* places_[kMostWaiting + kChunkLength];
};
