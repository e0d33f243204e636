// What generated hardware loops are made of. Include it before their target region opens.
#pragma once

// gcc 12 warns about its own _mm512_undefined_*.
#pragma GCC diagnostic push
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif
#include <immintrin.h>
#pragma GCC diagnostic pop

#include <cstdint>
#include <cstring>
#include <limits>
#include <type_traits>

#include "cpu/region.h"
#include "intrinsics/step.h"
#include "intrinsics/table.h"

// Macros, since a function that passed wide vectors would need a copy in every target region.
#define IMMINTRIN_TAKE(type, name, operand)           \
  type name;                                          \
  std::memcpy(&(name), (operand).data, sizeof(name)); \
  (operand).data += (operand).stride

#define IMMINTRIN_GIVE(name, operand)                 \
  std::memcpy((operand).data, &(name), sizeof(name)); \
  (operand).data += (operand).stride

// An instruction with an immediate is assembled once for each value, in entries of 16 bytes, and
// the loop jumps to the entry that it needs. A C++ switch over the same values takes minutes to
// compile, and lets the compiler choose other instructions for some of them. The entries have no
// `endbr64`, so the jump is marked for control-flow protection as a compiler marks a switch's.
#define IMMINTRIN_TABLE(entries)                                                      \
  "lea 1f(%%rip), %[jump]\n add %[entry], %[jump]\n notrack jmp *%[jump]\n .p2align " \
  "4\n1:\n" entries "2:"

#define IMMINTRIN_ENTRY(instruction) instruction "\n jmp 2f\n .p2align 4\n"

#define IMMINTRIN_ENTRIES(count, instruction) \
  ".set .Limm, 0\n .rept " #count             \
  "\n" IMMINTRIN_ENTRY(instruction) ".set .Limm, .Limm + 1\n .endr\n"

namespace immintrin::loops {

constexpr size_t kEntryBytes = 16;

IMMINTRIN_INLINE uint32_t Immediate(const Operand& operand) {
  uint32_t value = 0;
  std::memcpy(&value, operand.data, sizeof value);
  return value;
}

// 4 is the first entry; 8, 9, 10 and 11 follow it.
IMMINTRIN_INLINE uint32_t RoundingEntry(uint32_t rounding) {
  return rounding == 4 ? 0 : rounding - 7;
}

IMMINTRIN_INLINE uint32_t ScaleEntry(uint32_t scale) { return __builtin_ctz(scale); }

template <class T>
IMMINTRIN_INLINE void Put(uint8_t* address, T value) {
  std::memcpy(address, &value, sizeof value);
}

// MMX marks every x87 register as full, and V8 computes `%` on those registers.
IMMINTRIN_INLINE void LeaveMmx() {
  asm volatile("emms" : : : "memory", "mm0", "mm1", "mm2", "mm3", "mm4", "mm5", "mm6", "mm7");
}

// Becomes whichever pointer type a C intrinsic wants.
struct AnyPointer {
  uint8_t* address;

  template <class T>
  IMMINTRIN_INLINE operator T*() const {
    return reinterpret_cast<T*>(address);
  }
};

}  // namespace immintrin::loops
