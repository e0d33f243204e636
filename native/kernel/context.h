// The memory of one call of machine code: its context, and below that its stack frames.
// lib/compiler/ir/layout.ts has the same offsets.
//
//   higher   the exchange, and whatever else the program keeps for a call
//   origin
//            Context
//            an address and a size for each array, the first one highest
//   lower    stack frames, and then any call that is made from a host call
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <new>
#include <stdexcept>

#include "intrinsics/call.h"
#include "kernel/memory.h"
#include "kernel/program.h"
#include "kernel/routines.h"

namespace immintrin::kernel {

constexpr uint64_t kMaxArrayBytes = uint64_t{1} << 40;

// The exits that any function may take. Its own are numbered from 0.
enum ExitCode : int32_t { kArrayChanged = -1, kStackOverflow = -2, kHostFailed = -3 };

// JavaScript, as machine code sees it.
class Host {
 public:
  struct Request {
    int64_t task;
    double operands[3];
  };

  // Each returns 0, or else the exit that the call must take.
  virtual int32_t AskForNumber(const Request& request, double& answer) const noexcept = 0;
  virtual int32_t AskForArray(const Request& request, uint8_t*& answer) const noexcept = 0;

 protected:
  ~Host() = default;
};

struct Context {
  uint32_t saved_mxcsr;  // the thread's, while JavaScript's arithmetic has the default modes
  int32_t stop;          // the exit that a routine has asked for, or 0
  cpu::Features features;
  const Host* host;
  Context* outer;
  uint8_t* stack_limit;
  uint8_t* own_stack;     // where the frames start, and during a routine where they end
  uint8_t* thread_stack;  // routines run there, as V8 and the system's unwinder expect
  const void* const* routines;
};
static_assert(sizeof(void*) != 8 || sizeof(Context) == kRegisterBytes);

// The addresses that one thread's calls use. Only those that a call may need are committed, and the
// system gives them memory when they are first touched.
class CallStack {
 public:
  static constexpr size_t kBytes = size_t{64} << 20;

  // False if the system refuses.
  bool Reserve() { return pages_.Reserve(kBytes + kSignalBytes); }

 private:
  friend class Activation;

  // A signal's handler runs on whichever stack is in use.
  static constexpr size_t kSignalBytes = size_t{128} << 10;

  GrowingPages pages_;
  Context* innermost_ = nullptr;
};

// What a piece of machine code needs for each call.
struct Needs {
  cpu::Features features;  // that its steps may run on hardware
  size_t arrays;
  size_t context_bytes;
  // All of its frames together. From CallStack::kBytes on, the code checks the limit itself.
  size_t stack_bytes;
};

// One call, from before its context is filled until its results have been read.
class Activation {
 public:
  // The stack has been reserved.
  Activation(CallStack& stack, const Needs& needs, const Host* host);
  Activation(const Activation&) = delete;
  Activation& operator=(const Activation&) = delete;
  ~Activation() {
    if (context_ != nullptr) stack_.innermost_ = context_->outer;
  }

  // Nothing else may be used unless there was room.
  bool has_room() const { return context_ != nullptr; }

  uint8_t* origin() const { return reinterpret_cast<uint8_t*>(context_ + 1); }

  void SetArray(size_t index, const Buffer& array) const {
    std::memcpy(reinterpret_cast<uint8_t*>(context_) - sizeof array * (index + 1), &array,
                sizeof array);
  }

  // Returns the exit that it took.
  int32_t Run(const MachineCode& code) const {
    uint8_t* const start = context_->own_stack;
    const int32_t exit = code.Call(origin());
    context_->own_stack = start;
    if (exit == kStackOverflow) stack_.pages_.Discard(start);
    return context_->stop != 0 ? context_->stop : exit;
  }

 private:
  static constexpr size_t InLines(size_t bytes) {
    return (bytes + kRegisterBytes - 1) / kRegisterBytes * kRegisterBytes;
  }

  CallStack& stack_;
  Context* context_ = nullptr;
};

inline Activation::Activation(CallStack& stack, const Needs& needs, const Host* host)
    : stack_(stack) {
  Context* const outer = stack.innermost_;
  uint8_t* const floor = stack.pages_.data() + CallStack::kSignalBytes;
  const size_t room = outer == nullptr
                          ? CallStack::kBytes
                          : static_cast<size_t>(outer->own_stack - floor) & ~(kRegisterBytes - 1);
  // An instruction may read a whole register's worth from a smaller slot, so there is a line to
  // spare.
  const size_t above = InLines(needs.context_bytes) + kRegisterBytes;
  const size_t fixed = above + sizeof(Context) + InLines(sizeof(Buffer) * needs.arrays);
  const bool checks = needs.stack_bytes >= CallStack::kBytes;
  const size_t least = fixed + kRegisterBytes + (checks ? 0 : needs.stack_bytes);
  if (least > room || !stack.pages_.CommitFrom(checks ? 0 : room - least)) return;
  uint8_t* const top = floor + room;
  context_ = new (top - above - sizeof(Context))
      Context{0, 0, needs.features, host, outer, floor, top - fixed, nullptr, kRoutines};
  stack.innermost_ = context_;
}

// Copies the exchange to `origin` and returns its MXCSR. Throws std::invalid_argument for one that
// is not right.
inline uint32_t Receive(const Buffer& exchange, size_t bytes, uint8_t* origin) {
  if (exchange.bytes < bytes) {
    throw std::invalid_argument("the exchange is too small for this program");
  }
  std::memcpy(origin, exchange.data, bytes);
  uint32_t mxcsr = 0;
  std::memcpy(&mxcsr, origin + kMxcsrAt, sizeof mxcsr);
  if (!cpu::IsSafeMxcsr(mxcsr)) throw std::invalid_argument("MXCSR has an exception unmasked");
  return mxcsr;
}

}  // namespace immintrin::kernel
