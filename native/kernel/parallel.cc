// A function's parallel loops. Each lane enters the function afresh, on a copy of the caller's
// context that names the loop and a range of its iterations.
#include <algorithm>
#include <mutex>

#include "cpu/mxcsr.h"
#include "kernel/function.h"
#include "kernel/team.h"

namespace immintrin::kernel {

class Function::Iterations final : public Team::Work {
 public:
  Iterations(const Function& function, const Activation& caller, const Loop& loop)
      : function_(function), caller_(caller), loop_(loop) {}
  Iterations(const Iterations&) = delete;
  Iterations& operator=(const Iterations&) = delete;
  ~Iterations() = default;

  uint32_t flags() const { return flags_ & cpu::kMxcsrFlags; }

  // The values of the exit that the lowest iteration has taken.
  const uint8_t* results() const { return results_; }

  void Run(Team::Lane& lane) noexcept override {
    const Activation call(lane.stack(), function_.needs_, &lane, &function_);
    if (!call.has_room()) {
      if (lane.number() == 1) lane.Leave(kStackOverflow);
      return;
    }
    CopyArrays(call, lane.number());
    call.context().site = loop_.site;
    while (lane.Next()) {
      // A recursion that has come to the same loop again has overwritten its arguments.
      std::memcpy(call.origin(), caller_.origin(), function_.needs_.context_bytes);
      call.Write(kFirstAt, lane.first());
      call.Write(kEndAt, lane.end());
      uint32_t mxcsr = loop_.mxcsr;
      int32_t exit = 0;
      {
        const cpu::MxcsrScope scope(mxcsr);
        exit = call.Run(*function_.code_);
      }
      flags_ |= mxcsr;
      if (exit == kRangeDone) continue;
      if (exit >= 0) Keep(call, lane.first());
      lane.Leave(exit);
      return;
    }
  }

 private:
  void CopyArrays(const Activation& call, uint32_t lane) const {
    const uint32_t workspace = caller_.Read<uint32_t>(kWorkspaceAt);
    const size_t stride = caller_.Read<uint32_t>(kStrideAt);
    for (size_t i = 0; i < function_.needs_.arrays; ++i) {
      const Buffer array = caller_.ArrayAt(i);
      call.SetArray(i, i + 1 == workspace ? Buffer{array.data + lane * stride, stride} : array);
    }
  }

  void Keep(const Activation& call, uint64_t first) {
    const std::lock_guard lock(monitor_);
    if (first > kept_from_) return;
    kept_from_ = first;
    std::memcpy(results_, call.origin() + function_.results_at_, function_.result_bytes_);
  }

  const Function& function_;
  const Activation& caller_;
  const Loop& loop_;
  std::atomic<uint32_t> flags_{0};
  system::Monitor monitor_;
  uint64_t kept_from_ = UINT64_MAX;
  uint8_t results_[kMaxExchangeBytes];
};

uint32_t Function::Share(Activation& call, const Loop& loop) const noexcept {
  CallStack* const stack = call.stack().ForLane();
  if (stack == nullptr) {
    call.LeaveBy(kOutOfMemory);
    return 0;
  }
  History& history = histories_[loop.site % histories_.size()];
  const int64_t small_up_to = history.small_up_to.load(std::memory_order_relaxed);
  const size_t threads = std::min<size_t>(call.Read<uint32_t>(kThreadsAt), kMostThreads);
  Iterations iterations(*this, call, loop);
  Team team(iterations, call.host(), loop.count, threads);
  const Team::Outcome outcome = team.Run(*stack, loop.size > small_up_to);
  if (outcome.exit) {
    std::memcpy(call.origin() + results_at_, iterations.results(),
                *outcome.exit >= 0 ? result_bytes_ : 0);
    call.LeaveBy(*outcome.exit);
  } else {
    history.small_up_to.store(outcome.time < Team::kWorthSharing
                                  ? std::max(small_up_to, loop.size)
                                  : std::min(small_up_to, loop.size - 1),
                              std::memory_order_relaxed);
    history.is_stale.store(false, std::memory_order_relaxed);
  }
  return iterations.flags();
}

}  // namespace immintrin::kernel
