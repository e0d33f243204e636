// Gamma by Marsaglia and Tsang's method, and beta as a ratio of two gammas.

// For a shape of 1 or more: d (1 + t)^3 with t = z / sqrt(9 d), and d = shape - 1/3.
struct GammaSampler {
  double d, t_per_z, squeeze;

  IMMINTRIN_INLINE Trial Try(const Draws& draws) const {
    const F64 z = NormalOf(draws.Get(0));
    const F64 u = PositiveUnitOf(draws.Get(1));
    const F64 t = z * t_per_z, root = 1.0 + t, square = z * z;
    // The log of the chance to accept is 3 d (log(1 + t) - t + t^2/2 - t^3/3), and so at least
    // -z^4 / (108 d min(1, 1 + t)). That bound is tight, and has no cancellation for a huge shape.
    Mask accepted = Less(square * square * squeeze, (1.0 - u) * Min(root, Splat(1.0)));
    if (Bits(accepted) != kAllLanes) {
      const F64 series = Log1p(t) - t * (1.0 - t * (0.5 - t * (1.0 / 3)));
      accepted |= Less(Splat(0.0), root) & Less(Log(u), 3.0 * series * d);
    }
    return {As<U64>(d * (root * root * root)), Bits(accepted) ^ kAllLanes};
  }
};

// A gamma with a shape below 1 is one of shape + 1 times u^(1 / shape). This leaves that factor
// out.
void RaisedGamma(double shape, const Chunk& chunk, uint64_t use, uint64_t* results) {
  const double d = (shape < 1 ? shape + 1 : shape) - 1.0 / 3;
  const GammaSampler sampler{d, 1 / (3 * Sqrt(Splat(d))[0]), 1.0 / 108 / d};
  Sample(sampler, chunk, results, use);
}

// The log of that u.
IMMINTRIN_INLINE F64 LogOfFactor(double shape, const Chunk& chunk, uint64_t use, size_t i) {
  if (shape >= 1) return F64{};
  const U64 sides = SidesFrom(SideOfUse(chunk.side, use) + i * kPositionStep);
  return Log(PositiveUnitOf(Draws{Load<U64>(chunk.values + i), sides, false}.Get(0)));
}

// Whether a lane of either has lost bits by falling below the normal doubles.
IMMINTRIN_INLINE Mask Underflowed(F64 a, F64 b) { return Less(Min(a, b), Splat(0x1p-1022)); }

// x scale exp(power), for a very negative power. In quarters, only the last product can underflow.
// `plain` is the same with exp(power) formed first, and stays wherever underflow did it no harm,
// since a seed's values must not change: to 2^-40, which is the accuracy that rounding `power`
// leaves, or to a few of the smallest denormals.
IMMINTRIN_INLINE F64 WithoutUnderflow(F64 plain, F64 x, F64 scale, F64 power) {
  const F64 quarter = Exp(power * 0.25);
  const F64 value = scale * quarter * x * quarter * quarter * quarter;
  const Mask harmless = Less(Abs(plain - value), Max(value * 0x1p-40, Splat(0x1p-1070)));
  return Select(harmless & Less(F64{}, Min(plain, value)), plain, value);
}

// A gamma of a shape below 1, from the raised one and the log of its factor.
IMMINTRIN_INLINE F64 LoweredGamma(F64 raised, F64 power, double scale) {
  const F64 factor = Exp(power), standard = raised * factor, plain = standard * scale;
  const Mask lost = Underflowed(factor, standard);
  // A scale below 4 magnifies the loss to no more than those few denormals, even from a zero.
  if (scale < 4 || Bits(lost) == 0) return plain;
  return Select(lost, WithoutUnderflow(plain, raised, Splat(scale), power), plain);
}

void Gamma(double shape, double scale, const Chunk& chunk, uint64_t* results) {
  RaisedGamma(shape, chunk, 0, results);
  for (size_t i = 0; i < chunk.count; i += kLanes64) {
    const F64 x = shape == 0 ? F64{} : Load<F64>(results + i);
    if (shape == 0 || shape >= 1) {
      Store(results + i, x * scale);
    } else {
      Store(results + i, LoweredGamma(x, LogOfFactor(shape, chunk, 1, i) / shape, scale));
    }
  }
}

// x / (x + y), where x has the further factor exp(power) if `behind`, and otherwise y has.
IMMINTRIN_INLINE F64 LoweredShare(F64 x, F64 y, F64 power, Mask behind) {
  const F64 ratio = Exp(power);
  const F64 part = Select(behind, x * ratio, x);
  const F64 plain = part / (part + Select(behind, y, y * ratio));
  const Mask lost = behind & Underflowed(ratio, part);
  if (Bits(lost) == 0) return plain;
  return Select(lost, WithoutUnderflow(plain, x, 1.0 / y, power), plain);
}

void Beta(double a, double b, const Chunk& chunk, uint64_t* results) {
  alignas(64) uint64_t others[kChunkLength];
  RaisedGamma(a, chunk, 0, results);
  RaisedGamma(b, chunk, 2, others);
  const double least = std::min(a, b);
  for (size_t i = 0; i < chunk.count; i += kLanes64) {
    // Halved, so that the sum cannot overflow.
    const F64 x = Load<F64>(results + i) * 0.5, y = Load<F64>(others + i) * 0.5;
    if (least < 1) {
      // Both factors underflow for tiny shapes, so only their ratio is formed, and applied to the
      // side that it makes smaller.
      const F64 lead =
          LogOfFactor(a, chunk, 1, i) * (least / a) - LogOfFactor(b, chunk, 3, i) * (least / b);
      Store(results + i, LoweredShare(x, y, -Abs(lead) / least, Less(lead, F64{})));
    } else {
      Store(results + i, x / (x + y));
    }
  }
}
