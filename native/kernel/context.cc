#include "kernel/context.h"

#include <algorithm>
#include <new>
#include <stdexcept>

#include "cpu/mxcsr.h"
#include "kernel/program.h"
#include "kernel/routines.h"

namespace immintrin::kernel {
namespace {

constexpr size_t InLines(size_t bytes) {
  return (bytes + kRegisterBytes - 1) / kRegisterBytes * kRegisterBytes;
}

}  // namespace

Activation::Activation(CallStack& stack, const Needs& needs, const Host* host) : stack_(stack) {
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

uint32_t Receive(const Buffer& exchange, size_t bytes, uint8_t* origin) {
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
