// The kinds of memory that kernels and compiled functions use.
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

// A range of addresses that is made usable from its end down, as a stack grows.
class GrowingPages {
 public:
  GrowingPages() = default;
  GrowingPages(const GrowingPages&) = delete;
  GrowingPages& operator=(const GrowingPages&) = delete;
  ~GrowingPages();

  // These two return false if the system refuses. Only the first reservation counts.
  bool Reserve(size_t size);
  bool CommitFrom(size_t offset) { return offset >= committed_from_ || Grow(offset); }

  // Gives the system back the memory of the usable pages below `end`.
  void Discard(const uint8_t* end);

  uint8_t* data() const { return pages_; }

 private:
  bool Grow(size_t offset);

  uint8_t* pages_ = nullptr;
  size_t size_ = 0;
  size_t committed_from_ = 0;
};

// Generated code has one convention everywhere. With this attribute the compiler moves the
// arguments and saves what Windows expects to survive a call: rsi, rdi and xmm6 to xmm15.
#if defined(_WIN32) && defined(__x86_64__)
#define IMMINTRIN_SYSTEM_V __attribute__((sysv_abi))
#else
#define IMMINTRIN_SYSTEM_V
#endif

// Pages that are written once, and are executable only from then on.
class MachineCode {
 public:
  // Null if the system refuses, and on a processor that has no back end.
  static std::unique_ptr<MachineCode> Install(const std::vector<uint8_t>& code);

  MachineCode(const MachineCode&) = delete;
  MachineCode& operator=(const MachineCode&) = delete;
  ~MachineCode();

  // Returns the code of the exit that it took.
  int32_t Call(uint8_t* context) const;

  const uint8_t* data() const { return pages_; }
  size_t size() const { return size_; }

 private:
  explicit MachineCode(size_t size);

  uint8_t* pages_;
  size_t size_;
};

}  // namespace immintrin::kernel
