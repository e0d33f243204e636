// MXCSR's fields, and putting a value in force for the length of a call.
#pragma once

#include <cstdint>

#include "cpu/region.h"

namespace immintrin::cpu {

constexpr uint32_t kMxcsrFlags = 0x003f;
constexpr uint32_t kMxcsrMasks = 0x1f80;
constexpr uint32_t kMxcsrBits = 0xffff;

// An unmasked exception would kill the process with SIGFPE, and a reserved bit with SIGSEGV.
constexpr bool IsSafeMxcsr(uint32_t value) {
  return value <= kMxcsrBits && (value & kMxcsrMasks) == kMxcsrMasks;
}

#if IMMINTRIN_X86
inline uint32_t ReadMxcsr() {
  uint32_t value = 0;
  asm volatile("stmxcsr %0" : "=m"(value) : : "memory");
  return value;
}

inline void WriteMxcsr(uint32_t value) { asm volatile("ldmxcsr %0" : : "m"(value) : "memory"); }
#else
// Only the model obeys it.
inline thread_local uint32_t mxcsr_of_thread = kMxcsrMasks;

inline uint32_t ReadMxcsr() { return mxcsr_of_thread; }

inline void WriteMxcsr(uint32_t value) { mxcsr_of_thread = value; }
#endif

// Loads `mxcsr`, and writes it back with the new flags on leaving. The compiler may move its own
// arithmetic across either end, so only calls that it cannot see into belong inside.
class MxcsrScope {
 public:
  MxcsrScope(const MxcsrScope&) = delete;
  MxcsrScope& operator=(const MxcsrScope&) = delete;

  explicit MxcsrScope(uint32_t& mxcsr) : mxcsr_(mxcsr), host_(ReadMxcsr()) {
    const uint32_t wanted = (mxcsr & kMxcsrBits) | kMxcsrMasks;
    if (wanted != host_) WriteMxcsr(wanted);
  }

  // The host's modes come back. Its flags need not: no calling convention preserves them, nothing
  // in JavaScript can read them, and leaving them saves two slow loads on the next call.
  ~MxcsrScope() {
    const uint32_t now = ReadMxcsr();
    mxcsr_ = now;
    if (((now ^ host_) & ~kMxcsrFlags) != 0) WriteMxcsr(host_);
  }

 private:
  uint32_t& mxcsr_;
  uint32_t host_;
};

}  // namespace immintrin::cpu
