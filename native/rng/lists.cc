#include "rng/lists.h"

#include <algorithm>
#include <numeric>
#include <vector>

#include "rng/fill.h"
#include "rng/kernels.h"

namespace immintrin::rng {
namespace {

// The draws of `integers`, as generic/rejection.h and generic/integers.h make them.
uint64_t Below(uint64_t span, uint64_t word, uint64_t side, bool bare) {
  for (;; side += 2 * kDrawStep, bare = false) {
    const auto product = static_cast<__uint128_t>(bare ? word : word ^ Mix(side)) * span;
    const auto fraction = static_cast<uint64_t>(product);
    if (fraction >= span || fraction >= (0 - span) % span) return product >> 64;
  }
}

// Calls `swap` with the last place that is left and a random one, `steps` times.
template <class Swap>
void SwapDown(cpu::Target target, Engine& engine, uint64_t left, size_t steps, const Swap& swap) {
  Chunk chunk;
  for (; steps > 0; steps -= chunk.count) {
    NextChunk(KernelsFor(target), engine, {}, steps, chunk);
    // The places come first, so that the cache misses of a long array overlap.
    for (size_t i = 0; i < chunk.count; ++i) {
      chunk.values[i] =
          Below(left - i, chunk.values[i], chunk.side + i * kPositionStep, chunk.full_words);
    }
    for (size_t i = 0; i < chunk.count; ++i) swap(--left, chunk.values[i]);
  }
}

template <class T>
void ShuffleAs(cpu::Target target, Engine& engine, T* data, size_t count) {
  SwapDown(target, engine, count, count - 1,
           [data](uint64_t last, uint64_t other) { std::swap(data[last], data[other]); });
}

// A list of the integers from 0 that stores only the places which have been written.
class SparseList {
 public:
  explicit SparseList(size_t writes)
      : entries_(size_t{1} << (65 - __builtin_clzll(writes | 1)), {kUnused, 0}) {}

  uint64_t Get(uint64_t place) {
    const Entry& entry = Find(place);
    return entry.place == place ? entry.value : place;
  }

  // Gives what was there.
  uint64_t Exchange(uint64_t place, uint64_t value) {
    Entry& entry = Find(place);
    const uint64_t old = entry.place == place ? entry.value : place;
    entry = {place, value};
    return old;
  }

 private:
  static constexpr uint64_t kUnused = UINT64_MAX;
  struct Entry {
    uint64_t place, value;
  };

  Entry& Find(uint64_t place) {
    for (uint64_t slot = place * kPositionStep >> 24;; ++slot) {
      Entry& entry = entries_[slot & (entries_.size() - 1)];
      if (entry.place == place || entry.place == kUnused) return entry;
    }
  }

  std::vector<Entry> entries_;
};

}  // namespace

void Shuffle(cpu::Target target, Engine& engine, uint8_t* data, size_t count,
             size_t element_bytes) {
  if (element_bytes == 1) ShuffleAs(target, engine, data, count);
  if (element_bytes == 2) ShuffleAs(target, engine, reinterpret_cast<uint16_t*>(data), count);
  if (element_bytes == 4) ShuffleAs(target, engine, reinterpret_cast<uint32_t*>(data), count);
  if (element_bytes == 8) ShuffleAs(target, engine, reinterpret_cast<uint64_t*>(data), count);
}

void SampleIndices(cpu::Target target, Engine& engine, uint64_t total, size_t count, double* out) {
  if (total <= UINT32_MAX && total / 16 <= count) {
    std::vector<uint32_t> list(total);
    std::iota(list.begin(), list.end(), 0);
    SwapDown(target, engine, total, count, [&](uint64_t last, uint64_t other) {
      *out++ = list[other];
      list[other] = list[last];
    });
    return;
  }
  SparseList list(count);
  SwapDown(target, engine, total, count, [&](uint64_t last, uint64_t other) {
    *out++ = static_cast<double>(list.Exchange(other, list.Get(last)));
  });
}

}  // namespace immintrin::rng
