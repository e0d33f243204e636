// The threads that share one parallel loop. Each is a lane, and takes the next range of iterations
// until none is left. The calling thread is the first lane, so a loop ends even if no helper comes.
//
// Only that thread can reach the host. JavaScript could free an array that a helper is using, so
// every helper waits at a poll while any of it runs.
#pragma once

#include <cstdint>
#include <optional>

#include "kernel/context.h"
#include "kernel/pool.h"
#include "system/monitor.h"

namespace immintrin::kernel {

class Team final : private pool::Task {
 public:
  // Less work than this is done before a sleeping helper could be of use.
  static constexpr std::chrono::microseconds kWorthSharing{40};

  class Lane final : public Host {
   public:
    Lane(Team& team, CallStack& stack, uint32_t number)
        : team_(team), stack_(stack), number_(number) {}

    // From 1.
    uint32_t number() const { return number_; }
    CallStack& stack() const { return stack_; }

    // Takes the iterations from `first()` up to `end()`. False if there are no more for it.
    bool Next() noexcept;
    uint64_t first() const { return first_; }
    uint64_t end() const { return end_; }

    // One of those iterations has left by this exit. Later ones are not waited for.
    void Leave(int32_t exit) noexcept;

    int32_t Ask(Request& request) noexcept override;
    int32_t Poll() noexcept override;

   private:
    friend class Team;

    bool is_caller() const { return number_ == 1; }
    int32_t Pause() noexcept;

    Team& team_;
    CallStack& stack_;
    const uint32_t number_;
    Lane* next_ = nullptr;
    uint64_t first_ = 0;
    uint64_t end_ = 0;
    uint64_t size_ = 1;
    Request* request_ = nullptr;
    int32_t answer_ = 0;
    const system::Clock::time_point start_ = system::Clock::now();
    system::Clock::duration paused_{};
    size_t pauses_ = 0;
  };

  class Work {
   public:
    // Runs ranges for as long as the lane gives any.
    virtual void Run(Lane& lane) noexcept = 0;

   protected:
    ~Work() = default;
  };

  struct Outcome {
    // That of the lowest iteration which left, or the host's reason for ending the call.
    std::optional<int32_t> exit;
    // The lane that ran that iteration, or 0.
    uint32_t lane;
    // About how long the lanes worked, together.
    system::Clock::duration time;
  };

  Team(Work& work, Host& host, uint64_t count, size_t threads);

  // The stack is for the first lane. Unless `is_eager`, helpers are asked for only once the work
  // has turned out to be worth sharing.
  Outcome Run(CallStack& stack, bool is_eager) noexcept;

 private:
  void Run(CallStack& stack) noexcept override;

  // These need the lock.
  void Invite() noexcept;
  void Serve() noexcept;
  void Join() noexcept;

  Work& work_;
  Host& host_;
  const uint64_t count_;
  const size_t threads_;
  const uint64_t largest_range_;

  system::Monitor monitor_;
  Lane* lanes_ = nullptr;
  CallStack* callers_stack_ = nullptr;
  uint64_t taken_ = 0;
  bool has_invited_ = false;
  // Of helpers: those that may yet touch the team, those that have joined, and those that are not
  // waiting.
  std::atomic<size_t> expected_{0};
  uint32_t joined_ = 0;
  size_t running_ = 0;
  bool is_pausing_ = false;
  // The host's reason for ending the call.
  int32_t stop_ = 0;
  uint64_t left_at_ = UINT64_MAX;
  Outcome outcome_{};
  system::Clock::time_point last_poll_ = system::Clock::now();
};

}  // namespace immintrin::kernel
