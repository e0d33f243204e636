// One checked call of an intrinsic, on arguments that nobody has vouched for.
#pragma once

#include <array>

#include "cpu/mxcsr.h"
#include "intrinsics/run_model.h"
#include "intrinsics/table.h"

namespace immintrin {

enum class Backend : uint8_t { kScalar, kHardware };

// Why a call was refused. Nothing has been written then, unless a guard (guard.h) caught a signal.
enum class Refusal : uint32_t { kNone, kImmediate, kMxcsr, kBounds, kSignal };

// The memory that a call is passed through. lib/intrinsics/frame.ts has the same layout.
struct Frame {
  using Slot = uint8_t[kRegisterBytes];

  uint32_t id;
  uint32_t mxcsr;
  Refusal refusal;
  uint32_t refused_parameter;
  double refused_byte;  // for kBounds: where the first element that does not fit starts
  uint8_t unused[36];
  uint32_t watched;  // on AArch64: not 0 once the thread has read or set MXCSR
  Slot result;
  // A pointer's slot has a uint64_t: how many bytes into its buffer it points.
  Slot parameters[kMaxParameters];
};

// What a pointer parameter points into.
struct Buffer {
  uint8_t* data;
  size_t bytes;
};

using Buffers = std::array<Buffer, 2>;

// Whether every immediate among the operands is in its domain.
bool HasValidImmediates(const Shape& shape, const Operand* operands);

class Caller {
 public:
  explicit Caller(Frame& memory);
  Caller(const Caller&) = delete;
  Caller& operator=(const Caller&) = delete;

  // Runs the intrinsic on the frame's parameters and MXCSR, with a buffer for each pointer in turn.
  // The hardware backend needs a CPU with the intrinsic's features.
  void Call(const Intrinsic& intrinsic, Backend backend, const Buffers& buffers);

  // The same without buffers, and quicker: it leaves `refusal` alone when there is nothing to
  // refuse, and masks the exceptions of an unsafe MXCSR instead of refusing it.
  void Call(const Intrinsic& intrinsic, Backend backend) {
    const Shape& shape = *intrinsic.shape;
    if (shape.memory != nullptr || shape.control ||
        (shape.has_immediates && !HasValidImmediates(shape, operands_.data()))) {
      Call(intrinsic, backend, {});
    } else {
      Run(intrinsic, backend);
    }
  }

  Frame& frame;

 private:
  void Run(const Intrinsic& intrinsic, Backend backend) {
    if (backend == Backend::kScalar) {
      RunModel(intrinsic, operands_.data(), 1, frame.mxcsr);
    } else if (intrinsic.shape->mxcsr) {
      const cpu::MxcsrScope scope(frame.mxcsr);
      intrinsic.hardware(operands_.data(), 1);
    } else {
      intrinsic.hardware(operands_.data(), 1);
    }
  }

  void RunOnMemory(const Intrinsic& intrinsic, Backend backend, const Buffers& buffers);

  std::array<Operand, kMaxParameters + 1> operands_;
};

}  // namespace immintrin
