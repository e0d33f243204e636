// The examples as a C programmer would write them, in an addon so that they work on the same arrays.
// With AVX-512 these are the examples' own intrinsics. Narrower builds use the same ones at their
// width, and the usual stand-ins for those that they lack. Lengths are multiples of 64.
#include <immintrin.h>
#include <node_api.h>
#include <stdint.h>

#if defined(__AVX512F__)
#define V(name) _mm512_##name
#define SI(name) _mm512_##name##_si512
#define FROM_SI(kind) _mm512_castsi512_##kind
typedef __m512 Floats;
typedef __m512d Doubles;
typedef __m512i Integers;
#define WIDEN(at) _mm512_cvtepi16_epi32(_mm256_loadu_si256((const void*)(at)))
#elif defined(__AVX2__)
#define V(name) _mm256_##name
#define SI(name) _mm256_##name##_si256
#define FROM_SI(kind) _mm256_castsi256_##kind
typedef __m256 Floats;
typedef __m256d Doubles;
typedef __m256i Integers;
#define WIDEN(at) _mm256_cvtepi16_epi32(_mm_loadu_si128((const void*)(at)))
#else
#define V(name) _mm_##name
#define SI(name) _mm_##name##_si128
#define FROM_SI(kind) _mm_castsi128_##kind
typedef __m128 Floats;
typedef __m128d Doubles;
typedef __m128i Integers;
#define WIDEN(at) _mm_srai_epi32(_mm_unpacklo_epi16(_mm_setzero_si128(), _mm_loadu_si64(at)), 16)
#endif

#if defined(__AVX2__)
#define FMADD(kind, a, b, c) V(fmadd_##kind)(a, b, c)
#define MULLO V(mullo_epi32)
#else
#define FMADD(kind, a, b, c) V(add_##kind)(V(mul_##kind)(a, b), c)
typedef uint32_t Words __attribute__((vector_size(16)));
#define MULLO(a, b) ((Integers)((Words)(a) * (Words)(b)))
#endif

#define EACH(type) for (size_t i = 0; i < n; i += sizeof(Floats) / sizeof(type))
#define ADD_LANES(total, vector) \
  for (size_t lane = 0; lane < sizeof(vector) / sizeof((vector)[0]); ++lane) total += (vector)[lane]

typedef double Peer(void* out, const void* xs, const void* ys, size_t n);

static double saxpy(void* out, const void* xs, const void* ys, size_t n) {
  EACH(float) {
    const Floats x = V(loadu_ps)((const float*)xs + i), y = V(loadu_ps)((const float*)ys + i);
    V(storeu_ps)((float*)out + i, FMADD(ps, V(set1_ps)(2.5F), x, y));
  }
  return 0;
}

static double dot(void* out, const void* xs, const void* ys, size_t n) {
  Floats sum = V(setzero_ps)();
  EACH(float) sum = FMADD(ps, V(loadu_ps)((const float*)xs + i), V(loadu_ps)((const float*)ys + i), sum);
  double total = 0;
  ADD_LANES(total, sum);
  return total;
}

static double hash(void* out, const void* xs, const void* ys, size_t n) {
  EACH(int32_t) {
    Integers x = SI(loadu)((const void*)((const int32_t*)xs + i));
    x = MULLO(SI(xor)(x, V(srli_epi32)(x, 16)), V(set1_epi32)((int)0x85ebca6b));
    x = MULLO(SI(xor)(x, V(srli_epi32)(x, 13)), V(set1_epi32)((int)0xc2b2ae35));
    SI(storeu)((void*)((int32_t*)out + i), SI(xor)(x, V(srli_epi32)(x, 16)));
  }
  return 0;
}

