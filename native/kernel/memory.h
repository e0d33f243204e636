// The two kinds of memory that a kernel owns.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace immintrin::kernel {

// Zeroed bytes that start on a cache line and never move.
class AlignedBytes {
 public:
  explicit AlignedBytes(size_t size) : storage_(size + kLine), size_(size) {}

  uint8_t* data() {
    return storage_.data() + (0 - reinterpret_cast<uintptr_t>(storage_.data())) % kLine;
  }
  size_t size() const { return size_; }

 private:
  static constexpr size_t kLine = 64;

  std::vector<uint8_t> storage_;
  size_t size_;
};

// Pages that are written once, and are executable only from then on.
class MachineCode {
 public:
  // Puts the code `lead` bytes into fresh pages. Null if the system refuses, and off x86.
  static std::unique_ptr<MachineCode> Install(const std::vector<uint8_t>& code, size_t lead);

  MachineCode(const MachineCode&) = delete;
  MachineCode& operator=(const MachineCode&) = delete;
  ~MachineCode();

  // lib/kernel/jit/compile.ts says what the arguments mean.
  void Call(uint8_t* frame, ptrdiff_t index) const;

  size_t size() const { return size_; }

 private:
  MachineCode(size_t lead, size_t size);

  uint8_t* pages_;
  size_t lead_;
  size_t size_;
};

}  // namespace immintrin::kernel
