// What each target provides. generic/ has the algorithms, and scalar.cc, sse2.cc, avx2.cc and
// avx512.cc each compile them over their own vectors.
#pragma once

#include <cstddef>
#include <cstdint>

#include "cpu/features.h"
#include "rng/distribution.h"
#include "rng/engine.h"

namespace immintrin::rng {

// What an engine's values become while they are still in registers.
enum class Form : uint8_t {
  kNothing,
  kBits32,
  kBits64,
  kWords,  // as fractions of 2^64, for the laws that are derived from them
  kScaled,
  kUniformFloat,
  kUniformDouble,
  kNormalFloat,
  kNormalDouble,
};

// The kernels work on this many values at most, so that what they set aside stays in the L1 cache.
constexpr size_t kChunkLength = 1024;
constexpr size_t kChunkPadding = 16;

struct Chunk {
  alignas(64) uint64_t values[kChunkLength + kChunkPadding];  // zeros pad the last vector
  size_t count;
  uint64_t side;    // the engine's, at the first value
  bool full_words;  // whether the engine gives all 64 bits
};

struct Kernels {
  // Makes whole blocks. Of the engine, it changes only the state inside the union.
  void (*blocks)(Engine& engine, Form form, const Distribution& distribution, size_t blocks,
                 uint8_t* out);
  // Turns a chunk into as many results.
  void (*derive)(const Distribution& distribution, const Chunk& chunk, uint8_t* out);
};

extern const Kernels kScalarKernels, kSse2Kernels, kAvx2Kernels, kAvx512Kernels;

const Kernels& KernelsFor(cpu::Target target);

}  // namespace immintrin::rng
