// Counts whose parameter differs from lane to lane: Poisson, binomial and hypergeometric. A lane
// with few likely values is found by inversion, and any other by Stadlober's ratio of uniforms.

// LogPoisson, for any k and a mean for each lane.
IMMINTRIN_INLINE F64 LogCell(F64 next, F64 excess, F64 mean) {
  F64 rest = StirlingRest(next);
  if (Bits(Less(next, Splat(7.5))) != 0) {
    for (size_t k = std::size(kStirlingRests); k > 0; --k) {
      rest = Select(Less(next, Splat(static_cast<double>(k) + 0.5)), Splat(kStirlingRests[k - 1]),
                    rest);
    }
  }
  return excess - (next - 0.5) * Log1p(excess / mean) - rest;
}

// Each of the three laws has chances in proportion to those of 1, 2 or 4 Poisson counts, the cells
// of a table. The first cell is k itself, and they rise and fall with k in turn.
template <size_t kCells>
struct Hat {
  F64 starts[kCells], means[kCells];  // each cell's count when k is 0, and its mean
  F64 most, whole{}, width{}, top{};

  IMMINTRIN_INLINE Hat& Fit(F64 variance, F64 mode) {
    whole = WholeOf(means[0]);
    // 2 sqrt(2 / e), and 3 - 2 sqrt(3 / e).
    width = 1.7155277699214135 * Sqrt(variance + 0.5) + 0.8989161620588988;
    top = LogWeight(WholeOf(mode));
    return *this;
  }

  IMMINTRIN_INLINE F64 LogWeight(F64 k) const {
    F64 sum{};
    IMMINTRIN_UNROLL
    for (size_t cell = 0; cell < kCells; ++cell) {
      const double sign = cell % 2 == 0 ? 1 : -1;
      sum += LogCell((starts[cell] + sign * k) + 1.0, sign * (k - means[0]) + 1.0, means[cell]);
    }
    return sum;
  }

  IMMINTRIN_INLINE Trial Try(const Draws& draws) const {
    const F64 u = PositiveUnitOf(draws.Get(0));
    const F64 offset = ((means[0] - whole) + 0.5) + width * (UnitOf(draws.Get(1)) - 0.5) / u;
    const F64 k = whole + Floor(offset);
    const Mask possible =
        Less(Abs(offset), Splat(0x1p50)) & Less(Splat(-1.0), k) & Less(k, most + 1.0);
    return TrialOf(k, possible & Less(2.0 * Log(u), LogWeight(Select(possible, k, whole)) - top));
  }
};

// A law has `Small`, the lanes for inversion; `First`, their chance of 0; `Ratio`, the chance of
// k + 1 over that of k; and `MakeHat` for the other lanes.
template <class Law>
IMMINTRIN_INLINE Trial TryCount(const Law& law, const Draws& draws) {
  const Mask small = law.Small();
  if (Bits(small) == 0) return law.MakeHat().Try(draws);

  F64 u = UnitOf(draws.Get(0)), chance = law.First(), count{};
  Mask going = small & Not(Less(u, chance));
  // What rounding leaves of the sum of the chances is rejected.
  for (size_t k = 0; k < kLongestInversion && Bits(going) != 0; ++k) {
    u -= chance;
    chance *= law.Ratio(static_cast<double>(k));
    count = Select(going, count + 1.0, count);
    going &= Not(Less(u, chance));
  }
  if (Bits(small) == kAllLanes) return {As<U64>(count), Bits(going)};
  const Trial other = law.MakeHat().Try(draws);
  return {As<U64>(Select(small, count, As<F64>(other.value))),
          Bits(going) | (other.rejected & ~Bits(small))};
}

struct PoissonLanes {
  F64 mean;

  IMMINTRIN_INLINE Mask Small() const { return Less(mean, Splat(kLeastRejectionMean)); }
  IMMINTRIN_INLINE F64 First() const { return Exp(-mean); }
  IMMINTRIN_INLINE F64 Ratio(double k) const { return mean * (1 / (k + 1)); }
  IMMINTRIN_INLINE Hat<1> MakeHat() const {
    return Hat<1>{{F64{}}, {mean}, Splat(kLargest)}.Fit(mean, mean);
  }
};

struct PoissonSampler {
  IMMINTRIN_INLINE Trial Try(const Draws& draws, F64 mean) const {
    // Beyond this, the normal's CDF is within 1e-8.
    const Mask huge = Less(Splat(0x1p51), mean);
    const Trial trial = TryCount(PoissonLanes{Select(huge, F64{}, mean)}, draws);
    if (Bits(huge) == 0) return trial;
    const F64 limit = WholeOf(mean + (Sqrt(mean) * NormalOf(draws.Get(0)) + 0.5));
    return {As<U64>(Select(huge, limit, As<F64>(trial.value))), trial.rejected};
  }
};

