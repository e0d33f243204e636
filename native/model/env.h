// The model's MXCSR. It never touches the host's.
#pragma once

#include <cstdint>

namespace immintrin::model {

enum class Rounding : uint8_t { kNearest, kDown, kUp, kZero };

enum Flag : uint32_t {
  kInvalid = 0x01,
  kDenormal = 0x02,
  kDivideByZero = 0x04,
  kOverflow = 0x08,
  kUnderflow = 0x10,
  kInexact = 0x20,
};

struct Env {
  static constexpr uint32_t kDaz = 0x0040;
  static constexpr uint32_t kFtz = 0x8000;
  static constexpr int kRoundingShift = 13;

  // New flags are kept apart, or each lane's rounding would wait for the lane before it.
  uint32_t mxcsr = 0;
  uint32_t raised = 0;

  bool daz() const { return (mxcsr & kDaz) != 0; }
  bool ftz() const { return (mxcsr & kFtz) != 0; }
  Rounding rounding() const { return static_cast<Rounding>(mxcsr >> kRoundingShift & 3); }

  void SetRounding(Rounding mode) {
    mxcsr = (mxcsr & ~(3U << kRoundingShift)) | static_cast<uint32_t>(mode) << kRoundingShift;
  }

  void Raise(uint32_t flags) { raised |= flags; }

  // A copy with nothing raised, rounding as an immediate says: bits 0 and 1, unless bit 2 defers to
  // MXCSR.
  Env WithRoundingOf(int imm) const {
    Env copy{mxcsr};
    if ((imm & 4) == 0) copy.SetRounding(static_cast<Rounding>(imm & 3));
    return copy;
  }
};

}  // namespace immintrin::model
