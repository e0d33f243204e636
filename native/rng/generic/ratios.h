// Chi-squared variables with a shift, and ratios of them.

// A gamma of a shape below 1 has a factor exp(power), which is often beyond the range of a double,
// and for a tiny shape so is the power. So powers are kept in this unit until they are combined.
constexpr double kPowerUnit = 0x1p100;

IMMINTRIN_INLINE F64 PowerOfFactor(double shape, const Chunk& chunk, uint64_t use, size_t i) {
  return shape >= 1 ? F64{} : LogOfFactor(shape, chunk, use, i) / (shape * kPowerUnit);
}

// Half the degrees of freedom, which must not round to 0.
IMMINTRIN_INLINE double ShapeOf(double freedom) {
  return std::max(freedom / 2, std::numeric_limits<double>::denorm_min());
}

// A chi-squared over its degrees of freedom, as `Part` times exp(`Power` kPowerUnit). It takes two
// uses of each position.
class MeanSquare {
 public:
  IMMINTRIN_INLINE MeanSquare(double freedom, const Chunk& chunk, uint64_t use)
      : chunk_(chunk), use_(use), shape_(ShapeOf(freedom)) {
    RaisedGamma(shape_, chunk, use, raised_);
    if (shape_ < 1) log_shape_ = LogOf(shape_) / kPowerUnit;
  }

  IMMINTRIN_INLINE bool HasPower() const { return shape_ < 1; }
  IMMINTRIN_INLINE F64 Part(size_t i) const {
    return Load<F64>(raised_ + i) / std::max(shape_, 1.0);
  }
  IMMINTRIN_INLINE F64 Power(size_t i) const {
    return PowerOfFactor(shape_, chunk_, use_ + 1, i) - log_shape_;
  }

 private:
  alignas(64) uint64_t raised_[kChunkLength];
  const Chunk& chunk_;
  uint64_t use_;
  double shape_, log_shape_ = 0;
};

// What noncentrality adds to a chi-squared of any degrees of freedom: two more for each arrival of
// a Poisson process in a time of `shift` / 2. If the first comes in time, the others and it make a
// noncentral chi-squared with two degrees, and the time that is left.
IMMINTRIN_INLINE F64 NoncentralPart(double shift, const Draws& draws) {
  const F64 left = shift + 2.0 * Log(PositiveUnitOf(draws.Get(0)));
  const F64 along = NormalOf(draws.Get(1)) + Sqrt(Max(left, F64{}));
  const F64 across = NormalOf(draws.Get(2));
  return Select(Less(F64{}, left), Min(along * along + across * across, Splat(kLargest)), F64{});
}

// Past the uses of two gammas.
constexpr uint64_t kThirdUse = 4;

void NoncentralChisquare(double freedom, double shift, const Chunk& chunk, uint64_t* results) {
  Gamma(ShapeOf(freedom), 2, chunk, results);
  for (Cursor at(chunk, kThirdUse); at.More(); at.Next()) {
    Store(results + at.i, Load<F64>(results + at.i) + NoncentralPart(shift, at.Here()));
  }
}

// With a `shift` of 0 it is the central F.
void NoncentralF(double above, double below, double shift, const Chunk& chunk, uint64_t* results) {
  const MeanSquare top(above, chunk, 0), bottom(below, chunk, 2);
  const bool has_power = top.HasPower() || bottom.HasPower();
  const double log_above = LogOf(above);
  for (Cursor at(chunk, kThirdUse); at.More(); at.Next()) {
    const F64 divisor = bottom.Part(at.i), power = bottom.Power(at.i);
    F64 ratio = top.Part(at.i) / divisor;
    if (has_power) ratio = TimesExp(ratio, (top.Power(at.i) - power) * kPowerUnit);
    if (shift > 0 && has_power) {
      // By its root, since a step on the way could overflow.
      const F64 root = TimesExp(Sqrt(NoncentralPart(shift, at.Here())) / Sqrt(divisor),
                                -0.5 * (power * kPowerUnit + log_above));
      ratio += root * root;
    } else if (shift > 0) {
      ratio += NoncentralPart(shift, at.Here()) / above / divisor;
    }
    Store(results + at.i, ratio);
  }
}

void StandardT(double freedom, const Chunk& chunk, uint64_t* results) {
  const MeanSquare square(freedom, chunk, 2);
  for (Cursor at(chunk, 0); at.More(); at.Next()) {
    const F64 t = NormalOf(at.Here().Get(0)) / Sqrt(square.Part(at.i));
    Store(results + at.i,
          square.HasPower() ? TimesExp(t, square.Power(at.i) * (-kPowerUnit / 2)) : t);
  }
}
