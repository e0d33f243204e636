// Elementary functions from IEEE operations alone. Log and Exp are within 3 ulp.

// Adding this rounds a number below 2^51 to an integer, which lands in the low bits.
constexpr double kRounder = 0x1.8p52;

// Horner's rule on the even and the odd terms apart, and on several vectors in step. One long chain
// of dependent operations would fill the CPU's scheduler and leave most of its units idle.
template <class Vector, size_t kWays, class Real, size_t kTerms>
IMMINTRIN_INLINE void Evaluate(const Real (&terms)[kTerms], const Vector (&x)[kWays],
                               Vector (&results)[kWays]) {
  Vector squares[kWays], sums[2][kWays];
  IMMINTRIN_UNROLL
  for (size_t way = 0; way < kWays; ++way) squares[way] = x[way] * x[way];
  IMMINTRIN_UNROLL
  for (size_t i = 1; i <= kTerms; ++i) {
    const size_t power = kTerms - i;
    IMMINTRIN_UNROLL
    for (size_t way = 0; way < kWays; ++way) {
      Vector& sum = sums[power % 2][way];
      sum = i <= 2 ? Splat(terms[power]) : sum * squares[way] + terms[power];
    }
  }
  IMMINTRIN_UNROLL
  for (size_t way = 0; way < kWays; ++way) results[way] = sums[0][way] + sums[1][way] * x[way];
}

template <class Vector, class Real, size_t kTerms>
IMMINTRIN_INLINE Vector Evaluate(const Real (&terms)[kTerms], Vector x) {
  Vector results[1];
  Evaluate<Vector, 1>(terms, {x}, results);
  return results[0];
}

IMMINTRIN_INLINE F64 Abs(F64 x) { return As<F64>(As<U64>(x) & uint64_t{INT64_MAX}); }

IMMINTRIN_INLINE F64 Round(F64 x) { return (x + kRounder) - kRounder; }

// For magnitudes below 2^51.
IMMINTRIN_INLINE F64 Floor(F64 x) {
  const F64 nearest = Round(x);
  return Select(Less(x, nearest), nearest - 1.0, nearest);
}

// For positive normal numbers.
IMMINTRIN_INLINE F64 Log(F64 x) {
  constexpr uint64_t kOne = 0x3ff0000000000000, kRootOfHalf = 0x3fe6a09e667f3bcd;
  constexpr uint64_t kMantissa = (uint64_t{1} << 52) - 1;
  // x = m 2^exponent, with m from sqrt(1/2) to sqrt(2).
  const U64 shifted = As<U64>(x) + (kOne - kRootOfHalf);
  const F64 exponent = As<F64>(shifted >> 52 | As<U64>(Splat(0x1p52))) - (0x1p52 + 1023);
  const F64 m = As<F64>((shifted & kMantissa) + kRootOfHalf);
  const F64 s = (m - 1.0) / (m + 1.0);
  const F64 w = s * s;
  return exponent * 0x1.62e42fefa39efp-1 + ((s + s) + (s * w) * Evaluate(kLog, w));
}

// log(1 + x). The second term makes up for what the sum rounded away.
IMMINTRIN_INLINE F64 Log1p(F64 x) {
  const F64 sum = 1.0 + x;
  return Log(sum) + (x - (sum - 1.0)) / sum;
}

IMMINTRIN_INLINE F64 PowerOfTwo(F64 exponent) {
  return As<F64>(As<U64>(exponent + (kRounder + 1023)) << 52);
}

IMMINTRIN_INLINE F64 Exp(F64 x) {
  // log 2 in two parts, the first short enough for its product to be exact.
  constexpr double kLog2High = 0x1.62e42feep-1, kLog2Low = 0x1.a39ef35793c76p-33;
  x = Min(Max(x, Splat(-746.0)), Splat(710.0));
  const F64 exponent = Round(x * 0x1.71547652b82fep0);
  const F64 r = (x - exponent * kLog2High) - exponent * kLog2Low;
  const F64 mantissa = 1.0 + (r + (r * r) * Evaluate(kExp, r));
  // Two factors, because one cannot hold the exponents of denormals and of overflow.
  const F64 half = Round(exponent * 0.5);
  return mantissa * PowerOfTwo(half) * PowerOfTwo(exponent - half);
}

// In [0, 1), with 53 bits.
IMMINTRIN_INLINE F64 UnitOf(U64 word) { return ToDouble(word >> 11) * 0x1p-53; }

// In (0, 1], and finer near 0: what a logarithm needs.
IMMINTRIN_INLINE F64 PositiveUnitOf(U64 word) { return ToDouble(word | 1) * 0x1p-64; }
