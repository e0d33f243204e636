#include "rng/distribution.h"

#include <algorithm>
#include <cmath>

namespace immintrin::rng {
namespace {

// Counts are held in doubles.
bool IsCount(double x) {
  return x >= 0 && x < 0x1p53 && x == static_cast<double>(static_cast<int64_t>(x));
}

bool HasValidTable(const Distribution& d) {
  const double* const end = d.table + d.table_size;
  const auto all = [&](bool (*test)(double)) { return std::all_of(d.table, end, test); };
  if (d.width == 0 || !all([](double x) { return std::isfinite(x); })) return false;
  if (d.law == Law::kDirichlet) {
    return d.table_size == d.width && all([](double x) { return x >= 0; });
  }
  if (!IsCount(d.b)) return false;
  if (d.law == Law::kMultivariateNormal) {
    const auto rank = static_cast<size_t>(d.b);
    if (rank > d.width || d.table_size != d.width * (2 + rank)) return false;
    for (const double* row = d.table; row != end; row += 2 + rank) {
      if (!IsCount(row[1]) || row[1] > d.b) return false;
    }
    return true;
  }
  if (d.table_size != 2 * d.width) return false;
  if (d.law == Law::kMultinomial) return all([](double x) { return x >= 0 && x <= 2; });
  for (const double* pair = d.table + 2; pair != end; pair += 2) {
    if (pair[0] + pair[1] != pair[-1]) return false;
  }
  return all(IsCount) && IsCount(d.table[0] + d.table[1]) && d.b <= d.table[0] + d.table[1];
}

bool HasValidParameters(const Distribution& d) {
  constexpr double kLargestMean = 0x1p52;
  if (HasRows(d.law)) return HasValidTable(d);
  switch (d.law) {
    case Law::kScaled:
      return d.span > 0 && d.span <= UINT32_MAX;
    case Law::kUniform:
      return d.a <= d.b;
    case Law::kNormal:
    case Law::kLognormal:
    case Law::kVonMises:
      return d.b >= 0;
    case Law::kExponential:
    case Law::kGamma:
      return d.a >= 0 && d.b >= 0;
    case Law::kBeta:
    case Law::kWald:
    case Law::kNoncentralF:
      return d.a > 0 && d.b > 0;
    case Law::kBinomial:
      return IsCount(d.a) && d.b >= 0 && d.b <= 1;
    case Law::kPoisson:
      return d.a >= 0 && d.a <= kLargestMean;
    case Law::kNoncentralChisquare:
    case Law::kStandardT:
      return d.a > 0;
    case Law::kTruncatedNormal:
      return d.b > 0 && d.c <= d.d && d.c < HUGE_VAL && d.d > -HUGE_VAL;
    case Law::kNegativeBinomial:
      return d.a > 0 && d.b > 0 && d.b <= 1;
    case Law::kHypergeometric:
      return IsCount(d.a) && IsCount(d.b) && IsCount(d.c) && IsCount(d.a + d.b) && d.c <= d.a + d.b;
    case Law::kZipf:
      return d.a > 1;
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
    case Law::kBytes:
      return d.element == Element::k8;
    case Law::kIntegers:
    case Law::kBernoulli:
    case Law::kBinomial:
    case Law::kPoisson:
    case Law::kGeometric:
    case Law::kNegativeBinomial:
    case Law::kHypergeometric:
    case Law::kZipf:
    case Law::kLogseries:
    case Law::kMultinomial:
    case Law::kMultivariateHypergeometric:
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
