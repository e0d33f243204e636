#include "kernel/routines.h"

#include <algorithm>
#include <cstring>

#include "cpu/mxcsr.h"
#include "kernel/blocks.h"
#include "kernel/context.h"
#include "rng/window.h"

namespace immintrin::kernel {
namespace {

Context& ContextAt(uint8_t* origin) { return reinterpret_cast<Context*>(origin)[-1]; }

#if IMMINTRIN_X86
using cpu::ReadMxcsr;
using cpu::WriteMxcsr;
#else
uint32_t ReadMxcsr() { return 0; }
void WriteMxcsr(uint32_t /*value*/) {}
#endif

// Hides the flags that are raised while it lasts.
class KeptMxcsr {
 public:
  KeptMxcsr() = default;
  KeptMxcsr(const KeptMxcsr&) = delete;
  KeptMxcsr& operator=(const KeptMxcsr&) = delete;
  ~KeptMxcsr() {
    if (ReadMxcsr() != before_) WriteMxcsr(before_);
  }

 private:
  uint32_t before_ = ReadMxcsr();
};

[[gnu::noinline]] double AskHost(uint8_t* origin, int64_t task, double a, double b,
                                 double c) noexcept {
  const KeptMxcsr kept;
  Context& context = ContextAt(origin);
  double answer = 0;
  context.stop = context.host->AskForNumber({task, {a, b, c}}, answer);
  return answer;
}

[[gnu::noinline]] uint8_t* AskHostForArray(uint8_t* origin, int64_t task, double a, double b,
                                           double c) noexcept {
  const KeptMxcsr kept;
  Context& context = ContextAt(origin);
  uint8_t* answer = nullptr;
  context.stop = context.host->AskForArray({task, {a, b, c}}, answer);
  return answer;
}

[[gnu::noinline]] const uint8_t* Draw(uint8_t* /*origin*/, rng::DrawBuffer* buffer,
                                      rng::Window* window, size_t count, uint8_t* out) noexcept {
  const KeptMxcsr kept;
  return rng::Draw({buffer, window, count, out});
}

// An empty array may have no address, which memmove must not be given.
[[gnu::noinline]] void Move(uint8_t* /*origin*/, uint8_t* to, const uint8_t* from,
                            size_t bytes) noexcept {
  if (bytes != 0) std::memmove(to, from, bytes);
}

[[gnu::noinline]] void Fill(uint8_t* /*origin*/, uint8_t* to, uint64_t pattern,
                            size_t bytes) noexcept {
  constexpr size_t kLongRun = 256;
  constexpr size_t kCachedRun = 16384;
  constexpr uint64_t kEachByte = 0x0101010101010101;
  if (bytes > kLongRun && pattern == (pattern & 0xff) * kEachByte) {
    std::memset(to, static_cast<uint8_t>(pattern), bytes);
    return;
  }
  const uint64_t pair[] = {pattern, pattern};
  size_t done = 0;
  for (; done + sizeof pair <= std::min(bytes, kLongRun); done += sizeof pair) {
    std::memcpy(to + done, pair, sizeof pair);
  }
  // The library's copy has wider stores than this file may use.
  while (done >= kLongRun && done < bytes) {
    const size_t run = std::min({done, bytes - done, kCachedRun});
    std::memcpy(to + done, to, run);
    done += run;
  }
  if (bytes - done >= sizeof pattern) {
    std::memcpy(to + done, &pattern, sizeof pattern);
    done += sizeof pattern;
  }
  for (; done < bytes; ++done, pattern >>= 8) to[done] = static_cast<uint8_t>(pattern);
}

// `slots` has a register's worth for the result, and one for each parameter.
[[gnu::noinline]] void RunIntrinsic(uint8_t* origin, size_t id, uint32_t shortcut,
                                    uint8_t* slots) noexcept {
  const Shape& shape = *kIntrinsics[id].shape;
  const Step step{&kIntrinsics[id], shape.result_bytes, 0, shape.parameter_count + 1U, shortcut};
  Operand operands[kMaxParameters + 1];
  for (size_t i = 0; i < step.places; ++i) operands[i] = {slots + kRegisterBytes * i, 0};
  // The model raises its flags in a variable, and the hardware in the register.
  const uint32_t before = ReadMxcsr();
  uint32_t modelled = before;
  RunCall(step, ContextAt(origin).features, operands, 1, modelled);
  if (modelled != before) WriteMxcsr(modelled);
}

// On Windows a function of machine code's convention can have no exception table, which `noexcept`
// needs, so the work is kept out of it.
template <auto kWork>
struct Bridge;

template <class Result, class... Arguments, Result (*kWork)(Arguments...) noexcept>
struct Bridge<kWork> {
  IMMINTRIN_SYSTEM_V static Result Call(Arguments... arguments) { return kWork(arguments...); }
};

template <auto kWork>
const void* RoutineOf() noexcept {
  return reinterpret_cast<const void*>(&Bridge<kWork>::Call);
}

}  // namespace

const void* const kRoutines[] = {
    RoutineOf<AskHost>(), RoutineOf<AskHostForArray>(), RoutineOf<Draw>(), RoutineOf<Move>(),
    RoutineOf<Fill>(),    RoutineOf<RunIntrinsic>(),
};

}  // namespace immintrin::kernel
