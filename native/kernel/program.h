// A kernel's program, read from words that nobody has vouched for. lib/compiler/backend/program.ts
// writes them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "intrinsics/table.h"

namespace immintrin::kernel {

constexpr size_t kMaxStreams = 64;
constexpr size_t kMaxExchangeBytes = 4096;
constexpr size_t kMaxProgramWords = size_t{1} << 24;

// The exchange is the start of the frame, and travels to and from JavaScript on each call. It has
// MXCSR where the stage of single calls does, and ends with eight bytes of padding for each input.
constexpr size_t kMxcsrAt = 4;
constexpr size_t kPadBytes = 8;

// What it says about threads, as in lib/compiler/ir/layout.ts.
constexpr size_t kThreadsAt = 24;
constexpr size_t kWorkspaceAt = 28;
constexpr size_t kFirstAt = 32;
constexpr size_t kEndAt = 40;
constexpr size_t kStrideAt = 48;

// Where an operand is. The stream number `n` is the space `kFirstStream + n`.
enum Space : uint32_t { kImmediate, kFrame, kScratch, kFirstStream };

struct Place {
  uint32_t space;
  uint32_t offset;  // or an immediate's value
  uint32_t stride;
};

struct Step {
  const Intrinsic* intrinsic;  // null for a copy or an extension
  uint32_t bytes;              // of the result
  uint32_t first;              // its result in Program::places; the parameters follow
  uint32_t places;
  // The number of a faster way to run it on the model, which portable.h takes only if that is safe.
  uint32_t shortcut = 0;
  // For an integer's extension to 8 bytes: how many it has, negative if it is signed.
  int32_t extends = 0;
  // The modes of MXCSR that are cleared while it runs, as the steps of a maths function need.
  uint32_t ignored_modes = 0;
};

struct Program {
  // Throws std::invalid_argument unless every step stays inside its memory, writes to no input, and
  // calls an intrinsic that only computes a value, with immediates of its domain.
  explicit Program(const std::vector<uint32_t>& words);

  cpu::Features features;         // that may run on hardware
  size_t outputs;                 // the first streams are written, and the rest are read
  std::vector<uint32_t> streams;  // how far each advances in an iteration
  std::vector<uint32_t> frame;    // what it holds at first
  size_t exchange_bytes;
  size_t scratch_bytes;
  size_t block_iterations;
  std::vector<Place> places;
  std::vector<Step> setup;   // once for a call
  std::vector<Step> wide;    // each over a whole block
  std::vector<Step> serial;  // and then all of these, iteration by iteration
};

}  // namespace immintrin::kernel
