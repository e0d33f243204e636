// The laws that take a second pass over a chunk, and the packing of their results.

void Lognormal(const Chunk& chunk, uint64_t* results) {
  for (size_t i = 0; i < chunk.count; i += kLanes64) {
    Store(results + i, Exp(Load<F64>(chunk.values + i)));
  }
}

void Exponential(double scale, const Chunk& chunk, uint64_t* results) {
  for (size_t i = 0; i < chunk.count; i += kLanes64) {
    Store(results + i, scale * (0.0 - Log(PositiveUnitOf(Load<U64>(chunk.values + i)))));
  }
}

// lib/random/random.ts repeats this comparison for single values.
void Bernoulli(double p, const Chunk& chunk, uint64_t* results) {
  for (size_t i = 0; i < chunk.count; i += kLanes64) {
    const Mask success = Less(Load<F64>(chunk.values + i), Splat(p));
    Store(results + i, Select(success, As<F64>(Splat(uint64_t{1})), F64{}));
  }
}

// Stores each 64-bit result, which is a `From`, as a `To`.
template <class From, class To>
void Pack(const uint64_t* results, size_t count, uint8_t* out) {
  // gcc ignores the attribute in an alias declaration of a dependent type.
  typedef To Packed __attribute__((vector_size(sizeof(To) * kLanes64)));
  using Step = std::conditional_t<std::is_integral_v<To>, int64_t, double>;
  typedef Step Steps __attribute__((vector_size(kBytes)));
  for (size_t i = 0; i < count; i += kLanes64) {
    const Steps values = __builtin_convertvector(Load<From>(results + i), Steps);
    const Packed packed = __builtin_convertvector(values, Packed);
    if (i + kLanes64 <= count) {
      StoreResults(out + i * sizeof(To), packed);
    } else {
      const Packed last = packed;
      std::memcpy(out + i * sizeof(To), &last, (count - i) * sizeof(To));
    }
  }
}

template <class From>
void PackAs(Element element, const uint64_t* results, size_t count, uint8_t* out) {
  switch (element) {
    case Element::k8:
      return Pack<From, uint8_t>(results, count, out);
    case Element::k16:
      return Pack<From, uint16_t>(results, count, out);
    case Element::k32:
      return Pack<From, uint32_t>(results, count, out);
    case Element::k64:
      return Pack<From, uint64_t>(results, count, out);
    case Element::kFloat:
      return Pack<From, float>(results, count, out);
    case Element::kDouble:
      return Pack<From, double>(results, count, out);
  }
}

// From the columns in the chunk's room. Only a few rows are made at a time, so they stay in the
// cache.
void PackRows(const Distribution& d, const Chunk& chunk, uint8_t* out) {
  alignas(64) uint64_t flat[kChunkLength];
  const size_t width = d.width, stride = PaddedCount(chunk.count), rows = chunk.count;
  const uint64_t* const room = chunk.room;
  size_t filled = 0;
  for (size_t row = 0; row < rows; ++row) {
    for (size_t column = 0; column < width;) {
      const size_t end = std::min(width, column + (kChunkLength - filled));
      for (; column < end; ++column) flat[filled++] = room[column * stride + row];
      if (filled < kChunkLength && row + 1 < rows) continue;
      PackAs<F64>(d.element, flat, filled, out);
      out += filled * ElementBytes(d.element);
      filled = 0;
    }
  }
}

// The laws whose results are doubles.
void DeriveDoubles(const Distribution& d, const Chunk& chunk, uint64_t* results) {
  const double a = d.a, b = d.b, c = d.c;
  // clang-format off
  switch (d.law) {
    case Law::kLognormal: return Lognormal(chunk, results);
    case Law::kExponential: return Exponential(a, chunk, results);
    case Law::kGamma: return Gamma(a, b, chunk, results);
    case Law::kBeta: return Beta(a, b, chunk, results);
    case Law::kBinomial: return Binomial(a, b, chunk, results);
    case Law::kPoisson: return Poisson(a, chunk, results);
    case Law::kCauchy: return Transform(Symmetric<Cauchy>{a, b}, chunk, results);
    case Law::kLaplace: return Transform(Symmetric<Laplace>{a, b}, chunk, results);
    case Law::kLogistic: return Transform(Symmetric<Logistic>{a, b}, chunk, results);
    case Law::kGumbel: return Transform(Gumbel{a, b}, chunk, results);
    case Law::kRayleigh: return Transform(Rayleigh{a, b}, chunk, results);
    case Law::kWeibull: return Transform(Weibull{a}, chunk, results);
    case Law::kPareto: return Transform(Pareto{a}, chunk, results);
    case Law::kPower: return Transform(PowerLaw{a}, chunk, results);
    case Law::kTriangular: return Transform(TriangularOf(a, b, c, d.element), chunk, results);
    case Law::kWald: return Transform(WaldOf(a, b), chunk, results);
    case Law::kVonMises: return VonMises(a, b, d.element, chunk, results);
    case Law::kTruncatedNormal: return TruncatedNormal(d, chunk, results);
    case Law::kNoncentralChisquare: return NoncentralChisquare(a, b, chunk, results);
    case Law::kNoncentralF: return NoncentralF(a, b, c, chunk, results);
    case Law::kStandardT: return StandardT(a, chunk, results);
    case Law::kGeometric: return Transform(Geometric{RateOf(a)}, chunk, results);
    case Law::kNegativeBinomial: return NegativeBinomial(a, b, chunk, results);
    case Law::kHypergeometric: return Hypergeometric(a, b, c, chunk, results);
    case Law::kZipf: return Zipf(a, chunk, results);
    case Law::kLogseries: return Transform(Logseries{RateOf(a)}, chunk, results);
    case Law::kMultivariateNormal: return MultivariateNormal(d, chunk);
    case Law::kDirichlet: return Dirichlet(d, chunk);
    default: return Allot(d, chunk);
  }
  // clang-format on
}

void Derive(const Distribution& d, const Chunk& chunk, uint8_t* out) {
  alignas(64) uint64_t results[kChunkLength];
  if (d.law == Law::kIntegers || d.law == Law::kBernoulli) {
    if (d.law == Law::kIntegers) Integers(d, chunk, results);
    if (d.law == Law::kBernoulli) Bernoulli(d.a, chunk, results);
    return PackAs<I64>(d.element, results, chunk.count, out);
  }
  DeriveDoubles(d, chunk, results);
  if (HasRows(d.law)) return PackRows(d, chunk, out);
  PackAs<F64>(d.element, results, chunk.count, out);
}
