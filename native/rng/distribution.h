// What to draw, and how to store it. Every result takes exactly one engine value.
#pragma once

#include <cstddef>
#include <cstdint>

#include "rng/engine.h"

namespace immintrin::rng {

// The order is that of Law in lib/random-core/kinds.ts. The comments name the parameters.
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
  kBytes,
  kCauchy,               // location, scale
  kLaplace,              // the same
  kLogistic,             // the same
  kGumbel,               // the same
  kRayleigh,             // the same
  kWeibull,              // shape
  kPareto,               // shape
  kPower,                // shape
  kTriangular,           // left, mode, right
  kWald,                 // mean, scale
  kVonMises,             // mean, concentration
  kTruncatedNormal,      // mean, standard deviation, low, high
  kNoncentralChisquare,  // degrees of freedom, noncentrality
  kNoncentralF,          // degrees of freedom above and below, noncentrality
  kStandardT,            // degrees of freedom
  kGeometric,            // p
  kNegativeBinomial,     // successes, p
  kHypergeometric,       // good, bad, drawn
  kZipf,                 // exponent
  kLogseries,            // p
  // The rest give rows. They take the width, one more number, and a table with an entry for each
  // column.
  kMultivariateNormal,          // rank; a mean, how many weights count, and `rank` weights
  kDirichlet,                   // nothing; a shape
  kMultinomial,                 // trials; a chance, and the sum of those after it
  kMultivariateHypergeometric,  // drawn; a count, and the sum of those after it
};
constexpr Law kLastLaw = Law::kMultivariateHypergeometric;

constexpr bool HasRows(Law law) { return law >= Law::kMultivariateNormal; }
constexpr size_t kWidestRow = size_t{1} << 20;

// Integers are stored modulo their width, so signed and unsigned are alike.
enum class Element : uint8_t { k8, k16, k32, k64, kFloat, kDouble };

constexpr size_t ElementBytes(Element element) {
  constexpr size_t kBytes[] = {1, 2, 4, 8, 4, 8};
  return kBytes[static_cast<size_t>(element)];
}

struct Distribution {
  Law law = Law::kBits;
  Element element = Element::k64;
  double a = 0, b = 0, c = 0, d = 0;
  uint64_t first = 0, span = 0;  // for kScaled and kIntegers; a span of 0 is 2^64
  size_t width = 1;              // how many elements a result has
  const double* table = nullptr;
  size_t table_size = 0;
};

constexpr size_t ResultBytes(const Distribution& d) { return d.width * ElementBytes(d.element); }

// Whether the kernels can serve this. Some would not terminate on other parameters.
bool IsValid(EngineKind engine, const Distribution& distribution);

}  // namespace immintrin::rng
