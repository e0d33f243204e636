#include "kernel/portable.h"

#include <algorithm>
#include <cstring>
#include <iterator>
#include <optional>

#include "cpu/mxcsr.h"
#include "intrinsics/run_model.h"
#include "kernel/lanes_convert.h"
#include "kernel/portable_loop.h"
#include "model/env.h"

namespace immintrin::kernel {
namespace {

using namespace lanes;

// How many iterations are tried at once, and are left to the model if one lane is in doubt.
constexpr size_t kAttemptIterations = 32;

// The host's sticky flags, cleared while this lives.
class HostFlags {
 public:
  HostFlags() : saved_(Read()) { Clear(); }
  HostFlags(const HostFlags&) = delete;
  HostFlags& operator=(const HostFlags&) = delete;
  ~HostFlags() { Write(saved_); }

  void Clear() const { Write(saved_ & ~(kSerious | kInexact)); }

#if IMMINTRIN_X86
  static constexpr uint64_t kSerious = 0x1f;
  static constexpr uint64_t kInexact = 0x20;
  static uint64_t Read() { return __builtin_ia32_stmxcsr(); }
  static void Write(uint64_t value) { __builtin_ia32_ldmxcsr(static_cast<uint32_t>(value)); }
#elif defined(__aarch64__)
  static constexpr uint64_t kSerious = 0x0f;
  static constexpr uint64_t kInexact = 0x10;
  static uint64_t Read() {
    uint64_t value = 0;
    asm volatile("mrs %0, fpsr" : "=r"(value) : : "memory");
    return value;
  }
  static void Write(uint64_t value) { asm volatile("msr fpsr, %0" : : "r"(value) : "memory"); }
#else
  // With no flags to read, every attempt fails.
  static constexpr uint64_t kSerious = 1;
  static constexpr uint64_t kInexact = 0;
  static uint64_t Read() { return kSerious; }
  static void Write(uint64_t /*value*/) {}
#endif

