#include "kernel/team.h"

#include <sched.h>

#include <algorithm>
#include <mutex>
#include <utility>

namespace immintrin::kernel {
namespace {

using system::Clock;

// Each thread gets about so many ranges, which balances uneven iterations.
constexpr uint64_t kRangesPerThread = 32;
// Long ranges end at multiples of this, so that their vectors stay aligned.
constexpr uint64_t kAlignment = 64;
// Polling the engine stops every helper, so it is not done at each tick.
constexpr auto kPollInterval = ticker::kTick * 3 / 2;
// The last range is likely to end sooner than the caller could be woken.
constexpr std::chrono::microseconds kLongestSpin{100};
// A helper that has paused this often, and for most of its time, only slows the caller.
constexpr size_t kFewPauses = 32;

}  // namespace

Team::Team(Work& work, Host& host, uint64_t count, size_t threads)
    : work_(work),
      host_(host),
      count_(count),
      threads_(std::min<uint64_t>(threads, count)),
      largest_range_(std::max<uint64_t>(count / (kRangesPerThread * threads), 1)) {}

void Team::Invite() noexcept {
  has_invited_ = true;
  expected_ += pool::Invite(*this, threads_ - 1, threads_);
}

void Team::Serve() noexcept {
  const bool polls = Clock::now() - last_poll_ >= kPollInterval;
  if (stop_ == 0 && !host_.polls_engine()) stop_ = host_.Poll();
  bool has_work = polls && host_.polls_engine();
  for (Lane* lane = lanes_; lane != nullptr; lane = lane->next_) {
    has_work = has_work || lane->request_ != nullptr;
  }
  if (!has_work && stop_ == 0) return;
  is_pausing_ = true;
  for (Lane* lane = lanes_; lane != nullptr; lane = lane->next_) {
    if (!lane->is_caller()) lane->stack_.Interrupt();
  }
  while (running_ > 0) monitor_.Wait();
  // No lane can join, leave or go on while the team pauses, so the lock may stay.
  for (Lane* lane = lanes_; lane != nullptr; lane = lane->next_) {
    Host::Request* const request = std::exchange(lane->request_, nullptr);
    if (request == nullptr || stop_ != 0) continue;
    const int32_t answer = host_.Ask(*request);
    (answer <= kTaskFailed ? lane->answer_ : stop_) = answer;
  }
  if (polls && stop_ == 0) stop_ = host_.Poll();
  last_poll_ = Clock::now();
  is_pausing_ = false;
  monitor_.WakeAll();
}

int32_t Team::Lane::Pause() noexcept {
  if (is_caller()) {
    team_.Serve();
  } else if (team_.is_pausing_ || request_ != nullptr) {
    const Clock::time_point before = Clock::now();
    --team_.running_;
    team_.monitor_.WakeAll();
    while (team_.is_pausing_ || request_ != nullptr) team_.monitor_.Wait();
    ++team_.running_;
    ++pauses_;
    paused_ += Clock::now() - before;
  }
  if (team_.stop_ != 0) return team_.stop_;
  return first_ > team_.left_at_ ? kStopped : std::exchange(answer_, 0);
}

int32_t Team::Lane::Poll() noexcept {
  const std::lock_guard lock(team_.monitor_);
  if (is_caller() && !team_.has_invited_ && Clock::now() - start_ > kWorthSharing) team_.Invite();
  return Pause();
}

int32_t Team::Lane::Ask(Request& request) noexcept {
  const std::lock_guard lock(team_.monitor_);
  request.lane = number_;
  request_ = &request;
  if (!is_caller()) team_.callers_stack_->Interrupt();
  return Pause();
}

bool Team::Lane::Next() noexcept {
  if (stack_.TakeTick() && Poll() != 0) return false;
  const std::lock_guard lock(team_.monitor_);
  const uint64_t left = team_.count_ - team_.taken_;
  if (left == 0 || team_.stop_ != 0 || team_.outcome_.exit) return false;
  if (pauses_ > kFewPauses && 2 * paused_ > Clock::now() - start_) return false;
  if (!team_.has_invited_ && Clock::now() - start_ > kWorthSharing) team_.Invite();
  first_ = team_.taken_;
  end_ = first_ + std::min(size_, left);
  if (size_ >= 2 * kAlignment && size_ < left) end_ -= end_ % kAlignment;
  team_.taken_ = end_;
  size_ = std::min(8 * size_, team_.largest_range_);
  return true;
}

void Team::Lane::Leave(int32_t exit) noexcept {
  const std::lock_guard lock(team_.monitor_);
  if (first_ > team_.left_at_) return;
  team_.left_at_ = first_;
  team_.outcome_.exit = exit;
  team_.outcome_.lane = number_;
  for (Lane* lane = team_.lanes_; lane != nullptr; lane = lane->next_) lane->stack_.Interrupt();
}

void Team::Run(CallStack& stack) noexcept {
  const bool has_stack = stack.Reserve();
  const std::lock_guard lock(monitor_);
  while (is_pausing_) monitor_.Wait();
  if (has_stack && taken_ < count_) {
    Lane lane(*this, stack, 1 + ++joined_);
    lane.next_ = std::exchange(lanes_, &lane);
    ++running_;
    {
      const system::Unlocked unlocked(monitor_);
      work_.Run(lane);
    }
    --running_;
    Lane** link = &lanes_;
    while (*link != &lane) link = &(*link)->next_;
    *link = lane.next_;
    if (lane.end_ != 0) outcome_.time += Clock::now() - lane.start_;
  }
  --expected_;
  monitor_.WakeAll();
}

void Team::Join() noexcept {
  if (has_invited_) expected_ -= pool::Withdraw(*this);
  if (expected_ > 0) {
    const system::Unlocked unlocked(monitor_);
    const Clock::time_point end = Clock::now() + kLongestSpin;
    while (expected_ > 0 && !callers_stack_->is_due() && Clock::now() < end) sched_yield();
  }
  while (expected_ > 0) {
    Serve();
    if (expected_ > 0) monitor_.WaitFor(ticker::kTick);
  }
}

Team::Outcome Team::Run(CallStack& stack, bool is_eager) noexcept {
  const std::lock_guard lock(monitor_);
  callers_stack_ = &stack;
  if (is_eager) Invite();
  Lane lane(*this, stack, 1);
  lanes_ = &lane;
  {
    const system::Unlocked unlocked(monitor_);
    work_.Run(lane);
  }
  outcome_.time += Clock::now() - lane.start_;
  Join();
  lanes_ = nullptr;
  return stop_ == 0 ? outcome_ : Outcome{stop_, 0, outcome_.time};
}

}  // namespace immintrin::kernel
