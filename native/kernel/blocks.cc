#include "kernel/blocks.h"

#include <algorithm>
#include <cstring>

#include "kernel/portable.h"

namespace immintrin::kernel {
namespace {

// A size that is known when compiling becomes a few moves instead of a call.
template <size_t kBytes>
void CopyEach(Operand to, Operand from, size_t count) {
  for (; count != 0; --count, to.data += to.stride, from.data += from.stride) {
    uint8_t value[kBytes];
    std::memcpy(value, from.data, kBytes);
    std::memcpy(to.data, value, kBytes);
  }
}

void Copy(Operand to, Operand from, ptrdiff_t bytes, size_t count) {
  if (to.stride == bytes && from.stride == bytes) {
    std::memmove(to.data, from.data, bytes * count);
  } else if (bytes == 64) {
    CopyEach<64>(to, from, count);
  } else if (bytes == 32) {
    CopyEach<32>(to, from, count);
  } else if (bytes == 16) {
    CopyEach<16>(to, from, count);
  } else {
    for (; count != 0; --count, to.data += to.stride, from.data += from.stride) {
      std::memmove(to.data, from.data, bytes);
    }
  }
}

}  // namespace

Evaluator::Evaluator(Program& program, uint8_t* frame, uint8_t* scratch) : program_(program) {
  operands_.reserve(program.places.size());
  for (Place& place : program.places) {
    uint8_t* data = nullptr;
    if (place.space == kImmediate) data = reinterpret_cast<uint8_t*>(&place.offset);
    if (place.space == kFrame) data = frame + place.offset;
    if (place.space == kScratch) data = scratch + place.offset;
    if (place.space >= kFirstStream) moving_.push_back(static_cast<uint32_t>(operands_.size()));
    operands_.push_back({data, place.stride});
  }
  const std::vector<Step>& wide = program.wide;
  for (size_t next = 0; next < wide.size();) {
    Chain& chain = chains_.emplace_back(program, operands_.data());
    while (next < wide.size() && chain.Append(wide[next])) ++next;
    if (chain.steps() == 0) {
      ++next;
    } else {
      chain.Close();
    }
  }
}

inline void Evaluator::Run(const Step& step, const Operand* operands, size_t count,
                           uint32_t& mxcsr) const {
  if (step.intrinsic == nullptr) {
    Copy(operands[0], operands[1], step.bytes, count);
  } else if ((step.intrinsic->features & ~program_.features) == 0) {
    step.intrinsic->hardware(operands, count);
  } else {
    RunPortable(step, operands, count, mxcsr);
  }
}

void Evaluator::RunSetup(uint32_t& mxcsr) const {
  for (const Step& step : program_.setup) Run(step, &operands_[step.first], 1, mxcsr);
}

void Evaluator::RunFrom(const Step& step, size_t round, size_t count, uint32_t& mxcsr) const {
  Operand operands[kMaxParameters + 1];
  for (size_t i = 0; i < step.places; ++i) {
    const Operand& start = operands_[step.first + i];
    operands[i] = {start.data + start.stride * round, start.stride};
  }
  Run(step, operands, count, mxcsr);
}

void Evaluator::RunWide(size_t count, uint32_t& mxcsr) {
  const size_t chained = count - count % kChainRounds;
  const Step* step = program_.wide.data();
  for (Chain& chain : chains_) {
    if (chain.steps() == 0) {
      Run(*step, &operands_[step->first], count, mxcsr);
      ++step;
      continue;
    }
    if (chained != 0) chain.Run(chained);
    for (size_t i = 0; chained != count && i < chain.steps(); ++i) {
      RunFrom(step[i], chained, count - chained, mxcsr);
    }
    step += chain.steps();
  }
}

void Evaluator::RunRounds(uint8_t* const* streams, size_t rounds, uint32_t& mxcsr) {
  for (size_t done = 0; done < rounds; done += program_.block_rounds) {
    const size_t count = std::min(program_.block_rounds, rounds - done);
    for (const uint32_t index : moving_) {
      const Place& place = program_.places[index];
      operands_[index].data =
          streams[place.space - kFirstStream] + done * place.stride + place.offset;
    }
    RunWide(count, mxcsr);
    if (program_.serial.empty()) continue;
    for (size_t round = 0; round < count; ++round) {
      for (const Step& step : program_.serial) RunFrom(step, round, 1, mxcsr);
    }
  }
}

}  // namespace immintrin::kernel
