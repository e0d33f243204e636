#include "kernel/memory.h"

#include <algorithm>

#include "cpu/region.h"

#if defined(_WIN32)
#include <windows.h>
#else
#include <sys/mman.h>
#include <unistd.h>
#endif

#if defined(__APPLE__) && IMMINTRIN_ARM64
#include <libkern/OSCacheControl.h>
#include <pthread.h>
#endif

namespace immintrin::kernel {
namespace {

// A multiple of every system's page size.
constexpr size_t kGrowthBytes = 65536;
// Four times `int3`, or `brk #0`.
constexpr uint32_t kBreakpoints = IMMINTRIN_X86 != 0 ? 0xcccccccc : 0xd4200000;

using Entry = int32_t(IMMINTRIN_SYSTEM_V*)(uint8_t*);

#if defined(_WIN32)

size_t PageBytes() { return 4096; }

void* MapWritable(size_t size) {
  return VirtualAlloc(nullptr, size, MEM_COMMIT | MEM_RESERVE, PAGE_READWRITE);
}

bool MakeExecutable(void* pages, size_t size) {
  DWORD before = 0;
  return VirtualProtect(pages, size, PAGE_EXECUTE_READ, &before) != 0 &&
         FlushInstructionCache(GetCurrentProcess(), pages, size) != 0;
}

void Unmap(void* pages, size_t /*size*/) { VirtualFree(pages, 0, MEM_RELEASE); }

void* MapReserved(size_t size) { return VirtualAlloc(nullptr, size, MEM_RESERVE, PAGE_NOACCESS); }

bool MakeWritable(void* pages, size_t size) {
  return VirtualAlloc(pages, size, MEM_COMMIT, PAGE_READWRITE) != nullptr;
}

void Forget(void* pages, size_t size) { VirtualAlloc(pages, size, MEM_RESET, PAGE_READWRITE); }

#else

size_t PageBytes() { return static_cast<size_t>(sysconf(_SC_PAGESIZE)); }

void* Map(size_t size, int protection, int flags = 0) {
  void* pages = mmap(nullptr, size, protection, MAP_PRIVATE | MAP_ANONYMOUS | flags, -1, 0);
  return pages == MAP_FAILED ? nullptr : pages;
}

// Under its hardened runtime, macOS kills a process that runs code from any other kind of page.
#if defined(__APPLE__)
void* MapForCode(size_t size) { return Map(size, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_JIT); }
#else
void* MapForCode(size_t size) { return Map(size, PROT_READ | PROT_WRITE); }
#endif

#if defined(__APPLE__) && IMMINTRIN_ARM64

// Such pages keep their protection, and each thread sees them all as either writable or executable.
void* MapWritable(size_t size) {
  void* pages = MapForCode(size);
  if (pages != nullptr) pthread_jit_write_protect_np(0);
  return pages;
}

bool MakeExecutable(void* pages, size_t size) {
  pthread_jit_write_protect_np(1);
  sys_icache_invalidate(pages, size);
  return true;
}

#else

void* MapWritable(size_t size) { return MapForCode(size); }

// AArch64 fetches instructions past its data cache. No emulator shows it when this is left out.
bool MakeExecutable(void* pages, size_t size) {
  __builtin___clear_cache(static_cast<char*>(pages), static_cast<char*>(pages) + size);
  return mprotect(pages, size, PROT_READ | PROT_EXEC) == 0;
}

#endif

void Unmap(void* pages, size_t size) { munmap(pages, size); }

void* MapReserved(size_t size) { return Map(size, PROT_NONE); }

bool MakeWritable(void* pages, size_t size) {
  return mprotect(pages, size, PROT_READ | PROT_WRITE) == 0;
}

void Forget(void* pages, size_t size) { madvise(pages, size, MADV_DONTNEED); }

#endif

}  // namespace

GrowingPages::~GrowingPages() {
  if (pages_ != nullptr) Unmap(pages_, size_);
}

bool GrowingPages::Reserve(size_t size) {
  if (pages_ == nullptr) {
    pages_ = static_cast<uint8_t*>(MapReserved(size));
    committed_from_ = size_ = size;
  }
  return pages_ != nullptr;
}

bool GrowingPages::Grow(size_t offset) {
  const size_t from = offset / kGrowthBytes * kGrowthBytes;
  if (!MakeWritable(pages_ + from, committed_from_ - from)) return false;
  committed_from_ = from;
  return true;
}

void GrowingPages::Discard(const uint8_t* end) {
  const size_t to = static_cast<size_t>(end - pages_) / kGrowthBytes * kGrowthBytes;
  if (to > committed_from_) Forget(pages_ + committed_from_, to - committed_from_);
}

MachineCode::MachineCode(size_t size)
    : pages_(static_cast<uint8_t*>(MapWritable(size))), size_(size) {}

MachineCode::~MachineCode() {
  if (pages_ != nullptr) Unmap(pages_, size_);
}

std::unique_ptr<MachineCode> MachineCode::Install(const std::vector<uint8_t>& code) {
  if (IMMINTRIN_X86 == 0 && IMMINTRIN_ARM64 == 0) return nullptr;
  const size_t size = (code.size() / PageBytes() + 1) * PageBytes();
  std::unique_ptr<MachineCode> result(new MachineCode(size));
  if (result->pages_ == nullptr) return nullptr;
  std::fill_n(reinterpret_cast<uint32_t*>(result->pages_), size / sizeof kBreakpoints,
              kBreakpoints);
  std::copy(code.begin(), code.end(), result->pages_);
  if (!MakeExecutable(result->pages_, size)) return nullptr;
  return result;
}

// Clang's check of indirect calls looks for a signature before the entry, which has none.
#if defined(__clang__)
__attribute__((no_sanitize("function")))
#endif
int32_t
MachineCode::Call(uint8_t* context) const {
  return reinterpret_cast<Entry>(pages_)(context);
}

}  // namespace immintrin::kernel
