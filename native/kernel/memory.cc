#include "kernel/memory.h"

#include <algorithm>

#include "cpu/region.h"

#if defined(_WIN32)
#include <windows.h>
#else
#include <sys/mman.h>
#endif

namespace immintrin::kernel {
namespace {

constexpr size_t kPageBytes = 4096;
constexpr uint8_t kBreakpoint = 0xcc;

#if defined(_WIN32)

// The generated code has one convention everywhere. With this attribute the compiler moves the
// arguments and saves what Windows expects to survive a call: rsi, rdi and xmm6 to xmm15.
using Entry = void(__attribute__((sysv_abi)) *)(uint8_t*, ptrdiff_t);

void* MapWritable(size_t size) {
  return VirtualAlloc(nullptr, size, MEM_COMMIT | MEM_RESERVE, PAGE_READWRITE);
}

bool MakeExecutable(void* pages, size_t size) {
  DWORD before = 0;
  return VirtualProtect(pages, size, PAGE_EXECUTE_READ, &before) != 0 &&
         FlushInstructionCache(GetCurrentProcess(), pages, size) != 0;
}

void Unmap(void* pages, size_t /*size*/) { VirtualFree(pages, 0, MEM_RELEASE); }

#else

using Entry = void (*)(uint8_t*, ptrdiff_t);

void* MapWritable(size_t size) {
  void* pages = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return pages == MAP_FAILED ? nullptr : pages;
}

bool MakeExecutable(void* pages, size_t size) {
  return mprotect(pages, size, PROT_READ | PROT_EXEC) == 0;
}

void Unmap(void* pages, size_t size) { munmap(pages, size); }

#endif

}  // namespace

MachineCode::MachineCode(size_t lead, size_t size)
    : pages_(static_cast<uint8_t*>(MapWritable(size))), lead_(lead), size_(size) {}

MachineCode::~MachineCode() {
  if (pages_ != nullptr) Unmap(pages_, size_);
}

std::unique_ptr<MachineCode> MachineCode::Install(const std::vector<uint8_t>& code, size_t lead) {
  if (IMMINTRIN_X86 == 0) return nullptr;
  const size_t size = ((lead + code.size()) / kPageBytes + 1) * kPageBytes;
  std::unique_ptr<MachineCode> result(new MachineCode(lead, size));
  if (result->pages_ == nullptr) return nullptr;
  std::fill_n(result->pages_, size, kBreakpoint);
  std::copy(code.begin(), code.end(), result->pages_ + lead);
  if (!MakeExecutable(result->pages_, size)) return nullptr;
  return result;
}

// Clang's check of indirect calls looks for a signature before the entry, which has none.
#if defined(__clang__)
__attribute__((no_sanitize("function")))
#endif
void MachineCode::Call(uint8_t* frame, ptrdiff_t index) const {
  reinterpret_cast<Entry>(pages_ + lead_)(frame, index);
}

}  // namespace immintrin::kernel
