// One kernel or fold: the checks of a call, its whole rounds on either back end, and its tail.
#pragma once

#include <optional>

#include "kernel/machine.h"

namespace immintrin::kernel {

// Two arrays that overlap as they must not, or else whose lengths do not fit together.
struct Misfit {
  size_t first;
  size_t second;
  bool overlap;
};

class Kernel : public Machine {
 public:
  // With `code`, that runs the rounds instead of the program's steps.
  Kernel(Program program, std::shared_ptr<AlignedBytes> scratch, std::unique_ptr<MachineCode> code);

  size_t array_count() const { return program_.streams.size(); }

  // Takes an array for each stream. Nothing is written if it returns a misfit, or throws
  // std::invalid_argument for an exchange that is not right. A fold leaves its state there.
  std::optional<Misfit> Call(const Buffer& exchange, const Buffer* arrays);

 private:
  std::optional<Misfit> FindOverlap(const Buffer* arrays) const;
  uint32_t Run(uint8_t* const* streams, size_t rounds, uint32_t mxcsr, bool with_setup);
  uint32_t RunTail(const Buffer* arrays, uint32_t mxcsr);

  AlignedBytes tails_;  // a register for each stream
};

}  // namespace immintrin::kernel
