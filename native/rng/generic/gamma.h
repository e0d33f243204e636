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

void Gamma(double shape, double scale, const Chunk& chunk, uint64_t* results) {
  RaisedGamma(shape, chunk, 0, results);
  for (size_t i = 0; i < chunk.count; i += kLanes64) {
    F64 x = Load<F64>(results + i);
    if (shape < 1) x *= shape == 0 ? F64{} : Exp(LogOfFactor(shape, chunk, 1, i) / shape);
    Store(results + i, x * scale);
  }
}

void Beta(double a, double b, const Chunk& chunk, uint64_t* results) {
  alignas(64) uint64_t others[kChunkLength];
  RaisedGamma(a, chunk, 0, results);
  RaisedGamma(b, chunk, 2, others);
  const double least = std::min(a, b);
  for (size_t i = 0; i < chunk.count; i += kLanes64) {
    // Halved, so that the sum cannot overflow.
    F64 x = Load<F64>(results + i) * 0.5, y = Load<F64>(others + i) * 0.5;
    if (least < 1) {
      // Both factors underflow for tiny shapes, so only their ratio is formed, and applied to the
      // side that it makes smaller.
      const F64 lead =
          LogOfFactor(a, chunk, 1, i) * (least / a) - LogOfFactor(b, chunk, 3, i) * (least / b);
      const F64 ratio = Exp(-Abs(lead) / least);
      const Mask behind = Less(lead, F64{});
      x = Select(behind, x * ratio, x);
      y = Select(behind, y, y * ratio);
    }
    Store(results + i, x / (x + y));
  }
}
