// What a call on another thread has changed in its copy of an array.
#pragma once

#include <memory>

#include "intrinsics/call.h"

namespace immintrin::kernel {

class Snapshot {
 public:
  // The copy must outlive it.
  explicit Snapshot(const Buffer& copy) : copy_(copy) {}

  size_t bytes() const { return copy_.bytes; }
  bool has_changes() const { return before_ != nullptr; }

  // Before the call and after it. The first throws std::bad_alloc.
  void Take();
  void Compare() noexcept;

  // Writes each element that has changed, whole, and no other. `size` is 1, 2, 4 or 8.
  void WriteTo(uint8_t* original, size_t size) const;

 private:
  Buffer copy_;
  std::unique_ptr<uint8_t[]> before_;
};

}  // namespace immintrin::kernel
