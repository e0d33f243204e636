// Each function in a type W that is wider than its arguments.
#pragma once
#include <math.h>

#include <map>
#include <string>

#include "precise.h"

inline long double exp10(long double x) { return exp10l(x); }

/** `near` is the result being judged. An inverse takes Newton's steps from there. */
template <class W>
using Formula = W (*)(double a, double b, double near);

template <class W>
const W kPi = acos(W(-1));

/** Of |a| degrees plus some quarter turns. The reduction is exact, and a zero is positive. */
template <class W>
W SineOfDegrees(double a, int quarters) {
  if (!isfinite(a)) return W(NAN);
  const double turn = fabs(a) < 360 ? fabs(a) : fmod(fabs(a), 360);
  const double n = nearbyint(turn / 90);
  const W r = W(turn - 90 * n) * kPi<W> / W(180);
  quarters += static_cast<int>(n);
  const W size = quarters & 1 ? cos(r) : sin(r);
  return quarters & 2 ? W(0) - size : size;
}

/** erfc magnifies the rounding error of its argument, so that is put back to first order. */
template <class W>
W Normal(double a) {
  if (fabs(a) > 40) return W(a > 0);
  static const W root = sqrt(W(0.5));
  static const W rest = fma(-root, root, W(0.5)) * root;
  const W t = W(-a) * root;
  if (!(a < -1)) return erfc(t) / W(2);
  const W error = fma(W(-a), root, -t) - W(a) * rest;
  return erfc(t) / W(2) - error * exp(-t * t) / sqrt(kPi<W>);
}

/** The y for which erf(y) = x, where `distance` is 1 - |x|. */
template <class W>
W InverseErf(double x, double distance, W y) {
  if (!(distance > 0)) return W(distance == 0 ? copysign(INFINITY, x) : NAN);
  if (x == 0) return W(x);
  y = isfinite(double(y)) ? fabs(y) : W(1);
  for (int step = 0; step < (sizeof(W) > sizeof(long double) ? 3 : 1); step++) {
    const W excess = distance < 0.5 ? W(distance) - erfc(y) : erf(y) - W(fabs(x));
    y = y - excess * exp(y * y) * sqrt(kPi<W>) / W(2);
  }
  return x < 0 ? -y : y;
}

#define FORMULA(name, value) {#name, [](double a, double b, double near) -> W { return value; }},
#define DIRECT(name) FORMULA(name, name(W(a)))

// clang-format off
template <class W>
const std::map<std::string, Formula<W>> kFormulas = {
    STANDARD(DIRECT)
    FORMULA(atan2, atan2(W(a), W(b)))
    FORMULA(hypot, hypot(W(a), W(b)))
    FORMULA(pow, pow(W(a), W(b)))
    FORMULA(invsqrt, W(1) / sqrt(W(a)))
    FORMULA(invcbrt, W(1) / cbrt(W(a)))
    FORMULA(sind, W(copysign(1, a)) * SineOfDegrees<W>(a, 0))
    FORMULA(cosd, SineOfDegrees<W>(a, 1))
    FORMULA(tand, W(copysign(1, a)) * SineOfDegrees<W>(a, 0) / SineOfDegrees<W>(a, 1))
    FORMULA(cdfnorm, Normal<W>(a))
    FORMULA(erfinv, InverseErf<W>(a, 1 - fabs(a), W(near)))
    FORMULA(erfcinv, InverseErf<W>(1 - a, fmin(a, 2 - a), W(near)))
    FORMULA(cdfnorminv, sqrt(W(2)) * InverseErf<W>(2 * a - 1, 2 * fmin(a, 1 - a), W(near) / sqrt(W(2))))
};
// clang-format on
