// What this CPU and its operating system let us run.
#pragma once

#include <cstdint>
#include <string>

namespace immintrin::cpu {

using Features = uint32_t;

// The bit order is that of FEATURES in lib/features.ts.
enum Feature : Features {
  kSse = 1U << 0,
  kSse2 = 1U << 1,
  kSse3 = 1U << 2,
  kSsse3 = 1U << 3,
  kSse41 = 1U << 4,
  kSse42 = 1U << 5,
  kAvx = 1U << 6,
  kAvx2 = 1U << 7,
  kFma = 1U << 8,
  kF16c = 1U << 9,
  kAvx512f = 1U << 10,
  kAvx512bw = 1U << 11,
  kAvx512cd = 1U << 12,
  kAvx512dq = 1U << 13,
  kAvx512vl = 1U << 14,
};

// The order is that of TARGETS in lib/features.ts.
enum class Target : uint8_t { kScalar, kSse2, kAvx2, kAvx512 };

struct Info {
  std::string vendor;
  std::string brand;
  Features reported = 0;  // by CPUID
  Features usable = 0;    // and the operating system saves their registers
};

const Info& Detect();

inline bool Has(Features features) { return (Detect().usable & features) == features; }

bool Supports(Target target);

}  // namespace immintrin::cpu
