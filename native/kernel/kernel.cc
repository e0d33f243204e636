#include "kernel/kernel.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "cpu/mxcsr.h"

namespace immintrin::kernel {
namespace {

// What machine code adds to its index in a round: the size of the smallest register.
constexpr ptrdiff_t kIndexStep = 16;

size_t BytesBeforeFrame(const Program& program) {
  const size_t streams = program.streams.size();
  return kRegisterBytes * (streams + (streams * sizeof(uint8_t*)) / kRegisterBytes + 1);
}

}  // namespace

Kernel::Kernel(Program program, std::shared_ptr<AlignedBytes> scratch,
               std::unique_ptr<MachineCode> code)
    : program_(std::move(program)),
      scratch_(std::move(scratch)),
      code_(std::move(code)),
      memory_(BytesBeforeFrame(program_) + sizeof(uint32_t) * program_.frame.size()),
      frame_(memory_.data() + BytesBeforeFrame(program_)),
      evaluator_(program_, frame_, scratch_->data()) {
  const std::vector<uint32_t> image = std::move(program_.frame);
  std::memcpy(frame_, image.data(), sizeof(uint32_t) * image.size());
}

size_t Kernel::Footprint() const {
  const size_t places = program_.places.size() * (sizeof(Place) + sizeof(Operand) + sizeof(Step));
  return sizeof *this + memory_.size() + places + (code_ ? code_->size() : 0);
}

std::optional<Misfit> Kernel::FindOverlap(const Buffer* arrays) const {
  for (size_t output = 0; output < program_.outputs; ++output) {
    const auto start = reinterpret_cast<uintptr_t>(arrays[output].data);
    const uintptr_t end = start + arrays[output].bytes;
    for (size_t other = output + 1; other < stream_count(); ++other) {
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
    if (with_setup) evaluator_.RunSetup(mxcsr);
    if (code_ && rounds != 0) {
      for (size_t i = 0; i < stream_count(); ++i) {
        const uint8_t* end = streams[i] + rounds * program_.streams[i];
        std::memcpy(frame_ - (i + 1) * sizeof end, static_cast<const void*>(&end), sizeof end);
      }
      code_->Call(frame_, -kIndexStep * static_cast<ptrdiff_t>(rounds));
    } else {
      evaluator_.RunRounds(streams, rounds, mxcsr);
    }
  }
  return mxcsr | hardware;
}

uint32_t Kernel::RunTail(const Buffer* arrays, uint32_t mxcsr) {
  const size_t outputs = program_.outputs;
  uint8_t* tails[kMaxStreams];
  size_t shares[kMaxStreams] = {};
  for (size_t i = 0; i < stream_count(); ++i) {
    tails[i] = memory_.data() + i * kRegisterBytes;
    shares[i] = arrays[i].bytes & (program_.streams[i] - 1);
    if (i < outputs) continue;
    for (size_t at = 0; at < kRegisterBytes; at += kPadBytes) {
      std::memcpy(tails[i] + at,
                  frame_ + program_.exchange_bytes - kPadBytes * (stream_count() - i), kPadBytes);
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
  for (size_t i = outputs; i < stream_count(); ++i) {
    for (size_t at = shares[i]; at < kRegisterBytes; ++at) tails[i][at] = tails[i][at - shares[i]];
  }
  std::swap_ranges(before, before + program_.exchange_bytes, frame_);
  const uint32_t repeated = Run(tails, 1, mxcsr, false);
  std::memcpy(frame_, before, program_.exchange_bytes);
  return padded & repeated;
}

std::optional<Misfit> Kernel::Call(const Buffer& exchange, const Buffer* arrays) {
  if (exchange.bytes < program_.exchange_bytes) {
    throw std::invalid_argument("the exchange is too small for this kernel");
  }
  uint8_t* streams[kMaxStreams];
  for (size_t i = 0; i < stream_count(); ++i) {
    if (arrays[i].bytes * program_.streams[0] != arrays[0].bytes * program_.streams[i]) {
      return Misfit{0, i, false};
    }
    streams[i] = arrays[i].data;
  }
  if (const auto overlap = FindOverlap(arrays)) return overlap;

  std::memcpy(frame_, exchange.data, program_.exchange_bytes);
  uint32_t mxcsr = 0;
  std::memcpy(&mxcsr, exchange.data + kMxcsrAt, sizeof mxcsr);
  if (!cpu::IsSafeMxcsr(mxcsr)) throw std::invalid_argument("MXCSR has an exception unmasked");
  if (arrays[0].bytes == 0) return std::nullopt;

  const size_t rounds = arrays[0].bytes >> __builtin_ctz(program_.streams[0]);
  mxcsr = Run(streams, rounds, mxcsr, true);
  if (rounds * program_.streams[0] != arrays[0].bytes) mxcsr = RunTail(arrays, mxcsr);
  if (program_.outputs == 0) std::memcpy(exchange.data, frame_, program_.exchange_bytes);
  std::memcpy(exchange.data + kMxcsrAt, &mxcsr, sizeof mxcsr);
  return std::nullopt;
}

}  // namespace immintrin::kernel
