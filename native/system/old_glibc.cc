// Our own copies of what standard headers use and Node's oldest supported libraries lack, so that a
// binary built on a new system loads wherever Node does. cmake/exports.map keeps them private.
#include <cstdlib>
#include <new>

#if defined(__GLIBC__)

// From glibc 2.32. Zero is always safe: shared_ptr then counts atomically.
extern "C" {
char __libc_single_threaded = 0;  // NOLINT(bugprone-reserved-identifier)
}

// From libstdc++ 7.
void* operator new(std::size_t size, std::align_val_t alignment) {
  void* memory = nullptr;
  if (posix_memalign(&memory, static_cast<std::size_t>(alignment), size) != 0)
    throw std::bad_alloc();
  return memory;
}

void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept { std::free(memory); }

void operator delete(void* memory, std::size_t /*size*/, std::align_val_t /*alignment*/) noexcept {
  std::free(memory);
}

#endif