static double logarithm(void* out, const void* xs, const void* ys, size_t n) {
  const Floats one = V(set1_ps)(1);
  EACH(float) {
    const Floats x = V(loadu_ps)((const float*)xs + i);
#if defined(__AVX512F__)
    const Floats m = _mm512_getmant_ps(x, _MM_MANT_NORM_p75_1p5, _MM_MANT_SIGN_nan);
    const Floats e = _mm512_sub_ps(_mm512_getexp_ps(x), _mm512_getexp_ps(m));
#else
    const Integers bits = SI(castps)(x);
    const Integers power = V(srai_epi32)(V(sub_epi32)(bits, V(set1_epi32)(0x3f400000)), 23);
    const Floats m = FROM_SI(ps)(V(sub_epi32)(bits, V(slli_epi32)(power, 23)));
    const Floats e = V(cvtepi32_ps)(power);
#endif
    const Floats s = V(div_ps)(V(sub_ps)(m, one), V(add_ps)(m, one));
    const Floats square = V(mul_ps)(s, s);
    Floats sum = V(set1_ps)(2.0F / 9);
    for (int odd = 7; odd > 0; odd -= 2) sum = FMADD(ps, sum, square, V(set1_ps)(2.0F / odd));
    V(storeu_ps)((float*)out + i, FMADD(ps, e, V(set1_ps)(0.693147181F), V(mul_ps)(s, sum)));
  }
  return 0;
}

static double samples(void* out, const void* xs, const void* ys, size_t n) {
  EACH(float) {
    const Floats x = V(cvtepi32_ps)(WIDEN((const int16_t*)xs + i));
    V(storeu_ps)((float*)out + i, V(mul_ps)(x, V(set1_ps)(1.0F / 32768)));
  }
  return 0;
}

static double count(void* out, const void* xs, const void* ys, size_t n) {
  Integers counts = SI(setzero)();
  EACH(char) {
    const Integers text = SI(loadu)((const void*)((const char*)xs + i));
    const Integers ones = V(subs_epu8)(V(set1_epi8)(1), SI(xor)(text, V(set1_epi8)(10)));
    counts = V(add_epi64)(counts, V(sad_epu8)(ones, SI(setzero)()));
  }
  double total = 0;
  ADD_LANES(total, counts);
  return total;
}

static double payoff(void* out, const void* xs, const void* ys, size_t n) {
  static const double series[] = {1 / 39916800.0, 1 / 3628800.0, 1 / 362880.0, 1 / 40320.0,
                                  1 / 5040.0, 1 / 720.0, 1 / 120.0, 1 / 24.0, 1 / 6.0, 0.5, 1, 1};
  const Doubles rounder = V(set1_pd)(0x1.8p52 + 1023);
  Doubles sum = V(setzero_pd)(), squares = sum;
  EACH(double) {
    Doubles x = FMADD(pd, V(loadu_pd)((const double*)xs + i), V(set1_pd)(0.2), V(set1_pd)(4.6));
    x = V(min_pd)(V(set1_pd)(709), V(max_pd)(V(set1_pd)(-708), x));
    const Doubles rounded = FMADD(pd, x, V(set1_pd)(1.4426950408889634), rounder);
    const Doubles rest = FMADD(pd, V(sub_pd)(rounded, rounder), V(set1_pd)(-0.6931471805599453), x);
    Doubles p = V(set1_pd)(series[0]);
    for (int term = 1; term < 12; ++term) p = FMADD(pd, p, rest, V(set1_pd)(series[term]));
    p = V(mul_pd)(p, FROM_SI(pd)(V(slli_epi64)(SI(castpd)(rounded), 52)));
    p = V(max_pd)(V(setzero_pd)(), V(sub_pd)(p, V(set1_pd)(105)));
    sum = V(add_pd)(sum, p);
    squares = FMADD(pd, p, p, squares);
  }
  double total = 0;
  ADD_LANES(total, sum);
  ADD_LANES(total, squares);
  return total;
}

static napi_value call(napi_env env, napi_callback_info info) {
  napi_value arguments[3], result;
  size_t given = 3, n = 0;
  void *peer, *data[3];
  napi_get_cb_info(env, info, &given, arguments, NULL, &peer);
  for (int i = 0; i < 3; ++i) napi_get_typedarray_info(env, arguments[i], NULL, &n, &data[i], NULL, NULL);
  napi_create_double(env, ((Peer*)peer)(data[0], data[1], data[2], n), &result);
  return result;
}

#define PEER(name) {#name, NULL, call, NULL, NULL, NULL, napi_enumerable, (void*)name}

NAPI_MODULE_INIT() {
  const napi_property_descriptor peers[] = {PEER(saxpy), PEER(dot), PEER(hash), PEER(logarithm),
                                            PEER(samples), PEER(count), PEER(payoff)};
  napi_define_properties(env, exports, sizeof peers / sizeof peers[0], peers);
  return exports;
}
