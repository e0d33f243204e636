// The engine's own routine for `**`. Calling it gives the engine's bits without a call of
// JavaScript.
#pragma once

#include <atomic>
#include <cstddef>

namespace immintrin::kernel {

using Power = double (*)(double, double);

// Null until one has been adopted.
inline std::atomic<Power> engine_power = nullptr;

// Adopts the first routine in the process that gives all these results. Each case is a base, an
// exponent and the result.
bool AdoptPower(const double* cases, size_t length);

}  // namespace immintrin::kernel
