// What kernels and compiled functions share: a program, its frame, and perhaps machine code.
// lib/compiler/ir/frame.ts has the same places in and below the frame.
#pragma once

#include "intrinsics/call.h"
#include "kernel/blocks.h"
#include "kernel/memory.h"
#include "kernel/program.h"

namespace immintrin::kernel {

constexpr uint64_t kMaxArrayBytes = uint64_t{1} << 40;

// JavaScript, for its `**` and for the tasks of lib/compiler/lender.ts.
class Host {
 public:
  struct Request {
    int64_t task;  // negative for a power
    double base, exponent;
  };

  // NaN if it cannot be asked, or if the function's arrays have changed meanwhile.
  virtual double Ask(const Request& request) const noexcept = 0;

 protected:
  ~Host() = default;
};

class Machine {
 public:
  Machine(const Machine&) = delete;
  Machine& operator=(const Machine&) = delete;

  // About how much memory it keeps alive.
  size_t Footprint() const;

 protected:
  // `scratch` is as large as the program asks, and may serve all kernels of one thread.
  Machine(Program program, size_t arrays, std::shared_ptr<AlignedBytes> scratch,
          std::unique_ptr<MachineCode> code);
  ~Machine() = default;

  // Copies the exchange into the frame and returns its MXCSR. Throws std::invalid_argument for one
  // that is not right.
  uint32_t Receive(const Buffer& exchange);

  void SetArray(size_t index, const Buffer& array);

  Program program_;
  std::shared_ptr<AlignedBytes> scratch_;
  std::unique_ptr<MachineCode> code_;
  AlignedBytes memory_;
  uint8_t* frame_;
  Evaluator evaluator_;
  const Host* host_ = nullptr;

 private:
  // What machine code calls for a step that it has no instructions for. On Windows a function of
  // that convention can have no exception table, which `noexcept` needs, so the work is kept out of
  // it.
  IMMINTRIN_SYSTEM_V static void Callback(Machine* machine, int32_t step);
  [[gnu::noinline]] static void RunStep(Machine* machine, int32_t step) noexcept;
};

}  // namespace immintrin::kernel
