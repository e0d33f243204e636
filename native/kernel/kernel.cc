#include "kernel/kernel.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "cpu/mxcsr.h"
#include "kernel/team.h"

namespace immintrin::kernel {
namespace {

// A first strip has this much work, in steps or in bytes of machine code, whichever runs.
constexpr size_t kFirstStripSteps = size_t{1} << 16;
constexpr size_t kFirstStripCode = size_t{1} << 25;

// No helper is woken for fewer iterations until they have turned out to be slow.
constexpr size_t kManyIterations = 16384;

}  // namespace

// One thread's part in one call.
class Kernel::Runner {
 public:
  Runner(Kernel& kernel, CallStack& stack, bool shares_blocks)
      : kernel_(kernel), program_(kernel.program_), stack_(stack) {
    if (kernel.code_) {
      if (!call_.emplace(stack, kernel.needs_).has_room()) {
        throw std::length_error("Maximum call stack size exceeded");
      }
      frame_ = call_->origin();
      return;
    }
    if (!shares_blocks) own_blocks_ = std::make_unique<Blocks>(kernel.program_, nullptr);
    blocks_ = shares_blocks && kernel.blocks_ ? &*kernel.blocks_ : own_blocks_.get();
    frame_ = blocks_->frame.data();
  }

  uint8_t* frame() const { return frame_; }

  // Adds to `mxcsr` the flags that are raised. Returns 0, or the host's reason for stopping.
  int32_t RunAll(const Buffer* arrays, uint32_t& mxcsr, Host& host) {
    uint8_t* streams[kMaxStreams];
    for (size_t i = 0; i < kernel_.array_count(); ++i) streams[i] = arrays[i].data;
    const size_t iterations = kernel_.IterationsIn(arrays);
    if (iterations <= kernel_.first_strip_) {
      mxcsr = Run(streams, iterations, mxcsr, true);
    } else if (const int32_t stop = RunStrips(streams, iterations, mxcsr, host); stop != 0) {
      return stop;
    }
    if (iterations * program_.streams[0] != arrays[0].bytes) mxcsr = RunTail(arrays, mxcsr);
    return 0;
  }

 private:
  int32_t RunStrips(uint8_t** streams, size_t iterations, uint32_t& mxcsr, Host& host);
  uint32_t Run(uint8_t* const* streams, size_t iterations, uint32_t mxcsr, bool with_setup);
  uint32_t RunTail(const Buffer* arrays, uint32_t mxcsr);

