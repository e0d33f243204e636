#include "rng/distribution.h"

#include <cmath>

namespace immintrin::rng {
namespace {

bool HasValidParameters(const Distribution& d) {
  // Counts are held in doubles.
  constexpr double kLargestTrials = 0x1p53;
  constexpr double kLargestMean = 0x1p52;
  switch (d.law) {
    case Law::kScaled:
      return d.span > 0 && d.span <= UINT32_MAX;
    case Law::kUniform:
      return d.a <= d.b;
    case Law::kNormal:
    case Law::kLognormal:
      return d.b >= 0;
    case Law::kExponential:
    case Law::kGamma:
      return d.a >= 0 && d.b >= 0;
    case Law::kBeta:
      return d.a > 0 && d.b > 0;
    case Law::kBinomial:
      return d.a >= 0 && d.a < kLargestTrials &&
             d.a == static_cast<double>(static_cast<int64_t>(d.a)) && d.b >= 0 && d.b <= 1;
    case Law::kPoisson:
      return d.a >= 0 && d.a <= kLargestMean;
    default:
      return true;
  }
}

bool HasValidElement(EngineKind engine, const Distribution& d) {
  switch (d.law) {
    case Law::kBits:
      return d.element == Element::k32 || (d.element == Element::k64 && IsWide(engine));
    case Law::kScaled:
      return d.element == Element::k32;
    case Law::kIntegers:
    case Law::kBernoulli:
    case Law::kBinomial:
    case Law::kPoisson:
      return true;
    default:
      return d.element >= Element::kFloat;
  }
}

}  // namespace

bool IsValid(EngineKind engine, const Distribution& distribution) {
  return std::isfinite(distribution.a) && std::isfinite(distribution.b) &&
         HasValidParameters(distribution) && HasValidElement(engine, distribution);
}

}  // namespace immintrin::rng
