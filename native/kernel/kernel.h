// One kernel or fold: the checks of a call, its whole rounds on either back end, and its tail.
#pragma once

#include <optional>

#include "intrinsics/call.h"
#include "kernel/blocks.h"
#include "kernel/memory.h"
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
  // `scratch` is as large as the program asks, and may serve all kernels of one thread. With
  // `code`, that runs the rounds instead of the program's steps.
  Kernel(Program program, std::shared_ptr<AlignedBytes> scratch, std::unique_ptr<MachineCode> code);
  Kernel(const Kernel&) = delete;
  Kernel& operator=(const Kernel&) = delete;

  size_t stream_count() const { return program_.streams.size(); }

  // About how much memory it keeps alive.
  size_t Footprint() const;

  // Takes an array for each stream. Nothing is written if it returns a misfit, or throws
  // std::invalid_argument for an exchange that is not right. A fold leaves its state there.
  std::optional<Misfit> Call(const Buffer& exchange, const Buffer* arrays);

 private:
  std::optional<Misfit> FindOverlap(const Buffer* arrays) const;
  uint32_t Run(uint8_t* const* streams, size_t rounds, uint32_t mxcsr, bool with_setup);
  uint32_t RunTail(const Buffer* arrays, uint32_t mxcsr);

  Program program_;
  std::shared_ptr<AlignedBytes> scratch_;
  std::unique_ptr<MachineCode> code_;
  // A register for each stream's tail, a pointer for each that machine code reads, and the frame.
  AlignedBytes memory_;
  uint8_t* frame_;
  Evaluator evaluator_;
};

}  // namespace immintrin::kernel
