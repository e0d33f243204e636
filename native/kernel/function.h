// What `compile` makes: machine code that takes values and arrays, and leaves by one of its exits.
#pragma once

#include "kernel/machine.h"

namespace immintrin::kernel {

constexpr size_t kMaxArrays = 256;

class Function : public Machine {
 public:
  struct Layout {
    size_t arrays;
    // Where in the frame an exit leaves its values, and the most bytes that any leaves.
    size_t results_at;
    size_t result_bytes;
  };

  // Throws std::invalid_argument if the results lie outside the frame.
  Function(Program program, const Layout& layout, std::unique_ptr<MachineCode> code);

  size_t array_count() const { return layout_.arrays; }

  struct Exit {
    uint32_t code, mxcsr;
  };

  Exit Call(const Buffer& exchange, const Buffer* arrays, const Host& host);

  // The same exchange gets the exit's code, MXCSR and the exit's values, where a Frame has its id,
  // its MXCSR and its result.
  void Deliver(const Exit& exit, const Buffer& exchange) const;

 private:
  Layout layout_;
};

}  // namespace immintrin::kernel
