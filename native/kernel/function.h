// What `compile` makes: machine code that takes values and arrays, and leaves by one of its exits.
// A call writes nothing here, so any number may be under way, on any threads.
#pragma once

#include <utility>
#include <vector>

#include "kernel/context.h"

namespace immintrin::kernel {

constexpr size_t kMaxArrays = 256;

class Function {
 public:
  // lib/compiler/runtime/load.ts writes the description. Throws std::invalid_argument if that puts
  // anything outside the context.
  Function(const std::vector<uint32_t>& description, std::unique_ptr<MachineCode> code);

  size_t array_count() const { return needs_.arrays; }

  // Which of the arrays are lists of rows.
  const std::vector<uint32_t>& lists() const { return lists_; }

  // About how much memory it keeps alive.
  size_t Footprint() const { return sizeof *this + code_->size(); }

  // The host may run JavaScript, so `reopen` is given the exit's code and asked for the exchange
  // again. That gets the code, MXCSR and the exit's values, where a Frame has its id, its MXCSR and
  // its result, unless it is null.
  template <class Reopen>
  void Call(CallStack& stack, const Buffer& exchange, const Buffer* arrays, const Host& host,
            Reopen reopen) const {
    const Activation call(stack, needs_, &host);
    const Exit exit = Run(call, exchange, arrays);
    if (const Buffer* const open = reopen(exit.code)) Deliver(call, exit, *open);
  }

 private:
  struct Exit {
    int32_t code;
    uint32_t mxcsr;
  };

  Exit Run(const Activation& call, const Buffer& exchange, const Buffer* arrays) const;
  void Deliver(const Activation& call, const Exit& exit, const Buffer& exchange) const;

  Needs needs_{};
  size_t exchange_bytes_;
  // Where in the context an exit leaves its values, and the most bytes that any leaves.
  size_t results_at_;
  size_t result_bytes_;
  std::vector<uint32_t> lists_;
  // Offsets in the context, and the words that each call starts with there.
  std::vector<std::pair<uint32_t, uint32_t>> initial_;
  std::unique_ptr<MachineCode> code_;
};

}  // namespace immintrin::kernel
