#include "kernel/routines.h"

#include <algorithm>
#include <cstring>

#include "cpu/mxcsr.h"
#include "intrinsics/run_model.h"
#include "kernel/blocks.h"
#include "kernel/context.h"
#include "kernel/function.h"
#include "kernel/power.h"
#include "rng/window.h"

namespace immintrin::kernel {
namespace {

Context& ContextAt(uint8_t* origin) { return reinterpret_cast<Context*>(origin)[-1]; }

using cpu::ReadMxcsr;
using cpu::WriteMxcsr;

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

// A routine does this much between two polls.
constexpr size_t kPieceBytes = size_t{4} << 20;
constexpr size_t kPieceDraws = size_t{1} << 17;

double AskHost(uint8_t* origin, int64_t task, double a, double b, double c) noexcept {
  const Power power = task < 0 ? engine_power.load(std::memory_order_relaxed) : nullptr;
  if (power != nullptr) {
    // Like any plain arithmetic, it may raise flags.
    if ((ReadMxcsr() & ~cpu::kMxcsrFlags) == cpu::kMxcsrMasks) return power(a, b);
    const DefaultModes modes;
    return power(a, b);
  }
  const KeptMxcsr kept;
  Context& context = ContextAt(origin);
  Host::Request request{task, {a, b, c}, false};
  context.stop = context.call->host().Ask(request);
  return request.number;
}

uint8_t* AskHostForArray(uint8_t* origin, int64_t task, double a, double b, double c) noexcept {
  const KeptMxcsr kept;
  Context& context = ContextAt(origin);
  Host::Request request{task, {a, b, c}, true};
  context.stop = context.call->host().Ask(request);
  return request.array;
}

void Poll(uint8_t* origin) noexcept {
  Context& context = ContextAt(origin);
  const Activation& call = *context.call;
  if (!call.stack().TakeTick()) return;
  const DefaultModes modes;
  call.function().NoteTick();
  context.stop = call.host().Poll();
}

bool GoesOn(uint8_t* origin) {
  Poll(origin);
  return ContextAt(origin).stop == 0;
}

const uint8_t* Draw(uint8_t* origin, rng::DrawBuffer* buffer, rng::Window* window, size_t count,
                    uint8_t* out) noexcept {
  const KeptMxcsr kept;
  if (count > kPieceDraws) {
    // Several threads would be started anew for each piece, so theirs are longer.
    const size_t piece = window->threads > 1 ? 4 * kPieceDraws * window->threads : kPieceDraws;
    const size_t size = rng::ElementBytes(window->distribution.element);
    for (; count > piece; count -= piece, out += piece * size) {
      rng::Draw({buffer, window, piece, out});
      if (!GoesOn(origin)) return nullptr;
    }
  }
  return rng::Draw({buffer, window, count, out});
}

// An empty array may have no address, which memmove must not be given.
void Move(uint8_t* origin, uint8_t* to, const uint8_t* from, size_t bytes) noexcept {
  // The library has a faster way with pieces that no cache could hold.
  constexpr size_t kPiece = 8 * kPieceBytes;
  const bool is_backward =
      reinterpret_cast<uintptr_t>(to) - reinterpret_cast<uintptr_t>(from) < bytes;
  while (bytes > kPiece) {
    bytes -= kPiece;
    if (is_backward) {
      std::memmove(to + bytes, from + bytes, kPiece);
    } else {
      std::memmove(to, from, kPiece);
      to += kPiece;
      from += kPiece;
    }
    if (!GoesOn(origin)) return;
  }
  if (bytes != 0) std::memmove(to, from, bytes);
}

inline void FillPiece(uint8_t* to, uint64_t pattern, size_t bytes) {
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

void Fill(uint8_t* origin, uint8_t* to, uint64_t pattern, size_t bytes) noexcept {
  for (; bytes > kPieceBytes; bytes -= kPieceBytes, to += kPieceBytes) {
    FillPiece(to, pattern, kPieceBytes);
    if (!GoesOn(origin)) return;
  }
  FillPiece(to, pattern, bytes);
}

uint64_t RunParallel(uint8_t* origin, uint32_t site, uint64_t count, int64_t size,
                     uint32_t mxcsr) noexcept {
  Context& context = ContextAt(origin);
  Activation& call = *context.call;
  const Function::Loop loop{site, count, size, mxcsr};
  if (!call.function().IsWorthATeam(call, loop)) return 0;
  uint32_t flags = 0;
  {
    const DefaultModes modes;
    flags = call.function().Share(call, loop);
  }
  // The thread's MXCSR is in one of these two places.
  WriteMxcsr(ReadMxcsr() | flags);
  context.saved_mxcsr |= flags;
  return 1;
}

uint8_t* RenewScratch(uint8_t* origin, size_t place, size_t bytes) noexcept {
  return ContextAt(origin).call->scratch().Renew(place, bytes);
}

// With this for a shortcut, the step stands for JavaScript's arithmetic. Only AArch64's code asks,
// as x86's changes the modes by itself.
constexpr uint32_t kPlainStep = 0x8000;

// `slots` has a register's worth for the result, and one for each parameter.
void RunIntrinsic(uint8_t* origin, size_t id, uint32_t shortcut, uint8_t* slots) noexcept {
  const Shape& shape = *kIntrinsics[id].shape;
  const Step step{&kIntrinsics[id], shape.result_bytes, 0, shape.parameter_count + 1U, shortcut};
  Operand operands[kMaxParameters + 1];
  for (size_t i = 0; i < step.places; ++i) operands[i] = {slots + kRegisterBytes * i, 0};
  if (shortcut == kPlainStep) {
    uint32_t dropped = cpu::kMxcsrMasks;
    RunModel(*step.intrinsic, operands, 1, dropped);
    return;
  }
  // The model raises its flags in a variable, and the hardware in the register.
  const uint32_t before = ReadMxcsr();
  uint32_t modelled = before;
  RunCall(step, ContextAt(origin).features, operands, 1, modelled);
  if (modelled != before) WriteMxcsr(modelled);
  if (IMMINTRIN_X86 == 0) ContextAt(origin).saved_mxcsr = ReadMxcsr();
}

template <auto kWork>
const void* RoutineOf() noexcept {
  return reinterpret_cast<const void*>(kWork);
}

}  // namespace

#if defined(_WIN32) && defined(__x86_64__)

extern "C" {
extern const uint8_t immintrin_bridges[];
extern const void* const immintrin_routines[];
}

// Machine code calls by System V's convention. The compiler could bridge that, but gives such a
// function no unwind table. The first two routines take three doubles, and the rest only integers.
asm(R"(
  .macro bridge index
  .balign 64
  .seh_proc immintrin_bridge_\index
immintrin_bridge_\index:
  sub $40, %rsp
  .seh_stackalloc 40
  .seh_endprologue
  .if \index < 2
  movsd %xmm2, 32(%rsp)
  movaps %xmm1, %xmm3
  movaps %xmm0, %xmm2
  .else
  mov %r8, 32(%rsp)
  mov %rcx, %r9
  mov %rdx, %r8
  .endif
  mov %rsi, %rdx
  mov %rdi, %rcx
  call *immintrin_routines+8*\index(%rip)
  add $40, %rsp
  ret
  .seh_endproc
  .endm

  .text
  .balign 64
immintrin_bridges:
  .irp index, 0, 1, 2, 3, 4, 5, 6, 7, 8
  bridge \index
  .endr
)");

const void* const kRoutines[] = {
    immintrin_bridges,       immintrin_bridges + 64,  immintrin_bridges + 128,
    immintrin_bridges + 192, immintrin_bridges + 256, immintrin_bridges + 320,
    immintrin_bridges + 384, immintrin_bridges + 448, immintrin_bridges + 512,
};

#define IMMINTRIN_ROUTINES immintrin_routines
#else
#define IMMINTRIN_ROUTINES kRoutines
#endif

const void* const IMMINTRIN_ROUTINES[] = {
    RoutineOf<AskHost>(),      RoutineOf<AskHostForArray>(),
    RoutineOf<Draw>(),         RoutineOf<Move>(),
    RoutineOf<Fill>(),         RoutineOf<Poll>(),
    RoutineOf<RunParallel>(),  RoutineOf<RenewScratch>(),
    RoutineOf<RunIntrinsic>(),
};
static_assert(sizeof IMMINTRIN_ROUTINES == sizeof kRoutines, "each routine needs a bridge");

}  // namespace immintrin::kernel
