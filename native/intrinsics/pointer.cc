#include "intrinsics/pointer.h"

#include <cstring>

#include "intrinsics/run_model.h"
#include "model/call.h"

namespace immintrin {
namespace {

using model::Read;

// A bit for each element in memory that the instruction touches.
uint64_t Selected(const Shape& shape, const Operand* operands) {
  const MemoryAccess& access = *shape.memory;
  if (access.signs != kAbsent) {
    return model::Signs(operands[access.signs + 1].data, access.element_bytes, access.elements);
  }
  if (shape.mask == kAbsent) return LowBits(access.elements);
  const uint64_t active = ActiveLanes(shape, operands);
  return access.packed ? LowBits(__builtin_popcountll(active)) : active;
}

}  // namespace

bool CheckedPointer::Fits(const Shape& shape, const Operand* operands, size_t bytes,
                          uint64_t offset) {
  const bool indexed = access_->index != kAbsent;
  const int scale = indexed ? ImmediateOf(shape, operands) : access_->element_bytes;
  for (uint64_t left = selected_; left != 0; left &= left - 1) {
    const int element = __builtin_ctzll(left);
    int64_t index = element;
    if (indexed) {
      const uint8_t* indices = operands[access_->index + 1].data;
      index = access_->index_bytes == 4 ? Read<int32_t>(indices, element)
                                        : Read<int64_t>(indices, element);
    }
    // Wide enough that no index can wrap round into the buffer.
    const __int128 start = __int128{index} * scale + offset;
    if (start < 0 || start + access_->element_bytes > bytes) {
      refused_byte_ = static_cast<double>(index) * scale + static_cast<double>(offset);
      return false;
    }
  }
  return true;
}

void CheckedPointer::CopySelected(uint8_t* to, const uint8_t* from) const {
  const size_t size = access_->element_bytes;
  for (uint64_t left = selected_; left != 0; left &= left - 1) {
    const size_t start = __builtin_ctzll(left) * size;
    std::memcpy(to + start, from + start, size);
  }
}

bool CheckedPointer::Open(const Shape& shape, const Operand* operands, Buffer buffer,
                          uint64_t offset) {
  access_ = shape.memory;
  selected_ = Selected(shape, operands);
  // A gather's base, or a prefetch's address, may lie outside the buffer, where adding to the
  // pointer itself would be undefined.
  const uintptr_t place = reinterpret_cast<uintptr_t>(buffer.data) + offset;
  address_ = home_ = reinterpret_cast<uint8_t*>(place);  // NOLINT(performance-no-int-to-ptr)
  if (access_->index != kAbsent) return Fits(shape, operands, buffer.bytes, offset);

  const size_t span = access_->elements * access_->element_bytes;
  const bool inside = offset <= buffer.bytes && span <= buffer.bytes - offset;
  if (span == 0 || (inside && (!access_->aligned || (place & (span - 1)) == 0))) return true;
  if (!inside && !Fits(shape, operands, buffer.bytes, offset)) return false;
  address_ = stand_in_;
  if (access_->writes) return true;
  if (inside) {
    std::memcpy(stand_in_, home_, span);
  } else {
    std::memset(stand_in_, 0, sizeof stand_in_);
    CopySelected(stand_in_, home_);
  }
  return true;
}

void CheckedPointer::Close() {
  if (address_ != home_ && access_->writes) CopySelected(home_, stand_in_);
}

}  // namespace immintrin
