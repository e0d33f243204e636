// More elementary functions, with the care for ranges that the samplers need.

constexpr double kPi = 3.141592653589793;
constexpr double kLargest = std::numeric_limits<double>::max();

IMMINTRIN_INLINE Mask Not(Mask mask) { return static_cast<Mask>(~mask); }

IMMINTRIN_INLINE double Root(double x) { return Sqrt(Splat(x))[0]; }

IMMINTRIN_INLINE F64 Clamp(F64 x, double low, double high) {
  return Min(Max(x, Splat(low)), Splat(high));
}

// x with its sign flipped where the top bit of `word` is set.
IMMINTRIN_INLINE F64 SignedBy(U64 word, F64 x) {
  return As<F64>(As<U64>(x) ^ (word & (uint64_t{1} << 63)));
}

// The floor of a number of any size that is not negative.
IMMINTRIN_INLINE F64 WholeOf(F64 x) {
  const F64 nearest = (x + 0x1p52) - 0x1p52;
  return Select(Less(x, Splat(0x1p52)), Select(Less(x, nearest), nearest - 1.0, nearest), x);
}

// For any positive number, denormals included.
IMMINTRIN_INLINE double LogOf(double x) {
  return x < 1e-290 ? Log(Splat(x * 0x1p200))[0] - 200 * 0x1.62e42fefa39efp-1 : Log(Splat(x))[0];
}

IMMINTRIN_INLINE F64 Expm1(F64 x) {
  return Select(Less(Abs(x), Splat(0.34)), x + (x * x) * Evaluate(kExp, x), Exp(x) - 1.0);
}

// -log(x), given 1 - x too, which resolves an x near 1.
IMMINTRIN_INLINE F64 MinusLog(F64 x, F64 complement) {
  return Select(Less(Splat(0.5), x), complement - (1.0 - x), F64{}) - Log(x);
}

// A standard exponential, from 2^-64 to 44.4.
IMMINTRIN_INLINE F64 ExponentialOf(U64 word) {
  return MinusLog(PositiveUnitOf(word), PositiveUnitOf(~word));
}

// x exp(power). In quarters, only a product that is on its way to the result can leave the range.
IMMINTRIN_INLINE F64 TimesExp(F64 x, F64 power) {
  const F64 quarter = Exp(Clamp(power * 0.25, -700, 700));
  return x * quarter * quarter * quarter * quarter;
}

// The product may overflow where the sum fits. Half of it cannot. lib/random-core/scalars.ts does
// the same.
IMMINTRIN_INLINE F64 Shifted(double location, double scale, F64 x) {
  const F64 plain = location + scale * x;
  const Mask fits = Less(Abs(plain), Splat(double{INFINITY}));
  if (Bits(fits) == (1U << kLanes64) - 1) return plain;
  return Select(fits, plain, 2.0 * (location / 2 + (scale / 2) * x));
}

// sin(pi x) for x from 0 to 1/2.
IMMINTRIN_INLINE F64 SinPi(F64 x) { return x * Evaluate(kSinPi, x * x); }

// For x from 0 to infinity, by way of the nearest multiple of pi / 4.
IMMINTRIN_INLINE F64 Atan(F64 x) {
  const Mask low = Less(x, Splat(0.41421356)), high = Less(Splat(2.41421356), x);
  const F64 top = Select(low, x, Select(high, Splat(-1.0), x - 1.0));
  const F64 rest = top / Select(low, Splat(1.0), Select(high, x, x + 1.0));
  const F64 base = Select(low, F64{}, Select(high, Splat(kPi / 2), Splat(kPi / 4)));
  return base + rest * Evaluate(kAtan, rest * rest);
}
