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
#include <memory>
#include <new>
#include <stdexcept>

#include "intrinsics/call.h"
#include "kernel/memory.h"
#include "kernel/program.h"
#include "kernel/routines.h"
#include "kernel/scratch.h"
#include "kernel/ticker.h"

namespace immintrin::kernel {

constexpr uint64_t kMaxArrayBytes = uint64_t{1} << 40;

// The exits that any function may take, as in lib/compiler/ir/program.ts. Its own are numbered
// from 0.
enum ExitCode : int32_t {
  kArrayChanged = -1,
  kStackOverflow = -2,
  kHostFailed = -3,
  kStopped = -4,
  kOutOfMemory = -5,
  // The function's speculations hold, and it has been asked nothing more.
  kProbed = -6,
  // A lane has run the iterations that it was given.
  kRangeDone = -7,
  // Only ever in Context::stop. The call takes the exit that a lane has taken.
  kLaneLeft = -8,
  // Less the number of a lane, one of whose tasks has thrown. JavaScript has kept the error.
  kTaskFailed = -16,
};

// JavaScript, as machine code sees it. Both functions return 0, or else the exit to take.
class Host {
 public:
  struct Request {
    int64_t task;
    double operands[3];
    bool wants_array;
    // 0 for the call itself, and from 1 for the threads of a parallel loop.
    uint32_t lane = 0;
    double number = 0;
    uint8_t* array = nullptr;
  };

  // Puts the answer in the request.
  virtual int32_t Ask(Request& request) noexcept = 0;

  // Whether the call must end. If `polls_engine`, any JavaScript may run meanwhile.
  virtual int32_t Poll() noexcept = 0;
  virtual bool polls_engine() const noexcept { return false; }

 protected:
  ~Host() = default;
};

class Activation;
class Function;

struct Context {
  uint32_t saved_mxcsr;  // the thread's, while JavaScript's arithmetic has the default modes
  int32_t stop;          // the exit that a routine has asked for, or 0
  cpu::Features features;
  Activation* call;
  ticker::Flag due;  // the code must poll
  uint32_t site;     // from 1, the parallel loop whose iterations it is to run
  uint8_t* stack_limit;
  uint8_t* own_stack;     // where the frames start, and during a routine where they end
  uint8_t* thread_stack;  // routines run there, as V8 and the system's unwinder expect
  const void* const* routines;
};
static_assert(sizeof(void*) != 8 || sizeof(Context) == kRegisterBytes);

// While it lasts, MXCSR has the modes that JavaScript and the system expect.
class DefaultModes {
 public:
  DefaultModes(const DefaultModes&) = delete;
  DefaultModes& operator=(const DefaultModes&) = delete;

  DefaultModes() { cpu::WriteMxcsr(cpu::kMxcsrMasks); }
  ~DefaultModes() { cpu::WriteMxcsr(before_); }

 private:
  uint32_t before_ = cpu::ReadMxcsr();
};

// The addresses that one thread's calls use. Only those that a call may need are committed, and the
// system gives them memory when they are first touched.
//
// The context of an outermost call is always in one place, which holds nothing else. So another
// thread may set `due` there at any time, and a call need not say when it starts or ends.
class CallStack {
 public:
  static constexpr size_t kBytes = size_t{64} << 20;

  CallStack() = default;
  CallStack(const CallStack&) = delete;
  CallStack& operator=(const CallStack&) = delete;
  ~CallStack();

  // False if the system refuses. The rest needs it to have succeeded.
  bool Reserve() noexcept;

  // Any thread may make the calls on it poll soon.
  void Interrupt() { first_->due.store(1); }
  bool is_due() const { return first_->due.load() != 0; }

  // Whether it is time to poll. If so, the next time will be within a tick.
  bool TakeTick() {
    if (!is_due()) return false;
    ticker::Arm(first_->due);
    return true;
  }

  // For this thread's share of a parallel loop, which is then an outermost call too. Null if the
  // system refuses.
  CallStack* ForLane() noexcept;

 private:
  friend class Activation;

  // A signal's handler runs on whichever stack is in use.
  static constexpr size_t kSignalBytes = size_t{128} << 10;
  // The room above the first context.
  static constexpr size_t kHeadBytes = size_t{60} << 10;

  GrowingPages pages_;
  Context* first_ = nullptr;
  Context* innermost_ = nullptr;
  std::unique_ptr<CallStack> for_lane_;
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
  // The stack has been reserved. A kernel has neither a host nor a function.
  Activation(CallStack& stack, const Needs& needs, Host* host = nullptr,
             const Function* function = nullptr);
  Activation(const Activation&) = delete;
  Activation& operator=(const Activation&) = delete;
  ~Activation() { stack_.innermost_ = outer_; }

