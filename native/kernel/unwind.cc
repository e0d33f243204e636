#include "kernel/unwind.h"

#if defined(_WIN32) && defined(__x86_64__)

#include <windows.h>

#include <cstring>

namespace immintrin::kernel {
namespace {

// The UNWIND_INFO of the entry in lib/compiler/backend/x64/frames.ts. Each code is the end of an
// instruction, and then its operand and its operation, a nibble each.
// clang-format off
constexpr uint8_t kInfo[] = {
    1, 18, 7, 0,  // the version, the prologue's size, the number of codes, and no frame register
    18, 0x02,     // sub rsp, 8
    14, 0xf0, 12, 0xe0, 10, 0xd0, 8, 0xc0, 6, 0x50, 5, 0x30,  // push r15 to r12, rbp and rbx
    0, 0,
};
// clang-format on

RUNTIME_FUNCTION* TableAt(const uint8_t* address) {
  return reinterpret_cast<RUNTIME_FUNCTION*>(const_cast<uint8_t*>(address));
}

}  // namespace

size_t UnwindEntry::AppendTo(std::vector<uint8_t>& code) {
  const size_t offset = (code.size() + 3) / 4 * 4;
  const RUNTIME_FUNCTION entry{0, static_cast<DWORD>(code.size()),
                               static_cast<DWORD>(offset + sizeof(RUNTIME_FUNCTION))};
  code.resize(offset + sizeof entry + sizeof kInfo);
  std::memcpy(&code[offset], &entry, sizeof entry);
  std::memcpy(&code[offset + sizeof entry], kInfo, sizeof kInfo);
  return offset;
}

void UnwindEntry::Register(const uint8_t* code, size_t offset) {
  if (RtlAddFunctionTable(TableAt(code + offset), 1, reinterpret_cast<DWORD64>(code)) != 0) {
    table_ = code + offset;
  }
}

UnwindEntry::~UnwindEntry() {
  if (table_ != nullptr) RtlDeleteFunctionTable(TableAt(table_));
}

}  // namespace immintrin::kernel

#else

namespace immintrin::kernel {

size_t UnwindEntry::AppendTo(std::vector<uint8_t>& code) { return code.size(); }

void UnwindEntry::Register(const uint8_t* /*code*/, size_t /*offset*/) {}

UnwindEntry::~UnwindEntry() = default;

}  // namespace immintrin::kernel

#endif