// A Poisson count whose mean is a gamma.
void NegativeBinomial(double successes, double p, const Chunk& chunk, uint64_t* results) {
  alignas(64) uint64_t means[kChunkLength];
  // The odds of a denormal p are beyond the range, so a part of them is applied later.
  const double later = p < 1e-300 ? 0x1p100 : 1;
  Gamma(successes, (1 - p) / (p * later), chunk, means);
  for (size_t i = 0; i < chunk.count; i += kLanes64) {
    Store(means + i, Min(Load<F64>(means + i) * later, Splat(kLargest)));
  }
  Sample(PoissonSampler{}, chunk, results, 2, means);
}

// For p up to 1/2. `rate` is -log(1 - p).
struct BinomialLanes {
  F64 trials;
  double p, rate;

  IMMINTRIN_INLINE Mask Small() const { return Less(trials * p, Splat(kLeastRejectionMean)); }
  IMMINTRIN_INLINE F64 First() const { return Exp(trials * -rate); }
  IMMINTRIN_INLINE F64 Ratio(double k) const { return (trials - k) * (p / ((1 - p) * (k + 1))); }
  IMMINTRIN_INLINE Hat<2> MakeHat() const {
    const F64 mean = trials * p;
    return Hat<2>{{F64{}, trials}, {mean, trials - mean}, trials}.Fit(mean * (1 - p), mean + p);
  }
};

struct BinomialSampler {
  double p, rate;

  IMMINTRIN_INLINE Trial Try(const Draws& draws, F64 trials) const {
    return TryCount(BinomialLanes{trials, p, rate}, draws);
  }
};

// How many of `drawn` items are among the `good` of `total`. Neither is more than half of the
// total.
struct UrnLanes {
  // The products of so many factors below 2^53 stay in range.
  static constexpr size_t kMostFactors = 16;
  F64 drawn;
  double good, total;

  IMMINTRIN_INLINE F64 Most() const { return Min(drawn, Splat(good)); }
  IMMINTRIN_INLINE F64 Neither() const { return (total - good) - drawn; }
  IMMINTRIN_INLINE Mask Small() const { return Less(Most(), Splat(kMostFactors + 0.5)); }

  IMMINTRIN_INLINE F64 First() const {
    const F64 most = Most(), others = Neither() + most;
    F64 top = Splat(1.0), bottom = top;
    for (size_t step = 0; step < kMostFactors; ++step) {
      const auto j = static_cast<double>(step);
      const Mask counts = Less(Splat(j), most);
      if (Bits(counts) == 0) break;
      top = Select(counts, top * (others - j), top);
      bottom = Select(counts, bottom * (total - j), bottom);
    }
    return top / bottom;
  }

  IMMINTRIN_INLINE F64 Ratio(double k) const {
    return (drawn - k) * ((good - k) / (k + 1)) / (Neither() + (k + 1));
  }

  IMMINTRIN_INLINE Hat<4> MakeHat() const {
    const F64 left = total - drawn;
    const double share = good / total, rest = (total - good) / total;
    return Hat<4>{{F64{}, drawn, Neither(), Splat(good)},
                  {drawn * share, drawn * rest, left * rest, left * share},
                  Most()}
        .Fit(drawn * (share * rest) * (left / (total - 1)),
             (drawn + 1.0) * ((good + 1) / (total + 2)));
  }
};

// It takes any urn to one of the kind above, and that one's count back.
struct UrnSampler {
  double good, bad;

  IMMINTRIN_INLINE UrnLanes Reduce(F64 drawn) const {
    return {Min(drawn, (good + bad) - drawn), std::min(good, bad), good + bad};
  }

  IMMINTRIN_INLINE F64 Restore(F64 count, F64 drawn) const {
    const F64 reduced = Reduce(drawn).drawn;
    const F64 found = good > bad ? reduced - count : count;
    return Select(Less(reduced, drawn), good - found, found);
  }

  IMMINTRIN_INLINE Trial Try(const Draws& draws, F64 drawn) const {
    const Trial trial = TryCount(Reduce(drawn), draws);
    return {As<U64>(Restore(As<F64>(trial.value), drawn)), trial.rejected};
  }
};

// With one urn for all, a small mean has a table, and a large one a hat that is made once.
void Hypergeometric(double good, double bad, double drawn, const Chunk& chunk, uint64_t* results) {
  const UrnSampler urn{good, bad};
  const UrnLanes lanes = urn.Reduce(Splat(drawn));
  if (lanes.drawn[0] * lanes.good > kLeastRejectionMean * lanes.total) {
    Sample(lanes.MakeHat(), chunk, results);
  } else {
    double cdf[kLongestInversion + kInversionStride], sum = 0, weight = 1;
    size_t length = 0;
    for (; length < kLongestInversion && sum + weight > sum; ++length) {
      cdf[length] = sum += weight;
      weight *= lanes.Ratio(static_cast<double>(length))[0];
    }
    for (size_t k = 0; k < length; ++k) cdf[k] /= sum;
    Search(cdf, length, chunk, results);
  }
  for (size_t i = 0; i < chunk.count; i += kLanes64) {
    Store(results + i, Abs(urn.Restore(Load<F64>(results + i), Splat(drawn))));
  }
}
