// What this CPU and its operating system let us run.
#pragma once

#include <cstdint>
#include <string>

namespace immintrin::cpu {

using Features = uint64_t;

// The bit order is that of FEATURES in lib/features.ts, where a set is a number: 53 bits at most.
enum Feature : Features {
  kSse = 1ULL << 0,
  kSse2 = 1ULL << 1,
  kSse3 = 1ULL << 2,
  kSsse3 = 1ULL << 3,
  kSse41 = 1ULL << 4,
  kSse42 = 1ULL << 5,
  kAvx = 1ULL << 6,
  kAvx2 = 1ULL << 7,
  kFma = 1ULL << 8,
  kF16c = 1ULL << 9,
  kAvx512f = 1ULL << 10,
  kAvx512bw = 1ULL << 11,
  kAvx512cd = 1ULL << 12,
  kAvx512dq = 1ULL << 13,
  kAvx512vl = 1ULL << 14,
  kMmx = 1ULL << 15,
  kPopcnt = 1ULL << 16,
  kLzcnt = 1ULL << 17,
  kBmi1 = 1ULL << 18,
  kBmi2 = 1ULL << 19,
  kAdx = 1ULL << 20,
  kAes = 1ULL << 21,
  kPclmulqdq = 1ULL << 22,
  kSha = 1ULL << 23,
  kGfni = 1ULL << 24,
  kVaes = 1ULL << 25,
  kVpclmulqdq = 1ULL << 26,
  kAvxvnni = 1ULL << 27,
  kAvx512ifma = 1ULL << 28,
  kAvx512vbmi = 1ULL << 29,
  kAvx512vbmi2 = 1ULL << 30,
  kAvx512vnni = 1ULL << 31,
  kAvx512bitalg = 1ULL << 32,
  kAvx512vpopcntdq = 1ULL << 33,
  kAvx512bf16 = 1ULL << 34,
  kAvx512vp2intersect = 1ULL << 35,
};

// The bit order is that of NEON_FEATURES in lib/features.ts.
enum NeonFeature : uint32_t {
  kNeonBase = 1U << 0,
  kNeonCrc32 = 1U << 1,
  kNeonAes = 1U << 2,
  kNeonPmull = 1U << 3,
  kNeonDotprod = 1U << 4,
  kNeonI8mm = 1U << 5,
};

// The order is that of TARGETS in lib/features.ts. Only random numbers have the last.
enum class Target : uint8_t { kScalar, kSse2, kAvx2, kAvx512, kNeon };

struct Info {
  std::string vendor;
  std::string brand;
  Features reported = 0;  // by CPUID
  Features usable = 0;    // and the operating system saves their registers
  uint32_t neon = 0;
};

const Info& Detect();

inline bool Has(Features features) { return (Detect().usable & features) == features; }

bool Supports(Target target);

}  // namespace immintrin::cpu
