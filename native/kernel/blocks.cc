#include "kernel/blocks.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "cpu/mxcsr.h"
#include "intrinsics/run_model.h"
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

void Extend(Operand to, Operand from, int32_t extends, size_t count) {
  const size_t bytes = std::abs(extends);
  const uint64_t sign = extends < 0 ? uint64_t{1} << (8 * bytes - 1) : 0;
  for (; count != 0; --count, to.data += to.stride, from.data += from.stride) {
    uint64_t value = 0;
    std::memcpy(&value, from.data, bytes);
    value = (value ^ sign) - sign;
    std::memcpy(to.data, &value, sizeof value);
  }
}

void ToggleModes(uint32_t modes, uint32_t& mxcsr) {
  mxcsr ^= modes;
#if IMMINTRIN_X86
  cpu::WriteMxcsr(cpu::ReadMxcsr() ^ modes);
#endif
}

}  // namespace

void RunCall(const Step& step, cpu::Features features, const Operand* operands, size_t count,
             uint32_t& mxcsr) {
  if (step.intrinsic->shape->memory != nullptr) {
    // The model needs no alignment, and touches only the elements that a mask selects.
    RunModel(*step.intrinsic, operands, count, mxcsr);
  } else if ((step.intrinsic->features & ~features) == 0) {
    step.intrinsic->hardware(operands, count);
  } else {
    RunPortable(step, operands, count, mxcsr);
  }
}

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
}

inline void Evaluator::Run(const Step& step, const Operand* operands, size_t count,
                           uint32_t& mxcsr) const {
  if (step.extends != 0) {
    Extend(operands[0], operands[1], step.extends, count);
  } else if (step.intrinsic == nullptr) {
    Copy(operands[0], operands[1], step.bytes, count);
  } else if (const uint32_t modes = mxcsr & step.ignored_modes; modes == 0) {
    RunCall(step, program_.features, operands, count, mxcsr);
  } else {
    ToggleModes(modes, mxcsr);
    RunCall(step, program_.features, operands, count, mxcsr);
    ToggleModes(modes, mxcsr);
  }
}

void Evaluator::RunSetup(uint32_t& mxcsr) const {
  for (const Step& step : program_.setup) Run(step, &operands_[step.first], 1, mxcsr);
}

void Evaluator::RunIteration(const Step& step, size_t iteration, uint32_t& mxcsr) const {
  Operand operands[kMaxParameters + 1];
  for (size_t i = 0; i < step.places; ++i) {
    const Operand& start = operands_[step.first + i];
    operands[i] = {start.data + start.stride * iteration, start.stride};
  }
  Run(step, operands, 1, mxcsr);
}

void Evaluator::RunIterations(uint8_t* const* streams, size_t iterations, uint32_t& mxcsr) {
  for (size_t done = 0; done < iterations; done += program_.block_iterations) {
    const size_t count = std::min(program_.block_iterations, iterations - done);
    for (const uint32_t index : moving_) {
      const Place& place = program_.places[index];
      operands_[index].data =
          streams[place.space - kFirstStream] + done * place.stride + place.offset;
    }
    for (const Step& step : program_.wide) Run(step, &operands_[step.first], count, mxcsr);
    if (program_.serial.empty()) continue;
    for (size_t iteration = 0; iteration < count; ++iteration) {
      for (const Step& step : program_.serial) RunIteration(step, iteration, mxcsr);
    }
  }
}

}  // namespace immintrin::kernel
