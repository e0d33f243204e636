// One kernel or fold: the checks of a call, its whole iterations on either back end, and its tail.
#pragma once

#include <optional>

#include "kernel/blocks.h"
#include "kernel/context.h"
#include "kernel/program.h"

namespace immintrin::kernel {

// Two arrays that overlap as they must not, or else whose lengths do not fit together.
struct Misfit {
  size_t first;
  size_t second;
  bool overlap;
};

class Kernel {
 public:
  // With `code`, whose frames take `stack_bytes`, that runs the iterations instead of the program's
  // steps. `scratch` is as large as the program asks, and may serve all kernels of one thread.
  Kernel(Program program, std::shared_ptr<AlignedBytes> scratch, std::unique_ptr<MachineCode> code,
         size_t stack_bytes);
  Kernel(const Kernel&) = delete;
  Kernel& operator=(const Kernel&) = delete;

  size_t array_count() const { return program_.streams.size(); }
  size_t ExchangeBytes() const { return program_.exchange_bytes; }

  // About how much memory it keeps alive.
  size_t Footprint() const;

  // Takes an array for each stream.
  std::optional<Misfit> Check(const Buffer* arrays) const;

  // The arrays have been checked. Returns 0, or the exit that has cut it short. A fold leaves its
  // state in the exchange. Throws std::invalid_argument, with nothing written, for an exchange that
  // is not right. Calls may come from any threads at once, but only one thread may say `is_owner`.
  int32_t Call(CallStack& stack, const Buffer& exchange, const Buffer* arrays, Host& host,
               bool is_owner);

 private:
  // What the block evaluator writes to.
  struct Blocks {
    Blocks(Program& program, std::shared_ptr<AlignedBytes> shared);

    std::shared_ptr<AlignedBytes> scratch;
    AlignedBytes frame;
    Evaluator evaluator;
  };

  class Runner;
  class Parts;

  size_t IterationsIn(const Buffer* arrays) const;

  Program program_;
  std::unique_ptr<MachineCode> code_;
  Needs needs_;
  // For the owner's calls that are too short to poll. Any other call makes its own.
  std::optional<Blocks> blocks_;
  size_t first_strip_;
};

}  // namespace immintrin::kernel
