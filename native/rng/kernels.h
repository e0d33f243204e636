// What each target provides. generic/ has the algorithms, and scalar.cc, sse2.cc, avx2.cc,
// avx512.cc and neon.cc each compile them over their own vectors.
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
  kBytes,
};

// The kernels work on this many values at most, so that what they set aside stays in the L1 cache.
constexpr size_t kChunkLength = 1024;
constexpr size_t kChunkPadding = 16;

struct Chunk {
  alignas(64) uint64_t values[kChunkLength + kChunkPadding];  // zeros pad the last vector
  size_t count;
  uint64_t side;    // the engine's, at the first value
  bool full_words;  // whether the engine gives all 64 bits
  uint64_t* room;   // for a law with rows: RoomFor(width, count) words
};

// A column has whole vectors, and an odd number of cache lines so that columns fall into different
// sets.
constexpr size_t PaddedCount(size_t count) { return 8 * ((count + 7) / 8 | 1); }

// For the columns, and then for one vector of each.
constexpr size_t RoomFor(size_t width, size_t count) { return width * (PaddedCount(count) + 8); }

struct Kernels {
  // Makes whole blocks. Of the engine, it changes only the state inside the union.
  void (*blocks)(Engine& engine, Form form, const Distribution& distribution, size_t blocks,
                 uint8_t* out);
  // Turns a chunk into as many results.
  void (*derive)(const Distribution& distribution, const Chunk& chunk, uint8_t* out);
};

extern const Kernels kScalarKernels, kSse2Kernels, kAvx2Kernels, kAvx512Kernels, kNeonKernels;

const Kernels& KernelsFor(cpu::Target target);

// Takes the next values for a derived law, up to the end of a block so that none is made twice.
void NextChunk(const Kernels& kernels, Engine& engine, const Distribution& distribution,
               size_t wanted, Chunk& chunk);

}  // namespace immintrin::rng