  const Kernel& kernel_;
  const Program& program_;
  CallStack& stack_;
  std::optional<Activation> call_;
  std::unique_ptr<Blocks> own_blocks_;
  Blocks* blocks_ = nullptr;
  uint8_t* frame_ = nullptr;
};

// Returns MXCSR with the flags that were raised.
inline uint32_t Kernel::Runner::Run(uint8_t* const* streams, size_t iterations, uint32_t mxcsr,
                                    bool with_setup) {
  uint32_t hardware = mxcsr;
  {
    const cpu::MxcsrScope scope(hardware);
    if (!call_) {
      if (with_setup) blocks_->evaluator.RunSetup(mxcsr);
      blocks_->evaluator.RunIterations(streams, iterations, mxcsr);
    } else if (iterations != 0) {
      for (size_t i = 0; i < kernel_.array_count(); ++i) {
        call_->SetArray(i, {streams[i], iterations * program_.streams[i]});
      }
      call_->Enter(*kernel_.code_);
    }
  }
  return mxcsr | hardware;
}

// The code has no polls. Each strip is as long as the last one's pace allows in a tick, which keeps
// it long enough for the loop that prefetches.
int32_t Kernel::Runner::RunStrips(uint8_t** streams, size_t iterations, uint32_t& mxcsr,
                                  Host& host) {
  constexpr size_t kMostGrowth = 256;
  size_t strip = kernel_.first_strip_;
  system::Clock::time_point start = system::Clock::now();
  for (size_t done = 0;;) {
    mxcsr = Run(streams, strip, mxcsr, done == 0);
    done += strip;
    if (done == iterations) return 0;
    for (size_t i = 0; i < kernel_.array_count(); ++i) streams[i] += strip * program_.streams[i];
    const system::Clock::time_point now = system::Clock::now();
    const auto time = std::max<system::Clock::duration>(now - start, std::chrono::nanoseconds(1));
    const size_t sixteenths = std::min<size_t>(16 * ticker::kTick / time, 16 * kMostGrowth);
    strip = std::min(strip * sixteenths / 16 + 1, iterations - done);
    start = now;
    if (!stack_.TakeTick()) continue;
    if (const int32_t stop = host.Poll(); stop != 0) return stop;
  }
}

uint32_t Kernel::Runner::RunTail(const Buffer* arrays, uint32_t mxcsr) {
  alignas(kRegisterBytes) uint8_t registers[kMaxStreams][kRegisterBytes];
  const size_t outputs = program_.outputs;
  const size_t count = kernel_.array_count();
  uint8_t* tails[kMaxStreams];
  size_t shares[kMaxStreams] = {};
  for (size_t i = 0; i < count; ++i) {
    tails[i] = registers[i];
    shares[i] = arrays[i].bytes & (program_.streams[i] - 1);
    if (i < outputs) continue;
    for (size_t at = 0; at < kRegisterBytes; at += kPadBytes) {
      std::memcpy(tails[i] + at, frame_ + program_.exchange_bytes - kPadBytes * (count - i),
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
  for (size_t i = outputs; i < count; ++i) {
    for (size_t at = shares[i]; at < kRegisterBytes; ++at) tails[i][at] = tails[i][at - shares[i]];
  }
  std::swap_ranges(before, before + program_.exchange_bytes, frame_);
  const uint32_t repeated = Run(tails, 1, mxcsr, false);
  std::memcpy(frame_, before, program_.exchange_bytes);
  return padded & repeated;
}

// A kernel's arrays, split between threads. Each range is a whole call, and the last has the tail.
class Kernel::Parts final : public Team::Work {
 public:
  Parts(Kernel& kernel, const Buffer& exchange, const Buffer* arrays)
      : kernel_(kernel),
        arrays_(arrays),
        mxcsr_(Receive(exchange, kernel.ExchangeBytes(), copy_)) {}
  Parts(const Parts&) = delete;
  Parts& operator=(const Parts&) = delete;
  ~Parts() = default;

  uint32_t mxcsr() const { return mxcsr_ | flags_; }

  void Run(Team::Lane& lane) noexcept override try {
    Runner runner(kernel_, lane.stack(), false);
    std::memcpy(runner.frame(), copy_, kernel_.ExchangeBytes());
    while (lane.Next()) {
      const bool is_last = lane.end() == kernel_.IterationsIn(arrays_);
      Buffer parts[kMaxStreams] = {};
      for (size_t i = 0; i < kernel_.array_count(); ++i) {
        const size_t bytes = kernel_.program_.streams[i];
        const size_t end = is_last ? arrays_[i].bytes : lane.end() * bytes;
        parts[i] = {arrays_[i].data + lane.first() * bytes, end - lane.first() * bytes};
      }
      uint32_t mxcsr = mxcsr_;
      if (runner.RunAll(parts, mxcsr, lane) != 0) return;
      flags_ |= mxcsr;
    }
  } catch (const std::exception&) {
    lane.Leave(kOutOfMemory);
  }

 private:
  Kernel& kernel_;
  const Buffer* arrays_;
  uint8_t copy_[kMaxExchangeBytes];
  const uint32_t mxcsr_;
  std::atomic<uint32_t> flags_{0};
};

// An instruction may read a whole register's worth from a smaller slot, so the frame has room to
// spare at its end.
Kernel::Blocks::Blocks(Program& program, std::shared_ptr<AlignedBytes> shared)
    : scratch(shared ? std::move(shared) : std::make_shared<AlignedBytes>(program.scratch_bytes)),
      frame(sizeof(uint32_t) * program.frame.size() + kRegisterBytes),
      evaluator(program, frame.data(), scratch->data()) {
  std::memcpy(frame.data(), program.frame.data(), sizeof(uint32_t) * program.frame.size());
}

Kernel::Kernel(Program program, std::shared_ptr<AlignedBytes> scratch,
               std::unique_ptr<MachineCode> code, size_t stack_bytes)
    : program_(std::move(program)),
      code_(std::move(code)),
      needs_{program_.features, array_count(), sizeof(uint32_t) * program_.frame.size(),
             stack_bytes},
      first_strip_(
          1 + (code_ ? kFirstStripCode / code_->size()
                     : kFirstStripSteps / (1 + program_.wide.size() + program_.serial.size()))) {
  if (array_count() == 0) throw std::invalid_argument("malformed kernel program: it has no stream");
  if (!code_) blocks_.emplace(program_, std::move(scratch));
}

size_t Kernel::Footprint() const {
  const size_t places = program_.places.size() * (sizeof(Place) + sizeof(Operand) + sizeof(Step));
  return sizeof *this + 2 * needs_.context_bytes + places + (code_ ? code_->size() : 0);
}

size_t Kernel::IterationsIn(const Buffer* arrays) const {
  return arrays[0].bytes >> __builtin_ctz(program_.streams[0]);
}

std::optional<Misfit> Kernel::Check(const Buffer* arrays) const {
  for (size_t i = 0; i < array_count(); ++i) {
    if (arrays[i].bytes * program_.streams[0] != arrays[0].bytes * program_.streams[i]) {
      return Misfit{0, i, false};
    }
  }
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

int32_t Kernel::Call(CallStack& stack, const Buffer& exchange, const Buffer* arrays, Host& host,
                     bool is_owner) {
  const size_t iterations = IterationsIn(arrays);
  uint32_t threads = 0;
  if (program_.outputs != 0 && exchange.bytes >= kThreadsAt + sizeof threads) {
    std::memcpy(&threads, exchange.data + kThreadsAt, sizeof threads);
  }
  uint32_t mxcsr = 0;
  if (CallStack* const lane = threads > 1 && iterations > 1 ? stack.ForLane() : nullptr) {
    Parts parts(*this, exchange, arrays);
    Team team(parts, host, iterations, std::min<size_t>(threads, kMostThreads));
    if (const auto exit = team.Run(*lane, iterations >= kManyIterations).exit) return *exit;
    mxcsr = parts.mxcsr();
  } else {
    Runner runner(*this, stack, is_owner && iterations <= first_strip_);
    mxcsr = Receive(exchange, program_.exchange_bytes, runner.frame());
    if (arrays[0].bytes == 0) return 0;
    if (const int32_t stop = runner.RunAll(arrays, mxcsr, host); stop != 0) return stop;
    if (program_.outputs == 0) std::memcpy(exchange.data, runner.frame(), program_.exchange_bytes);
  }
  std::memcpy(exchange.data + kMxcsrAt, &mxcsr, sizeof mxcsr);
  return 0;
}

}  // namespace immintrin::kernel
