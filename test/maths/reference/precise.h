// MPFR at 256 bits, spelt as the built-in floating types are, so that one formula serves them all.
#pragma once
#include <mpfr.h>

struct Precise {
  mpfr_t value;
  Precise(long double x = 0) {
    mpfr_init2(value, 256);
    mpfr_set_ld(value, x, MPFR_RNDN);
  }
  Precise(const Precise& other) : Precise() { *this = other; }
  Precise& operator=(const Precise& other) {
    mpfr_set(value, other.value, MPFR_RNDN);
    return *this;
  }
  ~Precise() { mpfr_clear(value); }
  explicit operator double() const { return mpfr_get_d(value, MPFR_RNDN); }
  explicit operator long double() const { return mpfr_get_ld(value, MPFR_RNDN); }
};

#define UNARY(name, call)                 \
  inline Precise name(const Precise& a) { \
    Precise r;                            \
    call(r.value, a.value, MPFR_RNDN);    \
    return r;                             \
  }
#define BINARY(name, call)                                  \
  inline Precise name(const Precise& a, const Precise& b) { \
    Precise r;                                              \
    call(r.value, a.value, b.value, MPFR_RNDN);             \
    return r;                                               \
  }

// What C, libmvec and MPFR all have under one name.
// clang-format off
#define STANDARD(X) X(acos) X(acosh) X(asin) X(asinh) X(atan) X(atanh) X(cbrt) X(cos) X(cosh) X(erf) \
  X(erfc) X(exp) X(exp10) X(exp2) X(expm1) X(log) X(log10) X(log1p) X(log2) X(sin) X(sinh) X(tan) X(tanh)
#define SAME(name) UNARY(name, mpfr_##name)
STANDARD(SAME) SAME(sqrt) UNARY(fabs, mpfr_abs) UNARY(operator-, mpfr_neg)
BINARY(operator+, mpfr_add) BINARY(operator-, mpfr_sub) BINARY(operator*, mpfr_mul) BINARY(operator/, mpfr_div)
BINARY(atan2, mpfr_atan2) BINARY(hypot, mpfr_hypot) BINARY(pow, mpfr_pow)
inline Precise fma(const Precise& a, const Precise& b, const Precise& c) { return a * b + c; }
// clang-format on
