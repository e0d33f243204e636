// Poisson and binomial counts, as doubles: by inversion for a small mean, and otherwise by
// Hörmann's transformed rejection (PTRS and BTRS).

constexpr double kLeastRejectionMean = 32;

// A mean below that leaves less than 2^-53 beyond 90.
constexpr size_t kLongestInversion = 128, kInversionStride = 4;

// Counts the entries of `cdf` that a uniform reaches. The table has room for a stride more.
void Search(double* cdf, size_t length, const Chunk& chunk, uint64_t* results) {
  std::fill_n(cdf + length, kInversionStride, 2.0);
  for (size_t i = 0; i < chunk.count; i += kLanes64) {
    const F64 u = UnitOf(Load<U64>(chunk.values + i));
    F64 count{};
    unsigned found = 0;
    for (size_t k = 0; found != kAllLanes; k += kInversionStride) {
#pragma GCC unroll 4
      for (size_t j = 0; j < kInversionStride; ++j) {
        const Mask below = Less(u, Splat(cdf[k + j]));
        count += Select(below, F64{}, Splat(1.0));
        found = Bits(below);
      }
    }
    Store(results + i, count);
  }
}

// P(0) is `chance`, and P(k + 1) = P(k) (rate - slope k) / (k + 1) up to `most`.
void Invert(double chance, double rate, double slope, double most, const Chunk& chunk,
            uint64_t* results) {
  double cdf[kLongestInversion + kInversionStride];
  size_t length = 0;
  for (double sum = 0, k = 0; length < kLongestInversion && k < most && sum + chance > sum;
       k += 1) {
    cdf[length++] = sum += chance;
    chance *= (rate - slope * k) / (k + 1);
  }
  Search(cdf, length, chunk, results);
}

// What Stirling's formula leaves of the log of the gamma function.
IMMINTRIN_INLINE F64 StirlingRest(F64 x) {
  constexpr double kStirling[] = {1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680};
  const F64 inverse = 1.0 / x;
  return inverse * Evaluate(kStirling, inverse * inverse);
}

// log(P(k) sqrt(2 pi mean)) of a Poisson count, given next = k + 1 and next - mean. In this form of
// Stirling's series nothing large cancels. It is within 3e-11 from k = 6, and a mean of 32 leaves
// only 1e-8 of the chance below that.
IMMINTRIN_INLINE F64 LogPoisson(F64 next, F64 excess, double mean) {
  return excess - (next - 0.5) * Log1p(excess * (1 / mean)) - StirlingRest(next);
}

// A binomial's chances are proportional to those of two Poisson counts, of successes and failures.
struct CountSampler {
  double mean, whole;          // the mean, and its floor
  double a, b, centre, quick;  // the hat, and the share of it that is surely accepted
  double height;               // the hat's, in the scale of LogChance
  double trials;               // infinite for Poisson

  IMMINTRIN_INLINE F64 LogChance(F64 k) const {
    const F64 successes = LogPoisson(k + 1.0, (k - mean) + 1.0, mean);
    if (trials == INFINITY) return successes;
    return successes + LogPoisson((trials - k) + 1.0, (mean - k) + 1.0, trials - mean);
  }

  IMMINTRIN_INLINE Trial Try(const Draws& draws) const {
    const F64 u = UnitOf(draws.Get(0)) - 0.5, v = PositiveUnitOf(draws.Get(1));
    const F64 margin = 0.5 - Abs(u), inverse = 1.0 / margin;
    // The floor of the mean is added last, so that a huge one does not round the fraction away.
    const F64 k = whole + Floor((2 * a * inverse + b) * u + centre);
    Mask accepted = Less(Splat(0.07), margin) & Less(v, Splat(quick));
    if (Bits(accepted) != kAllLanes) {
      // A margin of 2^-24 already puts k a million standard deviations out.
      const Mask possible =
          Less(Splat(0x1p-24), margin) & Less(Splat(-1.0), k) & Less(k, Splat(trials + 1));
      accepted |= possible & Less(Log(v * height / (a * inverse * inverse + b)), LogChance(k));
    }
    return {As<U64>(k), Bits(accepted) ^ kAllLanes};
  }
};

IMMINTRIN_INLINE double WholePart(double x) { return static_cast<double>(static_cast<int64_t>(x)); }

void Poisson(double mean, const Chunk& chunk, uint64_t* results) {
  if (mean < kLeastRejectionMean) {
    return Invert(Exp(Splat(-mean))[0], mean, 0, INFINITY, chunk, results);
  }
  constexpr double kRootOfTwoPi = 2.5066282746310002;
  const double deviation = Sqrt(Splat(mean))[0];
  CountSampler s{};
  s.mean = mean;
  s.whole = WholePart(mean);
  s.b = 0.931 + 2.53 * deviation;
  s.a = -0.059 + 0.02483 * s.b;
  s.centre = mean - s.whole + 0.43;
  s.quick = 0.9277 - 3.6224 / (s.b - 2);
  s.height = (1.1239 + 1.1328 / (s.b - 3.4)) * kRootOfTwoPi * deviation;
  s.trials = INFINITY;
  Sample(s, chunk, results);
}

// For p up to 1/2.
void RareBinomial(double trials, double p, const Chunk& chunk, uint64_t* results) {
  const double mean = trials * p;
  if (mean < kLeastRejectionMean) {
    const double odds = p / (1 - p);
    return Invert(Exp(trials * Log1p(Splat(-p)))[0], trials * odds, odds, trials, chunk, results);
  }
  const double deviation = Sqrt(Splat(mean * (1 - p)))[0];
  CountSampler s{};
  s.mean = mean;
  s.whole = WholePart(mean);
  s.b = 1.15 + 2.53 * deviation;
  s.a = -0.0873 + 0.0248 * s.b + 0.01 * p;
  s.centre = mean - s.whole + 0.5;
  s.quick = 0.92 - 4.2 / s.b;
  s.trials = trials;
  const double mode = WholePart(mean + p);
  s.height = (2.83 + 5.1 / s.b) * deviation * Exp(s.LogChance(Splat(mode)))[0];
  Sample(s, chunk, results);
}

void Binomial(double trials, double p, const Chunk& chunk, uint64_t* results) {
  RareBinomial(trials, std::min(p, 1 - p), chunk, results);
  if (p <= 0.5) return;
  // Abs is for a number of trials of -0.
  for (size_t i = 0; i < chunk.count; i += kLanes64) {
    Store(results + i, Abs(trials - Load<F64>(results + i)));
  }
}
