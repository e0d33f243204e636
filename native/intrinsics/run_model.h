#pragma once

#include "intrinsics/table.h"

namespace immintrin {

// The scalar counterpart of `intrinsic.hardware`, with the same operands and the same trust in
// them. It takes its modes from `mxcsr` and raises flags there.
void RunModel(const Intrinsic& intrinsic, const Operand* operands, size_t count, uint32_t& mxcsr);

// The instruction's immediate byte, put together from the parameters that feed it.
int ImmediateOf(const Shape& shape, const Operand* operands);

inline uint64_t LowBits(int count) {
  return count == 64 ? ~uint64_t{0} : (uint64_t{1} << count) - 1;
}

// A bit for each lane that the write mask lets through in the given round.
uint64_t ActiveLanes(const Shape& shape, const Operand* operands, size_t round = 0);

}  // namespace immintrin
