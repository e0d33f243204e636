#include "kernel/snapshot.h"

#include <algorithm>
#include <cstring>

namespace immintrin::kernel {
namespace {

// No other thread can see the original, so an element may be given the value that it has.
template <class Element>
void Merge(uint8_t* original, const uint8_t* before, const uint8_t* after, size_t bytes) {
  for (size_t at = 0; at + sizeof(Element) <= bytes; at += sizeof(Element)) {
    Element values[3];
    std::memcpy(&values[0], original + at, sizeof(Element));
    std::memcpy(&values[1], before + at, sizeof(Element));
    std::memcpy(&values[2], after + at, sizeof(Element));
    const Element value = values[1] == values[2] ? values[0] : values[2];
    std::memcpy(original + at, &value, sizeof value);
  }
}

}  // namespace

void Snapshot::Take() {
  if (copy_.bytes == 0) return;
  before_.reset(new uint8_t[copy_.bytes]);
  std::memcpy(before_.get(), copy_.data, copy_.bytes);
}

void Snapshot::Compare() noexcept {
  if (before_ && std::memcmp(before_.get(), copy_.data, copy_.bytes) == 0) before_.reset();
}

void Snapshot::WriteTo(uint8_t* original, size_t size) const {
  constexpr size_t kBlock = 4096;
  const auto merge = size == 8   ? Merge<uint64_t>
                     : size == 4 ? Merge<uint32_t>
                     : size == 2 ? Merge<uint16_t>
                                 : Merge<uint8_t>;
  for (size_t at = 0; before_ && at < copy_.bytes; at += kBlock) {
    const size_t bytes = std::min(kBlock, copy_.bytes - at);
    const uint8_t* const before = before_.get() + at;
    if (std::memcmp(before, copy_.data + at, bytes) == 0) continue;
    if (std::memcmp(before, original + at, bytes) == 0) {
      std::memmove(original + at, copy_.data + at, bytes);
    } else {
      merge(original + at, before, copy_.data + at, bytes);
    }
  }
}

}  // namespace immintrin::kernel