 private:
  uint64_t saved_;
};

// clang-format off
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are templates
#define IMMINTRIN_FLOATS(name, Function) Row<Function<float>>(name " f32"), Row<Function<double>>(name " f64")
#define IMMINTRIN_SIZES(name, Function, kind) \
  Row<Function<kind##16_t>>(name "16"), Row<Function<kind##32_t>>(name "32"), Row<Function<kind##64_t>>(name "64")
#define IMMINTRIN_ORDERED(name, Function, kind) \
  Row<Function<kind##8_t>>(name "8"), Row<Function<kind##16_t>>(name "16"), Row<Function<kind##32_t>>(name "32")
#define IMMINTRIN_EVERY(name, Function, kind) IMMINTRIN_ORDERED(name, Function, kind), Row<Function<kind##64_t>>(name "64")
#define IMMINTRIN_FUSED(suffix, F) \
  Row<Fused<F, false, false>>("fmadd" suffix), Row<Fused<F, false, true>>("fmsub" suffix), \
  Row<Fused<F, true, false>>("fnmadd" suffix), Row<Fused<F, true, true>>("fnmsub" suffix)

constexpr Shortcut kShortcuts[] = {
  // These go by an intrinsic's family and lane in the catalog, or by its family alone.
  IMMINTRIN_FLOATS("add", Add), IMMINTRIN_FLOATS("sub", Sub), IMMINTRIN_FLOATS("mul", Mul),
  IMMINTRIN_FLOATS("div", Div), IMMINTRIN_FLOATS("min", Min), IMMINTRIN_FLOATS("max", Max),
  IMMINTRIN_FLOATS("getexp", Getexp), IMMINTRIN_FLOATS("getmant", Getmant),
  IMMINTRIN_FUSED(" f32", float),
#if defined(__aarch64__)
  IMMINTRIN_FUSED(" f64", double),
#endif
  Row<And<uint64_t>>("and"), Row<Andnot<uint64_t>>("andnot"),
  Row<Or<uint64_t>>("or"), Row<Xor<uint64_t>>("xor"),
  Row<Add<uint8_t>>("add i8"), IMMINTRIN_SIZES("add i", Add, uint),
  Row<Sub<uint8_t>>("sub i8"), IMMINTRIN_SIZES("sub i", Sub, uint),
  IMMINTRIN_SIZES("mullo i", Mul, uint), Row<MulEven<uint64_t>>("mul u32"),
  IMMINTRIN_SIZES("slli i", ShiftLeft, uint), IMMINTRIN_SIZES("srli i", ShiftRight, uint),
  IMMINTRIN_SIZES("srai i", ShiftRight, int),
  Row<RotateLeft<uint32_t>>("rol i32"), Row<RotateLeft<uint64_t>>("rol i64"),
  IMMINTRIN_ORDERED("min i", Min, int), IMMINTRIN_ORDERED("min u", Min, uint),
  IMMINTRIN_ORDERED("max i", Max, int), IMMINTRIN_ORDERED("max u", Max, uint),
  IMMINTRIN_ORDERED("cmpeq i", Equal, int), IMMINTRIN_ORDERED("cmpgt i", Greater, int),
  Row<AddsUnsigned<uint8_t>>("adds u8"), Row<AddsUnsigned<uint16_t>>("adds u16"),
  Row<SubsUnsigned<uint8_t>>("subs u8"), Row<SubsUnsigned<uint16_t>>("subs u16"),
  Row<Sad>("sad u8"),
  Row<Convert<int16_t, int8_t>>("cvtepi8 i16"), Row<Convert<uint16_t, uint8_t>>("cvtepu8 i16"),
  Row<Convert<int32_t, int16_t>>("cvtepi16 i32"), Row<Convert<uint32_t, uint16_t>>("cvtepu16 i32"),
  Row<Convert<int32_t, int8_t>>("cvtepi8 i32"), Row<Convert<uint32_t, uint8_t>>("cvtepu8 i32"),
  Row<Convert<int64_t, int32_t>>("cvtepi32 i64"), Row<Convert<uint64_t, uint32_t>>("cvtepu32 i64"),
  Row<Convert<float, int32_t>>("cvtepi32 f32"), Row<Convert<double, int32_t>>("cvtepi32 f64"),
  Row<Convert<float, uint32_t>>("cvtepu32 f32"), Row<Convert<double, uint32_t>>("cvtepu32 f64"),
  Row<Convert<double, float>>("cvtps f64"), Row<Narrow<float, double>>("cvtpd f32"),
  Row<FromFloats<true>>("cvtps i32"), Row<FromFloats<false>>("cvttps i32"),
  Row<FromDoubles<true>>("cvtpd i32"), Row<FromDoubles<false>>("cvttpd i32"),
  Row<Narrow<int8_t, int16_t>>("cvtepi16 i8"), Row<Narrow<int8_t, int32_t>>("cvtepi32 i8"),
  Row<Narrow<int16_t, int32_t>>("cvtepi32 i16"), Row<Narrow<int32_t, int64_t>>("cvtepi64 i32"),
  Row<Narrow<int8_t, int16_t, true>>("cvtsepi16 i8"), Row<Narrow<uint8_t, uint16_t, true>>("cvtusepi16 i8"),
  Row<Narrow<int8_t, int32_t, true>>("cvtsepi32 i8"), Row<Narrow<uint8_t, uint32_t, true>>("cvtusepi32 i8"),
  Row<Narrow<int16_t, int32_t, true>>("cvtsepi32 i16"), Row<Narrow<uint16_t, uint32_t, true>>("cvtusepi32 i16"),
  // These go by its meaning in the same way, and are tried first.
  Row<Same>("Same"), Row<Ones>("Movm"),
  Row<Blendv<int8_t>>("Blendv i8"), Row<Blendv<int32_t>>("Blendv f32"), Row<Blendv<int64_t>>("Blendv f64"),
  Row<Compare<float>>("CmpFloatLane f32"), Row<Compare<double>>("CmpFloatLane f64"),
  Row<CompareToMask<float>>("ToMask CmpFloat f32"), Row<CompareToMask<double>>("ToMask CmpFloat f64"),
  IMMINTRIN_EVERY("ToMask CmpInteger i", CompareToMask, int), IMMINTRIN_EVERY("ToMask CmpInteger u", CompareToMask, uint),
  IMMINTRIN_EVERY("ToMask Test i", Test, int), IMMINTRIN_EVERY("ToMask Testn i", Testn, int),
  IMMINTRIN_EVERY("ToMask TopBit i", TopBit, int),
};
// NOLINTEND(bugprone-macro-parentheses)
// clang-format on

const Shortcut* ShortcutOf(const Step& step) {
  const bool exists = step.shortcut != 0 && step.shortcut <= std::size(kShortcuts);
  return exists ? &kShortcuts[step.shortcut - 1] : nullptr;
}

// Nothing if the shortcut would not stay inside the step's operands.
std::optional<Job> JobFor(const Step& step, const Shortcut& shortcut, const Operand* operands) {
  static uint8_t zeros[kRegisterBytes];
  const Shape& shape = *step.intrinsic->shape;
  const auto bytes_of = [&](int parameter) -> size_t { return shape.parameters[parameter].bytes; };
  if (shape.source_count < std::max<size_t>(shortcut.sources, 1)) return std::nullopt;
  Job job{};
  job.result = operands[0];
  job.result_bytes = step.bytes;
  job.pieces = (shortcut.gives_mask ? bytes_of(shape.sources[0]) : step.bytes) / kPiece;
  job.immediate = ImmediateOf(shape, operands);
  if (job.pieces == 0) return std::nullopt;
  for (size_t i = 0; i < shortcut.sources; ++i) {
    if (bytes_of(shape.sources[i]) < job.pieces * shortcut.source_bytes) return std::nullopt;
    job.sources[i] = operands[shape.sources[i] + 1];
  }

  const int mask = shortcut.sources == 0 ? shape.sources[0] : shape.mask;
  if (mask == kAbsent) return job;
  job.mask = {operands[mask + 1], bytes_of(mask)};
  job.merge = shape.merge == kAbsent ? Operand{zeros, 0} : operands[shape.merge + 1];
  job.lanes_in_piece = shape.lanes / job.pieces;
  const auto is_power = [](size_t n, size_t least, size_t most) {
    return n >= least && n <= most && (n & (n - 1)) == 0;
  };
  const bool fits = is_power(job.mask.bytes, 1, 8) && is_power(job.lanes_in_piece, 2, kPiece) &&
                    (shape.merge == kAbsent || bytes_of(shape.merge) >= step.bytes);
  return fits ? std::optional(job) : std::nullopt;
}

// Returns false if a lane is in doubt, or the shortcut does not fit the step.
bool Attempt(const Step& step, const Shortcut& shortcut, const Operand* operands, size_t count) {
  const std::optional<Job> job = JobFor(step, shortcut, operands);
  return job && (job->mask.bytes == 0 ? shortcut.plain : shortcut.masked)(*job, count);
}

void RunFloats(const Step& step, const Shortcut& shortcut, const Operand* operands, size_t count,
               uint32_t& mxcsr) {
  const HostFlags flags;
  for (size_t done = 0; done < count; done += kAttemptIterations) {
    const size_t iterations = std::min(kAttemptIterations, count - done);
    Operand moved[kMaxParameters + 1];
    for (size_t i = 0; i < step.places; ++i) {
      moved[i] = {operands[i].data + operands[i].stride * done, operands[i].stride};
    }
    // The result may replace a source, which the model would need.
    uint8_t overwritten[kAttemptIterations * kRegisterBytes];
    const size_t span = moved[0].stride * (iterations - 1) + step.bytes;
    std::memcpy(overwritten, moved[0].data, span);

    const bool sure = Attempt(step, shortcut, moved, iterations);
    const uint64_t raised = HostFlags::Read();
    if (sure && (raised & HostFlags::kSerious) == 0) {
      if ((raised & HostFlags::kInexact) != 0) mxcsr |= model::kInexact;
      continue;
    }
    std::memcpy(moved[0].data, overwritten, span);
    RunModel(*step.intrinsic, moved, iterations, mxcsr);
    flags.Clear();
  }
}

}  // namespace

std::vector<std::string> PortableNames() {
  std::vector<std::string> names;
  for (const Shortcut& shortcut : kShortcuts) names.emplace_back(shortcut.name);
  return names;
}

void RunPortable(const Step& step, const Operand* operands, size_t count, uint32_t& mxcsr) {
  const Shape& shape = *step.intrinsic->shape;
  const Shortcut* shortcut = ShortcutOf(step);
  if (shortcut != nullptr && !shape.mxcsr) {
    if (!Attempt(step, *shortcut, operands, count))
      RunModel(*step.intrinsic, operands, count, mxcsr);
  } else if (shortcut != nullptr && (mxcsr & ~cpu::kMxcsrFlags) == cpu::kMxcsrMasks) {
    RunFloats(step, *shortcut, operands, count, mxcsr);
  } else {
    RunModel(*step.intrinsic, operands, count, mxcsr);
  }
}

}  // namespace immintrin::kernel
