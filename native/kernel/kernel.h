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

  // About how much memory it keeps alive.
  size_t Footprint() const;

  // Takes an array for each stream. Nothing is written if it returns a misfit, or throws
  // std::invalid_argument for an exchange that is not right. A fold leaves its state there.
  // Machine code writes nothing in the kernel, but the block evaluator does.
  std::optional<Misfit> Call(CallStack& stack, const Buffer& exchange, const Buffer* arrays);

 private:
  // `call` is null for the block evaluator.
  void RunAll(const Activation* call, const Buffer& exchange, const Buffer* arrays);
  uint32_t Run(const Activation* call, uint8_t* const* streams, size_t iterations, uint32_t mxcsr,
               bool with_setup);
  uint32_t RunTail(const Activation* call, const Buffer* arrays, uint32_t mxcsr);
  uint8_t* FrameOf(const Activation* call) { return call ? call->origin() : frame_.data(); }
  std::optional<Misfit> FindOverlap(const Buffer* arrays) const;

  Program program_;
  std::shared_ptr<AlignedBytes> scratch_;
  std::unique_ptr<MachineCode> code_;
  Needs needs_;
  AlignedBytes frame_;
  Evaluator evaluator_;
};

}  // namespace immintrin::kernel
