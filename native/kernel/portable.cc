#include "kernel/portable.h"

#include <algorithm>
#include <cstring>
#include <iterator>
#include <utility>

#include "cpu/mxcsr.h"
#include "intrinsics/run_model.h"
#include "kernel/lanes.h"
#include "model/env.h"

namespace immintrin::kernel {
namespace {

using namespace lanes;

constexpr size_t kPiece = 16;
// How many rounds are tried at once, and are left to the model if one lane is in doubt.
constexpr size_t kAttemptRounds = 16;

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

template <class T>
IMMINTRIN_INLINE T Piece(const uint8_t* source, size_t index) {
  T value;
  std::memcpy(&value, source + index * sizeof value, sizeof value);
  return value;
}

struct Shortcut {
  const char* name;
  // Returns false if a lane is in doubt.
  bool (*loop)(const Operand* operands, size_t count, size_t pieces, int immediate);
  size_t sources;
  size_t source_bytes;  // for each piece of the result
};

template <auto kFunction, class Source, size_t... kIndex>
bool Loop(const Operand* operands, size_t count, size_t pieces, int immediate) {
  Context context{immediate, {}};
  Operand result = operands[0];
  Operand sources[] = {operands[kIndex + 1]...};
  for (; count != 0; --count, result.data += result.stride) {
    const uint8_t* from[] = {sources[kIndex].data...};
    // A result that is wider than its source could overwrite it half read.
    [[maybe_unused]] uint8_t narrow[kRegisterBytes];
    if constexpr (sizeof(Source) < kPiece) {
      for (size_t at = 0; at < pieces * sizeof(Source); at += sizeof(Source)) {
        std::memcpy(narrow + at, from[0] + at, sizeof(Source));
      }
      from[0] = narrow;
    }
    for (size_t i = 0; i < pieces; ++i) {
      const auto value = kFunction(context, Piece<Source>(from[kIndex], i)...);
      std::memcpy(result.data + i * kPiece, &value, kPiece);
    }
    ((sources[kIndex].data += sources[kIndex].stride), ...);
  }
  return (context.doubt[0] | context.doubt[1]) == 0;
}

template <auto kFunction, class Source, size_t... kIndex>
constexpr Shortcut Make(const char* name, std::index_sequence<kIndex...> /*sources*/) {
  return {name, Loop<kFunction, Source, kIndex...>, sizeof...(kIndex), sizeof(Source)};
}

template <auto kFunction, class Result, class Source, class... Others>
constexpr Shortcut Make(const char* name, Result (* /*signature*/)(Context&, Source, Others...)) {
  return Make<kFunction, Source>(name, std::index_sequence_for<Source, Others...>());
}

template <auto kFunction>
constexpr Shortcut Row(const char* name) {
  return Make<kFunction>(name, kFunction);
}

// clang-format off
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are templates
#define IMMINTRIN_FLOATS(name, Function) Row<Function<float>>(name "_ps"), Row<Function<double>>(name "_pd")
#define IMMINTRIN_SIZES(name, Function, kind) \
  Row<Function<kind##16_t>>(name "16"), Row<Function<kind##32_t>>(name "32"), Row<Function<kind##64_t>>(name "64")
#define IMMINTRIN_ORDERED(name, Function, kind) \
  Row<Function<kind##8_t>>(name "8"), Row<Function<kind##16_t>>(name "16"), Row<Function<kind##32_t>>(name "32")
#define IMMINTRIN_FUSED(suffix, F) \
  Row<Fused<F, false, false>>("fmadd" suffix), Row<Fused<F, false, true>>("fmsub" suffix), \
  Row<Fused<F, true, false>>("fnmadd" suffix), Row<Fused<F, true, true>>("fnmsub" suffix)

constexpr Shortcut kShortcuts[] = {
  IMMINTRIN_FLOATS("add", Add), IMMINTRIN_FLOATS("sub", Sub), IMMINTRIN_FLOATS("mul", Mul),
  IMMINTRIN_FLOATS("div", Div), IMMINTRIN_FLOATS("min", Min), IMMINTRIN_FLOATS("max", Max),
  IMMINTRIN_FLOATS("getexp", Getexp), IMMINTRIN_FLOATS("getmant", Getmant),
  IMMINTRIN_FUSED("_ps", float),
#if defined(__aarch64__)
  IMMINTRIN_FUSED("_pd", double),
#endif
  Row<And<uint64_t>>("and"), Row<Andnot<uint64_t>>("andnot"),
  Row<Or<uint64_t>>("or"), Row<Xor<uint64_t>>("xor"),
  Row<Add<uint8_t>>("add_epi8"), IMMINTRIN_SIZES("add_epi", Add, uint),
  Row<Sub<uint8_t>>("sub_epi8"), IMMINTRIN_SIZES("sub_epi", Sub, uint),
  IMMINTRIN_SIZES("mullo_epi", Mul, uint), Row<MulEven<uint64_t>>("mul_epu32"),
  IMMINTRIN_SIZES("slli_epi", ShiftLeft, uint), IMMINTRIN_SIZES("srli_epi", ShiftRight, uint),
  IMMINTRIN_SIZES("srai_epi", ShiftRight, int),
  Row<RotateLeft<uint32_t>>("rol_epi32"), Row<RotateLeft<uint64_t>>("rol_epi64"),
  IMMINTRIN_ORDERED("min_epi", Min, int), IMMINTRIN_ORDERED("min_epu", Min, uint),
  IMMINTRIN_ORDERED("max_epi", Max, int), IMMINTRIN_ORDERED("max_epu", Max, uint),
  IMMINTRIN_ORDERED("cmpeq_epi", Equal, int), IMMINTRIN_ORDERED("cmpgt_epi", Greater, int),
  Row<AddsUnsigned<uint8_t>>("adds_epu8"), Row<AddsUnsigned<uint16_t>>("adds_epu16"),
  Row<SubsUnsigned<uint8_t>>("subs_epu8"), Row<SubsUnsigned<uint16_t>>("subs_epu16"),
  Row<Sad>("sad_epu8"),
  Row<Convert<int16_t, int8_t>>("cvtepi8_epi16"), Row<Convert<uint16_t, uint8_t>>("cvtepu8_epi16"),
  Row<Convert<int32_t, int16_t>>("cvtepi16_epi32"), Row<Convert<uint32_t, uint16_t>>("cvtepu16_epi32"),
  Row<Convert<float, int32_t>>("cvtepi32_ps"), Row<Convert<double, int32_t>>("cvtepi32_pd"),
};
// NOLINTEND(bugprone-macro-parentheses)
// clang-format on

// The shortcut that the step asks for, if it stays inside the step's operands.
const Shortcut* ShortcutOf(const Step& step) {
  if (step.shortcut == 0 || step.shortcut > std::size(kShortcuts)) return nullptr;
  const Shortcut& shortcut = kShortcuts[step.shortcut - 1];
  const Shape& shape = *step.intrinsic->shape;
  bool fits = shortcut.sources <= shape.parameter_count;
  for (size_t i = 0; fits && i < shortcut.sources; ++i) {
    fits = shape.parameters[i].bytes >= step.bytes / kPiece * shortcut.source_bytes;
  }
  return fits ? &shortcut : nullptr;
}

void RunFloats(const Step& step, const Shortcut& shortcut, const Operand* operands, size_t count,
               uint32_t& mxcsr) {
  const int immediate = ImmediateOf(*step.intrinsic->shape, operands);
  const HostFlags flags;
  for (size_t done = 0; done < count; done += kAttemptRounds) {
    const size_t rounds = std::min(kAttemptRounds, count - done);
    Operand moved[kMaxParameters + 1];
    for (size_t i = 0; i < step.places; ++i) {
      moved[i] = {operands[i].data + operands[i].stride * done, operands[i].stride};
    }
    // The result may replace a source, which the model would need.
    uint8_t overwritten[kAttemptRounds * kRegisterBytes];
    const size_t span = moved[0].stride * (rounds - 1) + step.bytes;
    std::memcpy(overwritten, moved[0].data, span);

    const bool sure = shortcut.loop(moved, rounds, step.bytes / kPiece, immediate);
    const uint64_t raised = HostFlags::Read();
    if (sure && (raised & HostFlags::kSerious) == 0) {
      if ((raised & HostFlags::kInexact) != 0) mxcsr |= model::kInexact;
      continue;
    }
    std::memcpy(moved[0].data, overwritten, span);
    RunModel(*step.intrinsic, moved, rounds, mxcsr);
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
    shortcut->loop(operands, count, step.bytes / kPiece, ImmediateOf(shape, operands));
  } else if (shortcut != nullptr && (mxcsr & ~cpu::kMxcsrFlags) == cpu::kMxcsrMasks) {
    RunFloats(step, *shortcut, operands, count, mxcsr);
  } else {
    RunModel(*step.intrinsic, operands, count, mxcsr);
  }
}

}  // namespace immintrin::kernel
