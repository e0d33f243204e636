#include "kernel/scratch.h"

#include <cstdlib>
#include <cstring>
#include <utility>

namespace immintrin::kernel {

uint8_t* Scratch::Renew(size_t place, size_t bytes) noexcept {
  constexpr size_t kLine = 64;
  // The system clears a larger one as it is touched, and so between polls.
  constexpr size_t kMostCleared = size_t{16} << 20;
  const auto data_of = [](Block* block) {
    auto* const start = reinterpret_cast<uint8_t*>(block + 1);
    return start + (0 - reinterpret_cast<uintptr_t>(start)) % kLine;
  };
  Block** link = &blocks_;
  while (*link != nullptr && (*link)->place != place) link = &(*link)->next;
  if (*link != nullptr) {
    if (bytes <= (*link)->bytes && bytes <= kMostCleared) {
      return static_cast<uint8_t*>(std::memset(data_of(*link), 0, bytes));
    }
    std::free(std::exchange(*link, (*link)->next));
  }
  auto* const block = static_cast<Block*>(std::calloc(1, sizeof(Block) + bytes + 2 * kLine));
  if (block == nullptr) return nullptr;
  *block = {blocks_, place, bytes};
  blocks_ = block;
  return data_of(block);
}

void Scratch::Free() noexcept {
  while (blocks_ != nullptr) std::free(std::exchange(blocks_, blocks_->next));
}

}  // namespace immintrin::kernel
