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

void Derive(const Distribution& d, const Chunk& chunk, uint8_t* out) {
  alignas(64) uint64_t results[kChunkLength];
  switch (d.law) {
    case Law::kIntegers:
      Integers(d, chunk, results);
      return PackAs<I64>(d.element, results, chunk.count, out);
    case Law::kBernoulli:
      Bernoulli(d.a, chunk, results);
      return PackAs<I64>(d.element, results, chunk.count, out);
    case Law::kLognormal:
      Lognormal(chunk, results);
      break;
    case Law::kExponential:
      Exponential(d.a, chunk, results);
      break;
    case Law::kGamma:
      Gamma(d.a, d.b, chunk, results);
      break;
    case Law::kBeta:
      Beta(d.a, d.b, chunk, results);
      break;
    case Law::kBinomial:
      Binomial(d.a, d.b, chunk, results);
      break;
    case Law::kPoisson:
      Poisson(d.a, chunk, results);
      break;
    default:
      return;
  }
  PackAs<F64>(d.element, results, chunk.count, out);
}
