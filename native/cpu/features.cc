#include "cpu/features.h"

#include <array>
#include <cstring>

#include "cpu/region.h"

#if IMMINTRIN_X86
#include <cpuid.h>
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
Leaf Cpuid(uint32_t index) {
  Leaf leaf;
  __get_cpuid_count(index, 0, &leaf.eax, &leaf.ebx, &leaf.ecx, &leaf.edx);
  return leaf;
}

// XGETBV faults unless OSXSAVE is set.
uint32_t SavedState(const Leaf& basic) {
  if ((basic.ecx & bit_OSXSAVE) == 0) return 0;
  uint32_t low = 0, high = 0;
  asm volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
}

template <class Words>
std::string Text(const Words& words) {
  std::array<char, sizeof(Words) + 1> text{};
  std::memcpy(text.data(), words.data(), sizeof(Words));
  return text.data();
}

Features Reported(const Leaf& basic, const Leaf& extended) {
  const auto when = [](uint32_t bit, Features feature) { return bit != 0 ? feature : 0; };
  return when(basic.edx & bit_SSE, kSse) | when(basic.edx & bit_SSE2, kSse2) |
         when(basic.ecx & bit_SSE3, kSse3) | when(basic.ecx & bit_SSSE3, kSsse3) |
         when(basic.ecx & bit_SSE4_1, kSse41) | when(basic.ecx & bit_SSE4_2, kSse42) |
         when(basic.ecx & bit_AVX, kAvx) | when(basic.ecx & bit_FMA, kFma) |
         when(basic.ecx & bit_F16C, kF16c) | when(extended.ebx & bit_AVX2, kAvx2) |
         when(extended.ebx & bit_AVX512F, kAvx512f) | when(extended.ebx & bit_AVX512BW, kAvx512bw) |
         when(extended.ebx & bit_AVX512CD, kAvx512cd) |
         when(extended.ebx & bit_AVX512DQ, kAvx512dq) |
         when(extended.ebx & bit_AVX512VL, kAvx512vl);
}

Info Probe() {
  constexpr uint32_t kYmmState = 0x06;
  constexpr uint32_t kZmmState = 0xe6;
  const Leaf first = Cpuid(0);
  const Leaf basic = Cpuid(1);
  const uint32_t saved = SavedState(basic);

  Info info;
  info.vendor = Text(std::array{first.ebx, first.edx, first.ecx});
  info.brand = Text(std::array{Cpuid(0x80000002), Cpuid(0x80000003), Cpuid(0x80000004)});
  info.reported = Reported(basic, Cpuid(7));

  // A hypervisor can hide a base feature and leave its extensions showing. Code for an extension
  // uses the base's instructions too, so the extension goes with it.
  Features allowed = kSseFamily;
  if ((info.reported & kAvx) != 0 && (saved & kYmmState) == kYmmState) allowed |= kAvxFamily;
  constexpr Features kAvx512Base = kAvxFamily | kAvx512f;
  if ((info.reported & kAvx512Base) == kAvx512Base && (saved & kZmmState) == kZmmState) {
    allowed |= kAvx512Family;
  }
  info.usable = info.reported & allowed;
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
  }
  return false;
}

}  // namespace immintrin::cpu
