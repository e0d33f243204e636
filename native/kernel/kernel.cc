#include "kernel/kernel.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "cpu/mxcsr.h"

namespace immintrin::kernel {

Kernel::Kernel(Program program, std::shared_ptr<AlignedBytes> scratch,
               std::unique_ptr<MachineCode> code)
    : Machine(std::move(program), kMaxStreams, std::move(scratch), std::move(code)),
      tails_(kRegisterBytes * array_count()) {
  if (array_count() == 0) throw std::invalid_argument("malformed kernel program: it has no stream");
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
uint32_t Kernel::Run(uint8_t* const* streams, size_t rounds, uint32_t mxcsr, bool with_setup) {
  uint32_t hardware = mxcsr;
  {
    const cpu::MxcsrScope scope(hardware);
    if (!code_) {
      if (with_setup) evaluator_.RunSetup(mxcsr);
      evaluator_.RunRounds(streams, rounds, mxcsr);
    } else if (rounds != 0) {
      for (size_t i = 0; i < array_count(); ++i) {
        SetArray(i, {streams[i], rounds * program_.streams[i]});
      }
      code_->Call(frame_);
    }
  }
  return mxcsr | hardware;
}

uint32_t Kernel::RunTail(const Buffer* arrays, uint32_t mxcsr) {
  const size_t outputs = program_.outputs;
  uint8_t* tails[kMaxStreams];
  size_t shares[kMaxStreams] = {};
  for (size_t i = 0; i < array_count(); ++i) {
    tails[i] = tails_.data() + i * kRegisterBytes;
    shares[i] = arrays[i].bytes & (program_.streams[i] - 1);
    if (i < outputs) continue;
    for (size_t at = 0; at < kRegisterBytes; at += kPadBytes) {
      std::memcpy(tails[i] + at, frame_ + program_.exchange_bytes - kPadBytes * (array_count() - i),
                  kPadBytes);
    }
    std::memcpy(tails[i], arrays[i].data + arrays[i].bytes - shares[i], shares[i]);
  }
  uint8_t before[kMaxExchangeBytes];
  std::memcpy(before, frame_, program_.exchange_bytes);
  const uint32_t padded = Run(tails, 1, mxcsr, false);
  for (size_t i = 0; i < outputs; ++i) {
    std::memcpy(arrays[i].data + arrays[i].bytes - shares[i], tails[i], shares[i]);
  }
  if (padded == mxcsr) return mxcsr;

  // A new flag may be the padding's, as in 1 / 0. It counts only if it is raised again when the
  // real lanes are repeated in the padding's place.
  for (size_t i = outputs; i < array_count(); ++i) {
    for (size_t at = shares[i]; at < kRegisterBytes; ++at) tails[i][at] = tails[i][at - shares[i]];
  }
  std::swap_ranges(before, before + program_.exchange_bytes, frame_);
  const uint32_t repeated = Run(tails, 1, mxcsr, false);
  std::memcpy(frame_, before, program_.exchange_bytes);
  return padded & repeated;
}

std::optional<Misfit> Kernel::Call(const Buffer& exchange, const Buffer* arrays) {
  uint8_t* streams[kMaxStreams];
  for (size_t i = 0; i < array_count(); ++i) {
    if (arrays[i].bytes * program_.streams[0] != arrays[0].bytes * program_.streams[i]) {
      return Misfit{0, i, false};
    }
    streams[i] = arrays[i].data;
  }
  if (const auto overlap = FindOverlap(arrays)) return overlap;

  uint32_t mxcsr = Receive(exchange);
  if (arrays[0].bytes == 0) return std::nullopt;

  const size_t rounds = arrays[0].bytes >> __builtin_ctz(program_.streams[0]);
  mxcsr = Run(streams, rounds, mxcsr, true);
  if (rounds * program_.streams[0] != arrays[0].bytes) mxcsr = RunTail(arrays, mxcsr);
  if (program_.outputs == 0) std::memcpy(exchange.data, frame_, program_.exchange_bytes);
  std::memcpy(exchange.data + kMxcsrAt, &mxcsr, sizeof mxcsr);
  return std::nullopt;
}

}  // namespace immintrin::kernel
