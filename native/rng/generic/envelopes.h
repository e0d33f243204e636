// Laws that are sampled by rejection under an envelope of their own.

IMMINTRIN_INLINE Trial TrialOf(F64 value, Mask accepted) {
  return {As<U64>(value), Bits(accepted) ^ kAllLanes};
}

// Best and Fisher's wrapped Cauchy envelope, in the tangent of half the angle, where nothing
// cancels for a huge concentration. The chance to accept is w exp(1 - w).
struct VonMisesSampler {
  double spread, least, slope;

  IMMINTRIN_INLINE Trial Try(const Draws& draws) const {
    const U64 word = draws.Get(0);
    const F64 turn = 0.5 * UnitOf(word << 1);
    const F64 cauchy = SinPi(turn) / SinPi(0.5 - turn), tangent = spread * cauchy;
    const F64 w = least + slope * (cauchy * cauchy) / (1.0 + tangent * tangent);
    return TrialOf(SignedBy(word, tangent), Less(UnitOf(draws.Get(1)), w * Exp(1.0 - w)));
  }
};

// `mean` is within a turn of 0.
void VonMises(double mean, double kappa, Element element, const Chunk& chunk, uint64_t* results) {
  const double least = 0.5 + 0.25 / (Root(0.25 + kappa * kappa) + kappa);
  const double sum = least / 2 + kappa;
  Sample(VonMisesSampler{Root(least / 2) / Root(sum), least, least * (kappa / sum)}, chunk,
         results);
  const Bounds bounds = BoundsFor(element, -kPi, kPi);
  for (size_t i = 0; i < chunk.count; i += kLanes64) {
    const F64 tangent = Load<F64>(results + i);
    const F64 angle = mean + SignedBy(As<U64>(tangent), 2.0 * Atan(Abs(tangent)));
    const Mask outside = Less(Splat(kPi), Abs(angle));
    const F64 wrapped = angle - SignedBy(As<U64>(angle), Splat(2 * kPi));
    Store(results + i, bounds.Hold(Select(outside, wrapped, angle)));
  }
}

// A truncated normal has three envelopes, after Robert. Each accepts about half or more.

struct WholeNormal {
  double low, high;

  IMMINTRIN_INLINE Trial Try(const Draws& draws) const {
    const F64 z = NormalOf(draws.Get(0));
    return TrialOf(z, Less(Splat(low), z) & Less(z, Splat(high)));
  }
};

// Gives twice the share of the way along, where the log of the density is minus this quadratic.
struct FlatEnvelope {
  double constant, linear, square;

  IMMINTRIN_INLINE Trial Try(const Draws& draws) const {
    const F64 u = UnitOf(draws.Get(0));
    const F64 density = Exp(-(constant + u * (linear + u * square)));
    return TrialOf(2.0 * u, Less(UnitOf(draws.Get(1)), density));
  }
};

// Gives the distance from the near bound, in units of `unit` standard deviations.
struct TailEnvelope {
  double unit, span;

  IMMINTRIN_INLINE Trial Try(const Draws& draws) const {
    const F64 distance = ExponentialOf(draws.Get(0)), gap = unit * (distance - 1.0);
    const Mask likely = Less(UnitOf(draws.Get(1)), Exp(-0.5 * (gap * gap)));
    return TrialOf(distance, likely & Less(distance, Splat(span)));
  }
};

// Leaves values that are to be scaled and added to the origin.
struct Frame {
  double origin, scale;
};

// For an interval that reaches above the mean, or is the mean alone. A tail is measured
// from its bound, which keeps it exact however far out that is.
Frame SampleTruncated(double mean, double sd, double low, double high, const Chunk& chunk,
                      uint64_t* results) {
  const double near = Quotient(low, mean, sd);
  const Frame along{low, high / 2 - low / 2};
  if (near < 0) {
    const double width = Quotient(high, low, sd);
    if (width <= 2.5) {
      Sample(FlatEnvelope{near * near / 2, near * width, width * width / 2}, chunk, results);
      return along;
    }
    Sample(WholeNormal{near, Quotient(high, mean, sd)}, chunk, results);
    return {mean, sd};
  }
  const double unit =
      near < 1e100 ? 2 / (near + Root(near * near + 4)) : sd / 2 / (low / 2 - mean / 2);
  const double span = low < high ? Quotient(high, low, sd * unit) : 0;
  if (span < 1) {
    const double width = span * unit;
    Sample(FlatEnvelope{0, span * (1 - unit * unit), width * width / 2}, chunk, results);
    return along;
  }
  Sample(TailEnvelope{unit, span}, chunk, results);
  return {low, sd * unit};
}

void TruncatedNormal(const Distribution& d, const Chunk& chunk, uint64_t* results) {
  const double mean = d.a, sd = d.b, low = d.c, high = d.d;
  const double side = high < HUGE_VAL && (low == -HUGE_VAL || high <= mean) ? -1 : 1;
  const Frame frame = side > 0 ? SampleTruncated(mean, sd, low, high, chunk, results)
                               : SampleTruncated(-mean, sd, -high, -low, chunk, results);
  const Bounds bounds = BoundsFor(d.element, low, high);
  for (size_t i = 0; i < chunk.count; i += kLanes64) {
    const F64 x = Shifted(side * frame.origin, side * frame.scale, Load<F64>(results + i));
    Store(results + i, bounds.Hold(x));
  }
}

// Devroye's envelope, the floor of a Pareto. `excess` is the exponent less 1.
struct ZipfSampler {
  double excess, first;

  // k times the envelope's chance of k, over its chance of k or more.
  static IMMINTRIN_INLINE F64 Weight(double excess, F64 k) {
    return k * -Expm1(-excess * Log1p(1.0 / k));
  }

  IMMINTRIN_INLINE Trial Try(const Draws& draws) const {
    const F64 k = Min(WholeOf(Exp(ExponentialOf(draws.Get(0)) / excess)), Splat(kLargest));
    const F64 weight = Weight(excess, Min(k, Splat(0x1p60)));
    return TrialOf(k, Less(UnitOf(draws.Get(1)) * weight, Splat(first)));
  }
};

void Zipf(double exponent, const Chunk& chunk, uint64_t* results) {
  const double excess = exponent - 1;
  Sample(ZipfSampler{excess, ZipfSampler::Weight(excess, Splat(1.0))[0]}, chunk, results);
}
