#include "kernel/power.h"

#include <cmath>
#include <initializer_list>

#if defined(__linux__)

// V8 has had these names for it, and a flag chooses between two. They are no part of its API, so
// each is null where the executable does not export it.
#define IMMINTRIN_OPTIONAL(name, symbol) \
  [[gnu::weak, gnu::visibility("default")]] double name(double, double) __asm__(symbol)
IMMINTRIN_OPTIONAL(V8MathPow, "_ZN2v88internal4math3powEdd");
IMMINTRIN_OPTIONAL(V8Ieee754Pow, "_ZN2v84base7ieee7543powEdd");

#endif

namespace immintrin::kernel {

bool AdoptPower([[maybe_unused]] const double* cases, [[maybe_unused]] size_t length) {
#if defined(__linux__)
  for (const Power power : {V8MathPow, V8Ieee754Pow}) {
    bool agrees = power != nullptr && length >= 3;
    for (size_t at = 0; agrees && at + 3 <= length; at += 3) {
      const double got = power(cases[at], cases[at + 1]);
      const double wanted = cases[at + 2];
      const bool is_same = got == wanted && std::signbit(got) == std::signbit(wanted);
      agrees = is_same || (std::isnan(got) && std::isnan(wanted));
    }
    if (!agrees) continue;
    engine_power.store(power, std::memory_order_relaxed);
    return true;
  }
#endif
  return false;
}

}  // namespace immintrin::kernel
