// The layer in portable C++, lane by lane.
#include "rng/generic/prelude.h"

namespace immintrin::rng {
namespace {

constexpr size_t kBytes = 16;
#include "rng/generic/vectors.h"

// The 64-bit products of the lanes' low halves.
IMMINTRIN_INLINE U64 MulEven(U64 a, U64 b) {
  return U64{(a[0] & UINT32_MAX) * (b[0] & UINT32_MAX), (a[1] & UINT32_MAX) * (b[1] & UINT32_MAX)};
}

IMMINTRIN_INLINE WordPair Widen(U32 x) { return {U64{x[0], x[1]}, U64{x[2], x[3]}}; }

IMMINTRIN_INLINE U64 SwapHalves(U64 x) { return x << 32 | x >> 32; }

IMMINTRIN_INLINE U32 HighHalves(U64 first, U64 second) {
  const U32 a = As<U32>(first), b = As<U32>(second);
  return U32{a[1], a[3], b[1], b[3]};
}

// The even lanes of a and b in turn, then the odd lanes.
IMMINTRIN_INLINE WordPair Interleave(U64 a, U64 b) { return {U64{a[0], b[0]}, U64{a[1], b[1]}}; }

// For values below 2^31.
IMMINTRIN_INLINE F32 ToFloat(U32 x) { return __builtin_convertvector(As<I32>(x), F32); }

IMMINTRIN_INLINE DoublePair ToDoubles(U32 x) {
  return {F64{static_cast<double>(x[0]), static_cast<double>(x[1])},
          F64{static_cast<double>(x[2]), static_cast<double>(x[3])}};
}

template <class Vector>
IMMINTRIN_INLINE Vector Min(Vector a, Vector b) {
  return a < b ? a : b;
}

IMMINTRIN_INLINE F64 Max(F64 a, F64 b) { return a > b ? a : b; }
IMMINTRIN_INLINE F64 Sqrt(F64 x) { return F64{__builtin_sqrt(x[0]), __builtin_sqrt(x[1])}; }

// Lane i gives bit i.
IMMINTRIN_INLINE unsigned SignBits(U64 x) {
  return static_cast<unsigned>(x[0] >> 63 | x[1] >> 63 << 1);
}

IMMINTRIN_INLINE unsigned LessBits(F32 a, F32 b) {
  const I32 bits = (a < b) & I32{1, 2, 4, 8};
  return bits[0] | bits[1] | bits[2] | bits[3];
}

#include "rng/generic/baseline.h"
// The layer is complete.
#include "rng/generic/all.h"

}  // namespace

const Kernels kScalarKernels = {Blocks, Derive};

}  // namespace immintrin::rng
