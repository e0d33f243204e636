// Arrays whose size is known only at run time, and that JavaScript never sees. As in a stack frame,
// each place in the code has one, however often that runs.
#pragma once

#include <cstddef>
#include <cstdint>

namespace immintrin::kernel {

class Scratch {
 public:
  Scratch() = default;
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    if (blocks_ != nullptr) Free();
  }

  // Zeros that start on a cache line, in place of that place's last. Null if there is no memory.
  uint8_t* Renew(size_t place, size_t bytes) noexcept;

 private:
  struct Block {
    Block* next;
    size_t place;
    size_t bytes;
  };

  void Free() noexcept;

  Block* blocks_ = nullptr;
};

}  // namespace immintrin::kernel
