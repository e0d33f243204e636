// The process's threads for compiled code. They start when first needed, and sleep when idle.
#pragma once

#include <cstddef>

namespace immintrin::kernel {

class CallStack;

constexpr size_t kMostThreads = 256;

namespace pool {

class Task {
 public:
  // The stack is the thread's own. It may not have been reserved yet.
  virtual void Run(CallStack& stack) noexcept = 0;

 protected:
  ~Task() = default;
};

// Queues a call, which starts once fewer than `most` others are running. Helpers never delay it.
// False if the system has no thread to give.
bool Submit(Task& task, size_t most);

// Asks for `count` threads to run the task too, each if fewer than `most` are busy. Returns how
// many it has asked for. None of them need ever come.
size_t Invite(Task& task, size_t count, size_t most) noexcept;

// Takes back what has not started, and returns how many runs those were.
size_t Withdraw(Task& task) noexcept;

// Node unloads an addon with the last thread that uses it. So each user says when it comes and
// goes, and the last to go ends these threads and the ticker's.
void Enter() noexcept;
void Leave() noexcept;

}  // namespace pool
}  // namespace immintrin::kernel