  // Nothing else may be used unless there was room.
  bool has_room() const { return context_ != nullptr; }

  Context& context() const { return *context_; }
  uint8_t* origin() const { return reinterpret_cast<uint8_t*>(context_ + 1); }
  CallStack& stack() const { return stack_; }
  Host& host() const { return *host_; }
  const Function& function() const { return *function_; }
  Scratch& scratch() { return scratch_; }

  template <class T>
  T Read(size_t offset) const {
    T value;
    std::memcpy(&value, origin() + offset, sizeof value);
    return value;
  }

  template <class T>
  void Write(size_t offset, T value) const {
    std::memcpy(origin() + offset, &value, sizeof value);
  }

  Buffer ArrayAt(size_t index) const {
    Buffer array{};
    std::memcpy(&array, PlaceOf(index), sizeof array);
    return array;
  }

  void SetArray(size_t index, const Buffer& array) const {
    std::memcpy(PlaceOf(index), &array, sizeof array);
  }

  // Returns the exit that the code itself took.
  int32_t Enter(const MachineCode& code) const {
    uint8_t* const start = context_->own_stack;
    // Where there is no such register, the code works on a copy.
    if (IMMINTRIN_X86 == 0) context_->saved_mxcsr = cpu::ReadMxcsr();
    const int32_t exit = code.Call(origin());
    if (IMMINTRIN_X86 == 0) {
      cpu::WriteMxcsr(cpu::ReadMxcsr() | (context_->saved_mxcsr & cpu::kMxcsrFlags));
    }
    context_->own_stack = start;
    if (exit == kStackOverflow) stack_.pages_.Discard(start);
    return exit;
  }

  // As `Enter`, but a routine's reason for the exit comes first.
  int32_t Run(const MachineCode& code) const {
    const int32_t exit = Enter(code);
    if (context_->stop == 0) return exit;
    return context_->stop == kLaneLeft ? lane_exit_ : context_->stop;
  }

  // From a routine: ends the call by any exit, 0 included.
  void LeaveBy(int32_t exit) {
    context_->stop = kLaneLeft;
    lane_exit_ = exit;
  }

 private:
  static constexpr size_t InLines(size_t bytes) {
    return (bytes + kRegisterBytes - 1) / kRegisterBytes * kRegisterBytes;
  }

  uint8_t* PlaceOf(size_t index) const {
    return reinterpret_cast<uint8_t*>(context_) - sizeof(Buffer) * (index + 1);
  }

  CallStack& stack_;
  Context* const outer_;
  Host* host_;
  const Function* function_;
  Context* context_ = nullptr;
  int32_t lane_exit_ = 0;
  Scratch scratch_;
};

inline Activation::Activation(CallStack& stack, const Needs& needs, Host* host,
                              const Function* function)
    : stack_(stack), outer_(stack.innermost_), host_(host), function_(function) {
  uint8_t* const floor = stack.pages_.data() + CallStack::kSignalBytes;
  // An instruction may read a whole register's worth from a smaller slot, so there is a line to
  // spare.
  const size_t head = InLines(needs.context_bytes) + kRegisterBytes;
  const bool is_first = outer_ == nullptr && head <= CallStack::kHeadBytes;
  const size_t above = is_first ? 0 : head + sizeof(Context);
  const size_t room = outer_ == nullptr
                          ? CallStack::kBytes
                          : static_cast<size_t>(outer_->own_stack - floor) & ~(kRegisterBytes - 1);
  const size_t fixed = above + InLines(sizeof(Buffer) * needs.arrays);
  const bool checks = needs.stack_bytes >= CallStack::kBytes;
  const size_t least = fixed + kRegisterBytes + (checks ? 0 : needs.stack_bytes);
  if (least > room || !stack.pages_.CommitFrom(checks ? 0 : room - least)) return;
  uint8_t* const top = floor + room;
  if (is_first) {
    context_ = stack.first_;
  } else {
    // The ticker knows nothing of this one, so each of its polls asks the routine.
    context_ = new (top - above) Context{};
    context_->due.store(1, std::memory_order_relaxed);
  }
  context_->stop = 0;
  context_->features = needs.features;
  context_->call = this;
  context_->site = 0;
  context_->stack_limit = floor;
  context_->own_stack = top - fixed;
  context_->routines = kRoutines;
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
