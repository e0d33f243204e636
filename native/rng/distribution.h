// What to draw, and how to store it. Every result takes exactly one engine value.
#pragma once

#include <cstddef>
#include <cstdint>

#include "rng/engine.h"

namespace immintrin::rng {

// The order is that of Law in lib/rng/kinds.ts. The comments name the two parameters.
enum class Law : uint8_t {
  kBits,
  kScaled,       // first, last: first + floor((last - first + 1) u), SVRNG's uniform int
  kIntegers,     // first, last
  kUniform,      // low, high
  kNormal,       // mean, standard deviation
  kLognormal,    // the same, of the logarithm
  kExponential,  // scale
  kGamma,        // shape, scale
  kBeta,         // a, b
  kBernoulli,    // p
  kBinomial,     // n, p
  kPoisson,      // mean
};
constexpr Law kLastLaw = Law::kPoisson;

// Integers are stored modulo their width, so signed and unsigned are alike.
enum class Element : uint8_t { k8, k16, k32, k64, kFloat, kDouble };

constexpr size_t ElementBytes(Element element) {
  constexpr size_t kBytes[] = {1, 2, 4, 8, 4, 8};
  return kBytes[static_cast<size_t>(element)];
}

struct Distribution {
  Law law = Law::kBits;
  Element element = Element::k64;
  double a = 0, b = 0;
  uint64_t first = 0, span = 0;  // for kScaled and kIntegers; a span of 0 is 2^64
};

// Whether the kernels can serve this. Some would not terminate on other parameters.
bool IsValid(EngineKind engine, const Distribution& distribution);

}  // namespace immintrin::rng
