// x86's intrinsics through SIMDe, for the cookbook's C twins. What SIMDe 0.7.4 lacks is added here
// in its own manner, with a short cut for a full mask.
#pragma once

#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#include <simde/x86/clmul.h>
#include <string.h>

// The twins leave out a job whose extension is missing.
#define __AVX512VBMI__ 1
#define __AVX512VNNI__ 1
#define __AVX512VPOPCNTDQ__ 1
#define __VPCLMULQDQ__ 1
#define __PCLMUL__ 1

typedef simde__mmask8 __mmask8;
typedef simde__mmask16 __mmask16;
typedef simde__mmask64 __mmask64;

#define INLINE static inline __attribute__((always_inline))
#define LANES(Lane) (64 / (int)sizeof(Lane))
#define AS(Lane, x) ((Lane __attribute__((vector_size(64))))(x))
#define EACH_BIT(at, mask) \
  for (uint64_t rest = (mask), at; rest != 0 && (at = __builtin_ctzll(rest), 1); rest &= rest - 1)

#define MASKED(suffix, Vector, Lane, Mask)                                       \
  INLINE Vector _mm512_mask_loadu_##suffix(Vector a, Mask k, const void* from) { \
    if (k == (Mask) - 1) return (Vector)_mm512_loadu_si512(from);                \
    Lane lanes[LANES(Lane)];                                                     \
    _mm512_storeu_si512(lanes, (__m512i)a);                                      \
    EACH_BIT(at, k) memcpy(lanes + at, (const Lane*)from + at, sizeof(Lane));    \
    return (Vector)_mm512_loadu_si512(lanes);                                    \
  }                                                                              \
  INLINE Vector _mm512_maskz_loadu_##suffix(Mask k, const void* from) {          \
    return _mm512_mask_loadu_##suffix((Vector){0}, k, from);                     \
  }                                                                              \
  INLINE void _mm512_mask_storeu_##suffix(void* to, Mask k, Vector a) {          \
    if (k == (Mask) - 1) return _mm512_storeu_si512(to, (__m512i)a);             \
    Lane lanes[LANES(Lane)];                                                     \
    _mm512_storeu_si512(lanes, (__m512i)a);                                      \
    EACH_BIT(at, k) memcpy((Lane*)to + at, lanes + at, sizeof(Lane));            \
  }

MASKED(epi8, __m512i, int8_t, __mmask64)
MASKED(epi32, __m512i, int32_t, __mmask16)
MASKED(ps, __m512, float, __mmask16)
MASKED(pd, __m512d, double, __mmask8)

#define NARROWING(name, From, To)                     \
  INLINE void name(void* to, uint64_t k, __m512i a) { \
    EACH_BIT(at, k)((To*)to)[at] = AS(From, a)[at];   \
  }

NARROWING(_mm512_mask_cvtepi32_storeu_epi8, int32_t, int8_t)
NARROWING(_mm512_mask_cvtepi64_storeu_epi32, int64_t, int32_t)

INLINE __m512 _mm512_i32gather_ps(__m512i indices, const float* table, int scale) {
  __m512 result;
  for (int at = 0; at < 16; at++) result[at] = table[AS(int32_t, indices)[at]];
  return result;
}

INLINE __m512 _mm512_mask_i32gather_ps(__m512 a, __mmask16 k, __m512i indices, const float* table,
                                       int scale) {
  EACH_BIT(at, k) a[at] = table[AS(int32_t, indices)[at]];
  return a;
}

#define QUARTER(Vector, x, at) ((Vector)_mm512_extracti32x4_epi32((__m512i)(x), at))
#define REDUCTION(name, Vector, Lane, Quarter, step, across)                   \
  INLINE Lane name(Vector a) {                                                 \
    return across(step(step(QUARTER(Quarter, a, 0), QUARTER(Quarter, a, 2)),   \
                       step(QUARTER(Quarter, a, 1), QUARTER(Quarter, a, 3)))); \
  }

REDUCTION(_mm512_reduce_add_epi32, __m512i, int32_t, int32x4_t, vaddq_s32, vaddvq_s32)
REDUCTION(_mm512_reduce_add_epi64, __m512i, int64_t, int64x2_t, vaddq_s64, vaddvq_s64)
REDUCTION(_mm512_reduce_add_ps, __m512, float, float32x4_t, vaddq_f32, vaddvq_f32)
REDUCTION(_mm512_reduce_add_pd, __m512d, double, float64x2_t, vaddq_f64, vaddvq_f64)
REDUCTION(_mm512_reduce_max_ps, __m512, float, float32x4_t, vmaxq_f32, vmaxvq_f32)

#define FROM(n) n, n + 1, n + 2, n + 3
#define _mm512_alignr_epi32(a, b, n)                                                      \
  ((__m512i)__builtin_shufflevector(AS(int32_t, b), AS(int32_t, a), FROM(n), FROM(n + 4), \
                                    FROM(n + 8), FROM(n + 12)))
#define _mm512_mask_cmp_ps_mask(k, a, b, predicate) ((k) & _mm512_cmp_ps_mask(a, b, predicate))
#define _mm512_mask_cmp_pd_mask(k, a, b, predicate) ((k) & _mm512_cmp_pd_mask(a, b, predicate))
// SIMDe's alias has the wrong parameters, and a macro's arguments cannot come from another macro.
#undef _mm512_madd_epi16
#define _mm512_madd_epi16 simde_mm512_madd_epi16
#undef _mm512_set_epi32
#define _mm512_set_epi32 simde_mm512_set_epi32
#define _mm_popcnt_u32 __builtin_popcount
#define _tzcnt_u64 __builtin_ctzll
