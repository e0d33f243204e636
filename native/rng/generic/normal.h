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

struct Centre {
  F64 z;
  Mask outside;
};

IMMINTRIN_INLINE Centre CentreOf(F64 u) {
  const F64 q = u - 0.5;
  const F64 r = 0.25 - q * q;
  return {q * Evaluate(kCentreTop, r) / Evaluate(kCentreBottom, r), Less(r, Splat(kCentreEdge))};
}

// For samplers that need a normal in the middle of other work.
IMMINTRIN_INLINE F64 NormalOf(U64 word) {
  const F64 u = UnitOf(word);
  const Centre centre = CentreOf(u);
  if (Bits(centre.outside) == 0) return centre.z;
  const F64 p = Select(Less(u, Splat(0.5)), -PositiveUnitOf(word), PositiveUnitOf(~word));
  return Select(centre.outside, SignedTail(p), centre.z);
}

// The batches of one chunk that have a value in a tail.
template <class Batch>
struct Tails {
  static constexpr size_t kMost = kChunkLength / kLanes32;
  Batch batches[kMost];
  uint8_t* places[kMost];
  unsigned lanes[kMost];
};

// Negative for the lower tail. An x of 0 counts as 1/2.
template <class Batch>
IMMINTRIN_INLINE double TailShare(uint64_t x) {
  const uint64_t above = Batch::kModulus - x;
  const auto count = static_cast<int64_t>(x <= above ? 0 - x : above);
  return (x == 0 ? -0.5 : static_cast<double>(count)) * Batch::kUnit;
}

template <class Real, class Batch>
__attribute__((noinline)) void FinishTails(const Tails<Batch>& tails, size_t count, Real mean,
                                           Real deviation) {
  double values[kChunkLength + kLanes64];
  uint8_t* places[kChunkLength];
  size_t total = 0;
  for (size_t i = 0; i < count; ++i) {
    for (unsigned lanes = tails.lanes[i]; lanes != 0; lanes &= lanes - 1) {
      const size_t lane = __builtin_ctz(lanes);
      values[total] = TailShare<Batch>(tails.batches[i].Value(lane));
      places[total++] = tails.places[i] + lane * sizeof(Real);
    }
  }
  Store(values + total, Splat(kCentreEdge));
  for (size_t i = 0; i < total; i += kLanes64) Store(values + i, SignedTail(Load<F64>(values + i)));
  for (size_t i = 0; i < total; ++i) {
    Store(places[i], mean + deviation * static_cast<Real>(values[i]));
  }
}

template <class Real, class Batch>
struct NormalSink {
  Output out;
  Real mean, deviation;
  Tails<Batch>& tails;
  size_t count;

  // A float cannot resolve 1 - u from u, so both come from the integer.
  IMMINTRIN_INLINE unsigned PutFloats(U32 x) {
    const F32 below = ToFloat(x), above = ToFloat(x ^ 0x7fffffff);
    const F32 q = (below - above) * 0x1p-32F;
    const F32 r = below * above * 0x1p-62F;
    const F32 z = q * Evaluate(kFloatCentreTop, r) / Evaluate(kFloatCentreBottom, r);
    out.Write(mean + deviation * z);
    return LessBits(r, Splat(static_cast<float>(kCentreEdge)));
  }

  IMMINTRIN_INLINE unsigned PutDoubles(F64 u) {
    const Centre centre = CentreOf(u);
    out.Write(mean + deviation * centre.z);
    return Bits(centre.outside);
  }

  // Every batch is noted, and the note kept only if it is needed: a branch would be mispredicted.
  IMMINTRIN_INLINE void Put(const Batch& batch) {
    tails.batches[count] = batch;
    tails.places[count] = out.at;
    unsigned lanes = 0;
    if constexpr (std::is_same_v<Real, float>) {
      lanes = PutFloats(batch.Top31());
    } else {
      const DoublePair u = batch.Units();
      lanes = PutDoubles(u.first);
      lanes |= PutDoubles(u.second) << kLanes64;
    }
    tails.lanes[count] = lanes;
    count += lanes != 0 ? 1 : 0;
  }
};
