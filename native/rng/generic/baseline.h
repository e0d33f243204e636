// The part of the layer that only AVX-512 has instructions for.

using Mask = U64;

IMMINTRIN_INLINE Mask Less(F64 a, F64 b) { return As<U64>(a < b); }

IMMINTRIN_INLINE F64 Select(Mask mask, F64 yes, F64 no) {
  return As<F64>((As<U64>(yes) & mask) | (As<U64>(no) & ~mask));
}

IMMINTRIN_INLINE unsigned Bits(Mask mask) { return SignBits(mask); }

IMMINTRIN_INLINE unsigned LessBits(F64 a, F64 b) { return Bits(Less(a, b)); }

// The top bit of the expression is the borrow of a - b.
IMMINTRIN_INLINE unsigned LessBits(U64 a, U64 b) {
  return SignBits((~a & b) | (~(a ^ b) & (a - b)));
}

IMMINTRIN_INLINE U64 Xor3(U64 a, U64 b, U64 c) { return a ^ (b ^ c); }

template <int kCount>
IMMINTRIN_INLINE U64 RotateLeft(U64 x) {
  return x << kCount | x >> (64 - kCount);
}

template <int kCount>
IMMINTRIN_INLINE U32 RotateLeft(U32 x) {
  return x << kCount | x >> (32 - kCount);
}

// Each half is put exactly into the mantissa of a power of two, so only the last sum rounds.
IMMINTRIN_INLINE F64 ToDouble(U64 x) {
  const F64 high = As<F64>(x >> 32 | As<U64>(Splat(0x1p84)));
  const F64 low = As<F64>((x & UINT32_MAX) | As<U64>(Splat(0x1p52)));
  return (high - (0x1p84 + 0x1p52)) + low;
}

// `chosen ? value : 0`, by the lowest bit of each lane.
IMMINTRIN_INLINE U32 IfOdd(U32 chosen, uint32_t value) {
  return As<U32>(As<I32>(chosen << 31) >> 31) & value;
}
