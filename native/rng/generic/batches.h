// kLanes32 engine values x in registers, and the views of them that distributions take:
//   Bits32, Bits64   x, or its top 32 bits where it does not fit
//   Top31            the top 31 bits
//   Words            x at the top of 64 bits, and half of its last place below it
//   Units            u = x / m
//   Scaled(span)     floor(span u), exactly

// From 31-bit engines, whose modulus is kPrime, and from 32-bit ones.
template <int kBits>
struct Narrow {
  static constexpr uint64_t kModulus = kBits == 31 ? kPrime : uint64_t{1} << 32;
  static constexpr double kUnit = 1.0 / kModulus;
  U32 x;

  IMMINTRIN_INLINE uint64_t Value(size_t lane) const { return x[lane]; }
  IMMINTRIN_INLINE U32 Bits32() const { return x; }
  IMMINTRIN_INLINE WordPair Bits64() const { return Widen(x); }
  IMMINTRIN_INLINE U32 Top31() const { return x >> (kBits - 31); }

  IMMINTRIN_INLINE WordPair Words() const {
    constexpr uint64_t kHalf = uint64_t{1} << (63 - kBits);
    const WordPair wide = Widen(x);
    return {wide.first << (64 - kBits) | kHalf, wide.second << (64 - kBits) | kHalf};
  }

  IMMINTRIN_INLINE DoublePair Units() const {
    const DoublePair values = ToDoubles(x);
    return {values.first * kUnit, values.second * kUnit};
  }

  IMMINTRIN_INLINE U32 Scaled(U64 span) const {
    const U64 even = Divide(MulEven(As<U64>(x), span));
    const U64 odd = Divide(MulEven(As<U64>(x) >> 32, span));
    return As<U32>(even | odd << 32);
  }

  // For 2^31 - 1, the inner sum gives the quotient or one less, and either makes the outer exact.
  static IMMINTRIN_INLINE U64 Divide(U64 product) {
    if constexpr (kBits == 32) return product >> 32;
    return (product + ((product + (product >> 31)) >> 31) + 1) >> 31;
  }
};

// From 59-bit and 64-bit engines. The values sit at the top of their lanes.
template <int kBits>
struct Wide {
  static constexpr int kSpare = 64 - kBits;
  static constexpr uint64_t kModulus = uint64_t{2} << (kBits - 1);  // 0 for 2^64
  static constexpr double kUnit = 0x1p-64 * (1 << kSpare);
  U64 first, second;

  IMMINTRIN_INLINE uint64_t Value(size_t lane) const {
    return Load<uint64_t>(reinterpret_cast<const uint8_t*>(this) + lane * 8) >> kSpare;
  }
  IMMINTRIN_INLINE U32 Bits32() const { return HighHalves(first, second); }
  IMMINTRIN_INLINE WordPair Bits64() const { return {first >> kSpare, second >> kSpare}; }
  IMMINTRIN_INLINE U32 Top31() const { return Bits32() >> 1; }

  IMMINTRIN_INLINE WordPair Words() const {
    constexpr uint64_t kHalf = (uint64_t{1} << kSpare) >> 1;
    return {first | kHalf, second | kHalf};
  }

  // mcg59 rounds to nearest, as MKL's published values do.
  IMMINTRIN_INLINE DoublePair Units() const {
    if constexpr (kBits == 64) return {UnitOf(first), UnitOf(second)};
    return {ToDouble(first) * 0x1p-64, ToDouble(second) * 0x1p-64};
  }

  IMMINTRIN_INLINE U32 Scaled(U64 span) const {
    return HighHalves(MulEven(first >> 32, span) + (MulEven(first, span) >> 32),
                      MulEven(second >> 32, span) + (MulEven(second, span) >> 32));
  }
};
