// Turning a buffer and an offset into an address that an instruction can safely be given.
#pragma once

#include "intrinsics/call.h"

namespace immintrin {

class CheckedPointer {
 public:
  // False if an element that the masks let through lies outside the buffer.
  bool Open(const Shape& shape, const Operand* operands, Buffer buffer, uint64_t offset);

  // Finishes a store.
  void Close();

  uint8_t* address() const { return address_; }
  double refused_byte() const { return refused_byte_; }

 private:
  bool Fits(const Shape& shape, const Operand* operands, size_t bytes, uint64_t offset);
  void CopySelected(uint8_t* to, const uint8_t* from) const;

  const MemoryAccess* access_;
  uint64_t selected_;
  uint8_t* address_;
  uint8_t* home_;  // where the bytes of `stand_in_` belong
  double refused_byte_;
  // The instruction works on this copy when the real address is misaligned for it, or has
  // masked-off elements past the buffer's end, which some emulators touch.
  alignas(kRegisterBytes) uint8_t stand_in_[kRegisterBytes];
};

}  // namespace immintrin
