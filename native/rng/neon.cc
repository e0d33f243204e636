// The layer for NEON. scalar.cc and generic/baseline.h say what each operation means.
#include "rng/generic/prelude.h"

#if IMMINTRIN_ARM64

#include <arm_neon.h>

namespace immintrin::rng {
namespace {

constexpr size_t kBytes = 16;
#include "rng/generic/vectors.h"

using Mask = U64;

IMMINTRIN_INLINE uint32x4_t Words(U32 x) { return As<uint32x4_t>(x); }
IMMINTRIN_INLINE uint64x2_t Longs(U64 x) { return As<uint64x2_t>(x); }

IMMINTRIN_INLINE U64 MulEven(U64 a, U64 b) {
  return As<U64>(vmull_u32(vmovn_u64(Longs(a)), vmovn_u64(Longs(b))));
}

IMMINTRIN_INLINE WordPair Widen(U32 x) {
  return {As<U64>(vmovl_u32(vget_low_u32(Words(x)))), As<U64>(vmovl_high_u32(Words(x)))};
}

IMMINTRIN_INLINE U64 SwapHalves(U64 x) { return As<U64>(vrev64q_u32(As<uint32x4_t>(x))); }

IMMINTRIN_INLINE U32 HighHalves(U64 first, U64 second) {
  return As<U32>(vuzp2q_u32(As<uint32x4_t>(first), As<uint32x4_t>(second)));
}

IMMINTRIN_INLINE WordPair Interleave(U64 a, U64 b) {
  return {As<U64>(vzip1q_u64(Longs(a), Longs(b))), As<U64>(vzip2q_u64(Longs(a), Longs(b)))};
}

IMMINTRIN_INLINE F32 ToFloat(U32 x) { return As<F32>(vcvtq_f32_s32(As<int32x4_t>(x))); }
IMMINTRIN_INLINE F64 ToDouble(U64 x) { return As<F64>(vcvtq_f64_u64(Longs(x))); }

IMMINTRIN_INLINE DoublePair ToDoubles(U32 x) {
  const WordPair words = Widen(x);
  return {ToDouble(words.first), ToDouble(words.second)};
}

// NEON's own minimum and maximum treat NaNs and zeros differently.
template <class Vector>
IMMINTRIN_INLINE Vector Min(Vector a, Vector b) {
  return a < b ? a : b;
}

IMMINTRIN_INLINE F64 Max(F64 a, F64 b) { return a > b ? a : b; }
IMMINTRIN_INLINE F64 Sqrt(F64 x) { return As<F64>(vsqrtq_f64(As<float64x2_t>(x))); }

IMMINTRIN_INLINE Mask Less(F64 a, F64 b) { return As<U64>(a < b); }

IMMINTRIN_INLINE F64 Select(Mask mask, F64 yes, F64 no) {
  return As<F64>(vbslq_f64(Longs(mask), As<float64x2_t>(yes), As<float64x2_t>(no)));
}

IMMINTRIN_INLINE unsigned Bits(Mask mask) {
  return static_cast<unsigned>(vaddvq_u64(Longs(mask & U64{1, 2})));
}

IMMINTRIN_INLINE unsigned SignBits(U64 x) { return Bits(As<U64>(As<I64>(x) < 0)); }
IMMINTRIN_INLINE unsigned LessBits(F64 a, F64 b) { return Bits(Less(a, b)); }
IMMINTRIN_INLINE unsigned LessBits(U64 a, U64 b) { return Bits(As<U64>(a < b)); }

IMMINTRIN_INLINE unsigned LessBits(F32 a, F32 b) {
  return vaddvq_u32(Words(As<U32>(a < b) & U32{1, 2, 4, 8}));
}

IMMINTRIN_INLINE U64 Xor3(U64 a, U64 b, U64 c) { return a ^ (b ^ c); }

template <int kCount>
IMMINTRIN_INLINE U64 RotateLeft(U64 x) {
  return As<U64>(vsriq_n_u64(Longs(x << kCount), Longs(x), 64 - kCount));
}

template <int kCount>
IMMINTRIN_INLINE U32 RotateLeft(U32 x) {
  return As<U32>(vsriq_n_u32(Words(x << kCount), Words(x), 32 - kCount));
}

IMMINTRIN_INLINE U32 IfOdd(U32 chosen, uint32_t value) {
  return As<U32>(vtstq_u32(Words(chosen), vdupq_n_u32(1))) & value;
}

// The layer is complete.
#include "rng/generic/all.h"

}  // namespace

const Kernels kNeonKernels = {Blocks, Derive};

}  // namespace immintrin::rng

#endif
