#include "cpu/features.h"

#include <array>
#include <cstdlib>
#include <cstring>

#include "cpu/region.h"

#if IMMINTRIN_X86
#include <cpuid.h>
#endif

#if defined(__APPLE__)
#include <sys/sysctl.h>
#elif IMMINTRIN_ARM64 && defined(__linux__)
#include <sys/auxv.h>
#endif

namespace immintrin::cpu {
namespace {

constexpr Features kSseFamily = kSse | kSse2 | kSse3 | kSsse3 | kSse41 | kSse42;
constexpr Features kAvxFamily = kAvx | kAvx2 | kFma | kF16c;
constexpr Features kAvx512Family = kAvx512f | kAvx512bw | kAvx512cd | kAvx512dq | kAvx512vl;

#if IMMINTRIN_X86

struct Leaf {
  uint32_t eax = 0, ebx = 0, ecx = 0, edx = 0;
};

// All zeros for a leaf past the CPU's last.
Leaf Cpuid(uint32_t index, uint32_t subleaf = 0) {
  Leaf leaf;
  __get_cpuid_count(index, subleaf, &leaf.eax, &leaf.ebx, &leaf.ecx, &leaf.edx);
  return leaf;
}

// XGETBV faults unless OSXSAVE is set.
uint32_t SavedState(const Leaf& basic) {
  if ((basic.ecx & bit_OSXSAVE) == 0) return 0;
  uint32_t low = 0, high = 0;
  asm volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
}

// macOS sets AVX-512's bits of XCR0 only when a thread first uses it, and tells of it by sysctl.
// Before 12.2, which is Darwin 21.3, returning from a signal could corrupt the mask registers.
bool EnablesAvx512OnDemand() {
#if defined(__APPLE__)
  int enabled = 0;
  char release[32] = {};
  size_t size = sizeof enabled, length = sizeof release - 1;
  if (sysctlbyname("hw.optional.avx512f", &enabled, &size, nullptr, 0) != 0 ||
      sysctlbyname("kern.osrelease", release, &length, nullptr, 0) != 0) {
    return false;
  }
  char* rest = nullptr;
  const long major = std::strtol(release, &rest, 10);
  const long minor = std::strtol(rest + 1, nullptr, 10);
  return enabled != 0 && (major > 21 || (major == 21 && minor >= 3));
#else
  return false;
#endif
}

template <class Words>
std::string Text(const Words& words) {
  std::array<char, sizeof(Words) + 1> text{};
  std::memcpy(text.data(), words.data(), sizeof(Words));
  return text.data();
}

Features Reported() {
  const Leaf basic = Cpuid(1);
  const Leaf seven = Cpuid(7);
  // Leaf 7 gives the number of its last subleaf.
  const Leaf seven_one = seven.eax >= 1 ? Cpuid(7, 1) : Leaf{};
  const Leaf extended = Cpuid(0x80000001);
  const struct {
    Feature feature;
    uint32_t word;
    int bit;
  } places[] = {
      {kMmx, basic.edx, 23},
      {kSse, basic.edx, 25},
      {kSse2, basic.edx, 26},
      {kSse3, basic.ecx, 0},
      {kPclmulqdq, basic.ecx, 1},
      {kSsse3, basic.ecx, 9},
      {kFma, basic.ecx, 12},
      {kSse41, basic.ecx, 19},
      {kSse42, basic.ecx, 20},
      {kPopcnt, basic.ecx, 23},
      {kAes, basic.ecx, 25},
      {kAvx, basic.ecx, 28},
      {kF16c, basic.ecx, 29},
      {kBmi1, seven.ebx, 3},
      {kAvx2, seven.ebx, 5},
      {kBmi2, seven.ebx, 8},
      {kAvx512f, seven.ebx, 16},
      {kAvx512dq, seven.ebx, 17},
      {kAdx, seven.ebx, 19},
      {kAvx512ifma, seven.ebx, 21},
      {kAvx512cd, seven.ebx, 28},
      {kSha, seven.ebx, 29},
      {kAvx512bw, seven.ebx, 30},
      {kAvx512vl, seven.ebx, 31},
      {kAvx512vbmi, seven.ecx, 1},
      {kAvx512vbmi2, seven.ecx, 6},
      {kGfni, seven.ecx, 8},
      {kVaes, seven.ecx, 9},
      {kVpclmulqdq, seven.ecx, 10},
      {kAvx512vnni, seven.ecx, 11},
      {kAvx512bitalg, seven.ecx, 12},
      {kAvx512vpopcntdq, seven.ecx, 14},
      {kAvx512vp2intersect, seven.edx, 8},
      {kAvxvnni, seven_one.eax, 4},
      {kAvx512bf16, seven_one.eax, 5},
      {kLzcnt, extended.ecx, 5},
  };
  Features reported = 0;
  for (const auto& [feature, word, bit] : places) {
    if ((word >> bit & 1) != 0) reported |= feature;
  }
  return reported;
}

Info Probe() {
  constexpr uint32_t kYmmState = 0x06;
  constexpr uint32_t kZmmState = 0xe6;
  const Leaf first = Cpuid(0);
  const uint32_t saved =
      SavedState(Cpuid(1)) | (EnablesAvx512OnDemand() ? kZmmState & ~kYmmState : 0);

  Info info;
  info.vendor = Text(std::array{first.ebx, first.edx, first.ecx});
  info.brand = Text(std::array{Cpuid(0x80000002), Cpuid(0x80000003), Cpuid(0x80000004)});
  info.reported = Reported();

  // A hypervisor can hide a base feature and leave its extensions showing. Code for an extension
  // uses the base's instructions too, so the extension goes with it.
  Features allowed = kSseFamily | kMmx | kPopcnt | kLzcnt | kBmi1 | kBmi2 | kAdx | kAes |
                     kPclmulqdq | kSha | kGfni;
  const auto has = [&](Features base) { return (info.reported & allowed & base) == base; };
  if ((info.reported & kAvx) != 0 && (saved & kYmmState) == kYmmState) allowed |= kAvxFamily;
  if (has(kAvx2)) allowed |= kVaes | kVpclmulqdq | kAvxvnni;
  if (has(kAvxFamily) && (info.reported & kAvx512f) != 0 && (saved & kZmmState) == kZmmState) {
    allowed |= kAvx512Family | kAvx512ifma | kAvx512vnni | kAvx512vpopcntdq;
  }
  // Compilers move the masks and 16-bit lanes of these with instructions of BW, DQ and VL.
  if (has(kAvx512Family))
    allowed |= kAvx512vbmi | kAvx512vbmi2 | kAvx512bitalg | kAvx512bf16 | kAvx512vp2intersect;
  info.usable = info.reported & allowed;
  return info;
}

#elif IMMINTRIN_ARM64

#if defined(__APPLE__)

uint32_t NeonExtensions() {
  const auto has = [](const char* name) {
    int value = 0;
    size_t size = sizeof value;
    return sysctlbyname(name, &value, &size, nullptr, 0) == 0 && value != 0;
  };
  // Every Mac has the first four, though macOS 11 has no names for them.
  const uint32_t always = kNeonCrc32 | kNeonAes | kNeonPmull | kNeonDotprod;
  return has("hw.optional.arm.FEAT_I8MM") ? always | kNeonI8mm : always;
}

#elif defined(__linux__)

// The bits are the kernel's, which older headers lack.
uint32_t NeonExtensions() {
  const auto bit = [](uint64_t word, int at, uint32_t feature) {
    return (word >> at & 1) != 0 ? feature : 0;
  };
  const uint64_t first = getauxval(AT_HWCAP);
  return bit(first, 3, kNeonAes) | bit(first, 4, kNeonPmull) | bit(first, 7, kNeonCrc32) |
         bit(first, 20, kNeonDotprod) | bit(getauxval(AT_HWCAP2), 13, kNeonI8mm);
}

#else

uint32_t NeonExtensions() { return 0; }

#endif

Info Probe() {
  Info info;
  info.neon = kNeonBase | NeonExtensions();
  return info;
}

#else

Info Probe() { return {}; }

#endif

}  // namespace

const Info& Detect() {
  static const Info info = Probe();
  return info;
}

bool Supports(Target target) {
  switch (target) {
    case Target::kScalar:
      return true;
    case Target::kSse2:
      return Has(kSse | kSse2);
    case Target::kAvx2:
      return Has(kSseFamily | kAvxFamily);
    case Target::kAvx512:
      return Has(kSseFamily | kAvxFamily | kAvx512Family);
    case Target::kNeon:
      return Detect().neon != 0;
  }
  return false;
}

}  // namespace immintrin::cpu
