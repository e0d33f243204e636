// Windows walks a stack by tables, for crash dumps, profilers and exceptions. A routine runs on the
// thread's stack, right below what the entry has pushed there. So one entry, which describes those
// pushes, serves all of a function's code. Other systems need nothing.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace immintrin::kernel {

class UnwindEntry {
 public:
  // The table must be near the code, so it goes at its end. Returns its offset.
  static size_t AppendTo(std::vector<uint8_t>& code);

  UnwindEntry() = default;
  UnwindEntry(const UnwindEntry&) = delete;
  UnwindEntry& operator=(const UnwindEntry&) = delete;
  ~UnwindEntry();  // NOLINT(performance-trivially-destructible): not on Windows

  // The code must outlive it.
  void Register(const uint8_t* code, size_t offset);

 private:
#if defined(_WIN32)
  const uint8_t* table_ = nullptr;
#endif
};

}  // namespace immintrin::kernel
