#include "kernel/kernel.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "cpu/mxcsr.h"

namespace immintrin::kernel {

// An instruction may read a whole register's worth from a smaller slot, so the frame has room to
// spare at its end.
Kernel::Kernel(Program program, std::shared_ptr<AlignedBytes> scratch,
               std::unique_ptr<MachineCode> code, size_t stack_bytes)
    : program_(std::move(program)),
      scratch_(std::move(scratch)),
      code_(std::move(code)),
      needs_{program_.features, array_count(), sizeof(uint32_t) * program_.frame.size(),
             stack_bytes},
      frame_(needs_.context_bytes + kRegisterBytes),
      evaluator_(program_, frame_.data(), scratch_->data()) {
  if (array_count() == 0) throw std::invalid_argument("malformed kernel program: it has no stream");
  const std::vector<uint32_t> image = std::move(program_.frame);
  std::memcpy(frame_.data(), image.data(), needs_.context_bytes);
}

size_t Kernel::Footprint() const {
  const size_t places = program_.places.size() * (sizeof(Place) + sizeof(Operand) + sizeof(Step));
  return sizeof *this + frame_.size() + places + (code_ ? code_->size() : 0);
}

std::optional<Misfit> Kernel::FindOverlap(const Buffer* arrays) const {
  for (size_t output = 0; output < program_.outputs; ++output) {
    const auto start = reinterpret_cast<uintptr_t>(arrays[output].data);
    const uintptr_t end = start + arrays[output].bytes;
    for (size_t other = output + 1; other < array_count(); ++other) {
      const auto other_start = reinterpret_cast<uintptr_t>(arrays[other].data);
      const uintptr_t other_end = other_start + arrays[other].bytes;
      const bool in_place = other >= program_.outputs && start == other_start && end == other_end;
      if (start < other_end && other_start < end && !in_place) return Misfit{output, other, true};
    }
  }
  return std::nullopt;
}

// Returns MXCSR with the flags that were raised.
uint32_t Kernel::Run(const Activation* call, uint8_t* const* streams, size_t iterations,
                     uint32_t mxcsr, bool with_setup) {
  uint32_t hardware = mxcsr;
  {
    const cpu::MxcsrScope scope(hardware);
    if (call == nullptr) {
      if (with_setup) evaluator_.RunSetup(mxcsr);
      evaluator_.RunIterations(streams, iterations, mxcsr);
    } else if (iterations != 0) {
      for (size_t i = 0; i < array_count(); ++i) {
        call->SetArray(i, {streams[i], iterations * program_.streams[i]});
      }
      call->Run(*code_);
    }
  }
  return mxcsr | hardware;
}

uint32_t Kernel::RunTail(const Activation* call, const Buffer* arrays, uint32_t mxcsr) {
  uint8_t* const frame = FrameOf(call);
  alignas(kRegisterBytes) uint8_t registers[kMaxStreams][kRegisterBytes];
  const size_t outputs = program_.outputs;
  uint8_t* tails[kMaxStreams];
  size_t shares[kMaxStreams] = {};
  for (size_t i = 0; i < array_count(); ++i) {
    tails[i] = registers[i];
    shares[i] = arrays[i].bytes & (program_.streams[i] - 1);
    if (i < outputs) continue;
    for (size_t at = 0; at < kRegisterBytes; at += kPadBytes) {
      std::memcpy(tails[i] + at, frame + program_.exchange_bytes - kPadBytes * (array_count() - i),
                  kPadBytes);
    }
    std::memcpy(tails[i], arrays[i].data + arrays[i].bytes - shares[i], shares[i]);
  }
  uint8_t before[kMaxExchangeBytes];
  std::memcpy(before, frame, program_.exchange_bytes);
  const uint32_t padded = Run(call, tails, 1, mxcsr, false);
  for (size_t i = 0; i < outputs; ++i) {
    std::memcpy(arrays[i].data + arrays[i].bytes - shares[i], tails[i], shares[i]);
  }
  if (padded == mxcsr) return mxcsr;

  // A new flag may be the padding's, as in 1 / 0. It counts only if it is raised again when the
  // real lanes are repeated in the padding's place.
  for (size_t i = outputs; i < array_count(); ++i) {
    for (size_t at = shares[i]; at < kRegisterBytes; ++at) tails[i][at] = tails[i][at - shares[i]];
  }
  std::swap_ranges(before, before + program_.exchange_bytes, frame);
  const uint32_t repeated = Run(call, tails, 1, mxcsr, false);
  std::memcpy(frame, before, program_.exchange_bytes);
  return padded & repeated;
}

void Kernel::RunAll(const Activation* call, const Buffer& exchange, const Buffer* arrays) {
  uint8_t* const frame = FrameOf(call);
  uint32_t mxcsr = Receive(exchange, program_.exchange_bytes, frame);
  if (arrays[0].bytes == 0) return;

  uint8_t* streams[kMaxStreams];
  for (size_t i = 0; i < array_count(); ++i) streams[i] = arrays[i].data;
  const size_t iterations = arrays[0].bytes >> __builtin_ctz(program_.streams[0]);
  mxcsr = Run(call, streams, iterations, mxcsr, true);
  if (iterations * program_.streams[0] != arrays[0].bytes) mxcsr = RunTail(call, arrays, mxcsr);
  if (program_.outputs == 0) std::memcpy(exchange.data, frame, program_.exchange_bytes);
  std::memcpy(exchange.data + kMxcsrAt, &mxcsr, sizeof mxcsr);
}

std::optional<Misfit> Kernel::Call(CallStack& stack, const Buffer& exchange, const Buffer* arrays) {
  for (size_t i = 0; i < array_count(); ++i) {
    if (arrays[i].bytes * program_.streams[0] != arrays[0].bytes * program_.streams[i]) {
      return Misfit{0, i, false};
    }
  }
  if (const auto overlap = FindOverlap(arrays)) return overlap;

  if (code_) {
    const Activation call(stack, needs_, nullptr);
    if (!call.has_room()) throw std::length_error("Maximum call stack size exceeded");
    RunAll(&call, exchange, arrays);
  } else {
    RunAll(nullptr, exchange, arrays);
  }
  return std::nullopt;
}

}  // namespace immintrin::kernel
