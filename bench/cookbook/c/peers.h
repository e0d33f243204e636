// The cookbook in C: the same intrinsics in the same order, with no bounds checks.
#pragma once

#include <immintrin.h>
#include <stddef.h>
#include <stdint.h>

// A typed array, or a number.
typedef struct {
  void* data;
  ptrdiff_t length;
  double number;
} Argument;

typedef union {
  double number;
  uint64_t bigint;
} Result;

typedef Result Peer(const Argument* args);

#define NOTHING ((Result){0})

Peer base64, cosineSearch, cosineSearchInt8, crc32c, crc64, fir, firstIndex, gather, hammingSearch,
    keepAbove, mandelbrot, matrixProduct, newlineOffsets, prefixSum, rgbToGrey, softmax, variance;

static inline ptrdiff_t least(ptrdiff_t a, ptrdiff_t b) { return a < b ? a : b; }
static inline ptrdiff_t most(ptrdiff_t a, ptrdiff_t b) { return a > b ? a : b; }

static inline __mmask8 first8(ptrdiff_t count) { return count >= 8 ? 0xff : (1U << count) - 1; }
static inline __mmask16 first16(ptrdiff_t count) {
  return count >= 16 ? 0xffff : (1U << count) - 1;
}
static inline __mmask64 first64(ptrdiff_t count) {
  return count >= 64 ? ~0ULL : (1ULL << count) - 1;
}
