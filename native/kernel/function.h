// What `compile` makes: machine code that takes values and arrays, and leaves by one of its exits.
// Any number of calls may be under way, on any threads.
#pragma once

#include <array>
#include <atomic>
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

  // How much of the exchange a call reads or writes.
  size_t ExchangeBytes() const;

  // About how much memory it keeps alive.
  size_t Footprint() const { return sizeof *this + code_->size(); }

  // The host may run JavaScript, so `reopen` is given the exit's code and asked for the exchange
  // again. That gets the code, MXCSR and the exit's values, where a Frame has its id, its MXCSR and
  // its result, unless it is null.
  template <class Reopen>
  void Call(CallStack& stack, const Buffer& exchange, const Buffer* arrays, Host& host,
            Reopen reopen) const {
    const Activation call(stack, needs_, &host, this);
    const Exit exit = Run(call, exchange, arrays);
    if (const Buffer* const open = reopen(exit.code)) Deliver(call, exit, *open);
  }

  // For code that has been made to look at `stop` after its speculations: runs it that far, and
  // returns its exit. It writes nothing.
  int32_t Probe(CallStack& stack, const Buffer& exchange, const Buffer* arrays, Host& host) const;

  // One run of a parallel loop, as ir/routines.ts describes it.
  struct Loop {
    uint32_t site;
    uint64_t count;
    int64_t size;
    uint32_t mxcsr;
  };

  // False if the call is to run the iterations itself.
  bool IsWorthATeam(const Activation& call, const Loop& loop) const {
    if (loop.count < 2 || call.context().site != 0 || call.Read<uint32_t>(kThreadsAt) < 2) {
      return false;
    }
    const History& history = histories_[loop.site % histories_.size()];
    return loop.size > history.small_up_to.load(std::memory_order_relaxed) ||
           history.is_stale.load(std::memory_order_relaxed);
  }

  // Runs the iterations, and returns the flags that they have raised.
  uint32_t Share(Activation& call, const Loop& loop) const noexcept;

  // A loop that was found too small to share is timed again after each tick.
  void NoteTick() const {
    for (History& history : histories_) history.is_stale.store(true, std::memory_order_relaxed);
  }

 private:
  class Iterations;

  struct Exit {
    int32_t code;
    uint32_t mxcsr;
  };

  // Of a parallel loop. It only ever decides which threads do the work.
  struct History {
    // The largest size that took too little time to share.
    std::atomic<int64_t> small_up_to{-1};
    std::atomic<bool> is_stale{false};
  };

  uint32_t Fill(const Activation& call, const Buffer& exchange, const Buffer* arrays) const;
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
  mutable std::array<History, 16> histories_;
};

}  // namespace immintrin::kernel
