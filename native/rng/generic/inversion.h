// Laws whose value is a formula of one draw. Each has an `Of`, which `Transform` applies.

template <class Formula>
__attribute__((noinline)) void Transform(const Formula& shared, const Chunk& chunk,
                                         uint64_t* results) {
  const Formula formula = shared;
  for (Cursor at(chunk, 0); at.More(); at.Next()) Store(results + at.i, formula.Of(at.Here()));
}

// A law that is symmetric about its location takes its side from a draw's top bit. The other bits
// give the share of the distribution that lies further out, on both sides together.
template <F64 kDistance(F64 share)>
struct Symmetric {
  double location, scale;

  IMMINTRIN_INLINE F64 Of(const Draws& draws) const {
    const U64 word = draws.Get(0);
    return Shifted(location, scale, SignedBy(word, kDistance(PositiveUnitOf(word << 1))));
  }
};

IMMINTRIN_INLINE F64 Cauchy(F64 share) { return SinPi(0.5 - 0.5 * share) / SinPi(0.5 * share); }
IMMINTRIN_INLINE F64 Laplace(F64 share) { return 0.0 - Log(share); }
IMMINTRIN_INLINE F64 Logistic(F64 share) { return Log((2.0 - share) / share); }

struct Gumbel {
  double location, scale;

  IMMINTRIN_INLINE F64 Of(const Draws& draws) const {
    return Shifted(location, scale, 0.0 - Log(ExponentialOf(draws.Get(0))));
  }
};

struct Rayleigh {
  double location, scale;

  IMMINTRIN_INLINE F64 Of(const Draws& draws) const {
    return Shifted(location, scale, Sqrt(2.0 * ExponentialOf(draws.Get(0))));
  }
};

struct Weibull {
  double shape;

  IMMINTRIN_INLINE F64 Of(const Draws& draws) const {
    return shape == 0 ? F64{} : Exp(Log(ExponentialOf(draws.Get(0))) / shape);
  }
};

struct Pareto {
  double shape;

  IMMINTRIN_INLINE F64 Of(const Draws& draws) const {
    return Expm1(ExponentialOf(draws.Get(0)) / shape);
  }
};

struct PowerLaw {
  double shape;

  IMMINTRIN_INLINE F64 Of(const Draws& draws) const {
    return Exp(ExponentialOf(draws.Get(0)) / -shape);
  }
};

// What results are held between, so that rounding takes none outside the law's own bounds.
struct Bounds {
  double low, high;

  IMMINTRIN_INLINE F64 Hold(F64 x) const { return Clamp(x, low, high); }
};

// For a Float32Array they are the outermost floats within, if there are any.
Bounds BoundsFor(Element element, double low, double high) {
  constexpr double kMost = std::numeric_limits<float>::max();
  if (element != Element::kFloat || low > kMost || high < -kMost) return {low, high};
  auto first = static_cast<float>(std::max(low, -kMost));
  auto last = static_cast<float>(std::min(high, kMost));
  if (first < low) first = -Previous(-first);
  if (last > high) last = Previous(last);
  return first <= last ? Bounds{first, last} : Bounds{low, high};
}

// (a - b) / c, also where the difference would overflow.
IMMINTRIN_INLINE double Quotient(double a, double b, double c) {
  return std::abs(a - b) <= kLargest ? (a - b) / c : (a / 2 - b / 2) / c * 2;
}

struct Triangular {
  double left, right, size;  // if the width would overflow, `size` is 2 and the ends are halved
  double rising, falling;    // the shares on each side of the mode
  Bounds bounds;

  IMMINTRIN_INLINE F64 Of(const Draws& draws) const {
    const U64 word = draws.Get(0);
    const F64 below = PositiveUnitOf(word);
    const Mask rises = Less(below, Splat(rising));
    const F64 area = Select(rises, below * rising, PositiveUnitOf(~word) * falling);
    const F64 run = (right - left) * Sqrt(area);
    return bounds.Hold(size * Select(rises, left + run, right - run));
  }
};

Triangular TriangularOf(double left, double mode, double right, Element element) {
  const double size = right - left <= kLargest ? 1 : 2;
  const double a = left / size, b = mode / size, c = right / size;
  return {a, c, size, (b - a) / (c - a), (c - b) / (c - a), BoundsFor(element, left, right)};
}

// Michael, Schucany and Haas: a squared normal gives two roots, and a second draw picks one. All is
// in terms of the smaller parameter, so that their ratio may be beyond the range of a double.
struct Wald {
  double mean, least, spread, ratio;

  IMMINTRIN_INLINE F64 Of(const Draws& draws) const {
    const F64 half = spread * Abs(NormalOf(draws.Get(0)));
    const F64 root = half + Sqrt(half * half + ratio), square = root * root;
    const Mask far = Less(PositiveUnitOf(draws.Get(1)) * (square + ratio), Splat(ratio));
    const F64 quotient = Select(far, square, Splat(least)) / Select(far, Splat(ratio), square);
    return Select(far, mean * quotient, Min(quotient, Splat(mean)));
  }
};

Wald WaldOf(double mean, double scale) {
  const double spread = mean < scale ? Root(mean) / Root(scale) : 1;
  return {mean, std::min(mean, scale), spread / 2, mean < scale ? 1 : scale / mean};
}

// The number of trials up to the first success, where each fails with the chance exp(-rate).
IMMINTRIN_INLINE F64 TrialsOf(U64 word, F64 rate) {
  return Min(WholeOf(ExponentialOf(word) / rate) + 1.0, Splat(kLargest));
}

struct Geometric {
  double rate;

  IMMINTRIN_INLINE F64 Of(const Draws& draws) const { return TrialsOf(draws.Get(0), Splat(rate)); }
};

// -log(1 - p), for p from 0 to 1.
double RateOf(double p) { return p == 1 ? INFINITY : -Log1p(Splat(-p))[0]; }

// Kemp's mixture: geometric, with a chance of success of (1 - p)^u.
struct Logseries {
  double rate;

  IMMINTRIN_INLINE F64 Of(const Draws& draws) const {
    const F64 power = -rate * PositiveUnitOf(draws.Get(1));
    const F64 success = Exp(power);
    const F64 series = -power - (power * power) * Evaluate(kExp, power);
    const F64 failure = Select(Less(Splat(-0.34), power), series, 1.0 - success);
    return TrialsOf(draws.Get(0), MinusLog(Max(failure, Splat(1e-300)), success));
  }
};
