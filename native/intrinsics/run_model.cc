// Width, masking, upper lanes and embedded rounding, applied once for every family's model.
#include "intrinsics/run_model.h"

#include <cstring>

#include "model/call.h"

namespace immintrin {
namespace {

using model::Read;

constexpr uint32_t kCurrentDirection = 4;
constexpr uint8_t kZeros[kRegisterBytes] = {};

uint8_t* At(const Operand& operand, size_t round) {
  return operand.data + operand.stride * static_cast<ptrdiff_t>(round);
}

template <class T>
void Blend(const model::Call& call, const uint8_t* others) {
  for (int lane = 0; lane < call.lanes; ++lane) {
    call.Put(lane, Read<T>(call.Active(lane) ? call.out : others, lane));
  }
}

void ApplyMask(const model::Call& call, int lane_bytes, const uint8_t* others) {
  if (lane_bytes == 1) Blend<uint8_t>(call, others);
  if (lane_bytes == 2) Blend<uint16_t>(call, others);
  if (lane_bytes == 4) Blend<uint32_t>(call, others);
  if (lane_bytes == 8) Blend<uint64_t>(call, others);
}

// Sizes known when compiling become a few moves instead of a call.
void CopyValue(uint8_t* to, const uint8_t* from, size_t bytes) {
  if (bytes == 64) {
    std::memcpy(to, from, 64);
  } else if (bytes == 32) {
    std::memcpy(to, from, 32);
  } else if (bytes == 16) {
    std::memcpy(to, from, 16);
  } else if (bytes != 0) {
    std::memcpy(to, from, bytes);
  }
}

}  // namespace

int ImmediateOf(const Shape& shape, const Operand* operands) {
  uint32_t immediate = shape.constant;
  for (int i = 0; shape.has_immediates && i < shape.parameter_count; ++i) {
    if (shape.parameters[i].kind != Parameter::kImmediate || i == shape.rounding) continue;
    immediate |= Read<uint32_t>(operands[i + 1].data) << shape.parameters[i].shift;
  }
  return static_cast<int>(immediate);
}

uint64_t ActiveLanes(const Shape& shape, const Operand* operands, size_t round) {
  const uint64_t all = LowBits(shape.lanes);
  if (shape.mask == kAbsent) return all;
  const uint8_t* mask = At(operands[shape.mask + 1], round);
  if (shape.lanes <= 8) return all & Read<uint8_t>(mask);
  if (shape.lanes == 16) return Read<uint16_t>(mask);
  return shape.lanes == 32 ? Read<uint32_t>(mask) : Read<uint64_t>(mask);
}

void RunModel(const Intrinsic& intrinsic, const Operand* operands, size_t count, uint32_t& mxcsr) {
  const Shape& shape = *intrinsic.shape;
  const Operand* parameters = operands + 1;
  const uint32_t rounding = shape.rounding == kAbsent
                                ? kCurrentDirection
                                : Read<uint32_t>(parameters[shape.rounding].data);

  alignas(16) uint8_t out[kRegisterBytes];
  const uint8_t* sources[kMaxParameters];
  model::Call call{out,         sources, shape.source_count,           shape.result_bytes,
                   shape.lanes, 0,       ImmediateOf(shape, operands), {mxcsr}};
  // Where the parameter is only SAE, the operation has no use for the mode that this sets.
  if (rounding != kCurrentDirection && shape.parameters[shape.rounding].largest > 8) {
    call.env.SetRounding(static_cast<model::Rounding>(rounding & 3));
  }

  for (size_t round = 0; round < count; ++round) {
    for (int i = 0; i < shape.source_count; ++i)
      sources[i] = At(parameters[shape.sources[i]], round);
    call.active = ActiveLanes(shape, operands, round);
    std::memset(out, 0, sizeof out);
    if (shape.base != kAbsent)
      CopyValue(out, At(parameters[shape.base], round), shape.result_bytes);
    intrinsic.model(call);
    if (shape.blend_bytes != 0) {
      ApplyMask(call, shape.blend_bytes,
                shape.merge == kAbsent ? kZeros : At(parameters[shape.merge], round));
    }
    CopyValue(At(operands[0], round), out, shape.result_bytes);
  }
  if (rounding == kCurrentDirection) mxcsr = call.env.mxcsr | call.env.raised;
}

}  // namespace immintrin
