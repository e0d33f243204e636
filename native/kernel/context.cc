#include "kernel/context.h"

namespace immintrin::kernel {

CallStack::~CallStack() {
  if (first_ != nullptr) ticker::Forget(first_->due);
}

bool CallStack::Reserve() noexcept {
  constexpr size_t kFirstAt = kSignalBytes + kBytes;
  constexpr size_t kTopBytes = size_t{64} << 10;
  static_assert(sizeof(Context) + kHeadBytes <= kTopBytes);
  if (first_ != nullptr) return true;
  if (!pages_.Reserve(kFirstAt + kTopBytes) || !pages_.CommitFrom(kFirstAt)) return false;
  first_ = new (pages_.data() + kFirstAt) Context{};
  // The first poll starts the ticks.
  Interrupt();
  return true;
}

CallStack* CallStack::ForLane() noexcept {
  if (!for_lane_) for_lane_.reset(new (std::nothrow) CallStack);
  return for_lane_ && for_lane_->Reserve() ? for_lane_.get() : nullptr;
}

}  // namespace immintrin::kernel
