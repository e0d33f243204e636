// Target regions keep wide instructions out of baseline code. Include standard headers before a
// region opens, give what is inside internal linkage or a namespace of its own, and put no static
// initialiser there: it would run at load, before dispatch has looked at the CPU.
#pragma once

#if defined(__x86_64__)
#define IMMINTRIN_X86 1
#else
#define IMMINTRIN_X86 0
#endif

// Windows on Arm has other rules for the stack, and gets no generated code.
#if defined(__aarch64__) && !defined(_WIN32)
#define IMMINTRIN_ARM64 1
#else
#define IMMINTRIN_ARM64 0
#endif

#define IMMINTRIN_PRAGMA(text) _Pragma(#text)

#if defined(__clang__)
#define IMMINTRIN_BEGIN_TARGET(features) \
  IMMINTRIN_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define IMMINTRIN_END_TARGET IMMINTRIN_PRAGMA(clang attribute pop)
#else
#define IMMINTRIN_BEGIN_TARGET(features) \
  IMMINTRIN_PRAGMA(GCC push_options) IMMINTRIN_PRAGMA(GCC target(features))
#define IMMINTRIN_END_TARGET IMMINTRIN_PRAGMA(GCC pop_options)
#endif

#define IMMINTRIN_INLINE inline __attribute__((always_inline))
