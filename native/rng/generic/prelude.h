// All that generic/ uses from outside, included before a target region opens.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <iterator>
#include <limits>
#include <type_traits>

#include "cpu/region.h"
#include "rng/coefficients.h"
#include "rng/kernels.h"

// Arrays of vectors stay in registers only if every loop over them is unrolled.
#define IMMINTRIN_UNROLL IMMINTRIN_PRAGMA(GCC unroll 16)

#if IMMINTRIN_X86
// gcc 12 warns about the undefined vectors inside its own AVX-512 intrinsics.
#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif
