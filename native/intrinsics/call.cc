#include "intrinsics/call.h"

#include <cstring>

#include "intrinsics/pointer.h"
#include "model/call.h"

namespace immintrin {

using model::Read;

bool HasValidImmediates(const Shape& shape, const Operand* operands) {
  for (int i = 0; shape.has_immediates && i < shape.parameter_count; ++i) {
    const Parameter& parameter = shape.parameters[i];
    if (parameter.kind != Parameter::kImmediate) continue;
    const auto value = Read<uint32_t>(operands[i + 1].data);
    if (value > parameter.largest || (value < 16 && (parameter.holes >> value & 1) != 0))
      return false;
  }
  return true;
}

Caller::Caller(Frame& memory) : frame(memory), operands_{{{frame.result, 0}}} {
  for (size_t i = 0; i < kMaxParameters; ++i) operands_[i + 1] = {frame.parameters[i], 0};
}

void Caller::Call(const Intrinsic& intrinsic, Backend backend, const Buffers& buffers) {
  const Shape& shape = *intrinsic.shape;
  const bool sets_mxcsr = shape.control && shape.mxcsr && shape.parameter_count == 1;
  frame.refusal = Refusal::kNone;
  if (IMMINTRIN_ARM64 != 0 && shape.control && shape.mxcsr) frame.watched = 1;
  if (!HasValidImmediates(shape, operands_.data())) {
    frame.refusal = Refusal::kImmediate;
  } else if (!cpu::IsSafeMxcsr(sets_mxcsr ? Read<uint32_t>(frame.parameters[0]) : frame.mxcsr)) {
    frame.refusal = Refusal::kMxcsr;
  } else if (shape.memory != nullptr) {
    RunOnMemory(intrinsic, backend, buffers);
  } else {
    Run(intrinsic, backend);
  }
}

void Caller::RunOnMemory(const Intrinsic& intrinsic, Backend backend, const Buffers& buffers) {
  const Shape& shape = *intrinsic.shape;
  std::array<CheckedPointer, std::tuple_size_v<Buffers>> pointers;
  size_t count = 0;
  for (uint32_t i = 0; i < shape.parameter_count; ++i) {
    if (shape.parameters[i].kind != Parameter::kPointer) continue;
    CheckedPointer& pointer = pointers[count];
    const auto offset = Read<uint64_t>(frame.parameters[i]);
    if (!pointer.Open(shape, operands_.data(), buffers[count++], offset)) {
      frame.refusal = Refusal::kBounds;
      frame.refused_parameter = i;
      frame.refused_byte = pointer.refused_byte();
      return;
    }
    const uint8_t* address = pointer.address();
    std::memcpy(frame.parameters[i], static_cast<const void*>(&address), sizeof address);
  }
  Run(intrinsic, backend);
  // Last first: _mm256_storeu2_m128 stores its second pointer's half first.
  while (count > 0) pointers[--count].Close();
}

}  // namespace immintrin
