#include "system/pages.h"

#if defined(__linux__)
#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#endif

namespace immintrin::system {

void Prefault([[maybe_unused]] void* data, [[maybe_unused]] size_t bytes) {
#if defined(__linux__)
  // MADV_POPULATE_WRITE, which older headers lack. A kernel before 5.14 refuses it, to no harm.
  constexpr int kPopulateWrite = 23;
  constexpr size_t kLeastPages = 4;
  static const auto kPage = static_cast<size_t>(sysconf(_SC_PAGESIZE));
  if (bytes < kLeastPages * kPage) return;
  const size_t head = (0 - reinterpret_cast<uintptr_t>(data)) % kPage;
  madvise(static_cast<uint8_t*>(data) + head, (bytes - head) / kPage * kPage, kPopulateWrite);
#endif
}

}  // namespace immintrin::system
