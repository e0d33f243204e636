#include "rng/lists.h"

#include <algorithm>
#include <memory>
#include <numeric>
#include <utility>

#include "rng/fill.h"
#include "rng/kernels.h"
#include "system/pages.h"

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

// Not initialised.
template <class T>
std::unique_ptr<T[]> NewScratch(size_t count) {
  std::unique_ptr<T[]> scratch(new T[count]);
  system::Prefault(scratch.get(), count * sizeof(T));
  return scratch;
}

// A list of the integers from 0 that stores only the places which have been written.
template <class Word>
class SparseList {
 public:
  explicit SparseList(size_t writes)
      : shift_(__builtin_clzll(writes / 2 | 1)),
        buckets_(NewScratch<Bucket>(size_t{1} << (64 - shift_))),
        entries_(NewScratch<Entry>(writes + 1)) {
    std::fill_n(buckets_.get(), size_t{1} << (64 - shift_), Bucket{});
  }

  // Gives what was there.
  Word Exchange(Word place, Word value) {
    const uint64_t hash = place * kPositionStep;
    Bucket& bucket = buckets_[hash >> shift_];
    const Word bit = Word{1} << (hash >> (shift_ - 6)) % (8 * sizeof(Word));
    if ((bucket.filter & bit) != 0) {
      for (Word at = bucket.first; at != 0; at = entries_[at].next) {
        if (entries_[at].place == place) return std::exchange(entries_[at].value, value);
      }
    }
    entries_[++used_] = {place, value, bucket.first};
    bucket = {used_, bucket.filter | bit};
    return place;
  }

 private:
  // Most places are new. The filter says so without a search, whose branches are mispredicted.
  struct Bucket {
    Word first, filter;
  };
  struct Entry {
    Word place, value, next;
  };

  int shift_;
  std::unique_ptr<Bucket[]> buckets_;
  std::unique_ptr<Entry[]> entries_;  // from 1, since 0 ends a chain
  Word used_ = 0;
};

// `out` itself holds the end of the list, backwards.
template <class Word, class Out>
void SampleSparsely(cpu::Target target, Engine& engine, uint64_t total, size_t count, Out* out) {
  for (size_t i = 0; i < count; ++i) out[i] = static_cast<Out>(static_cast<int64_t>(total - 1 - i));
  SparseList<Word> rest(count);
  SwapDown(target, engine, total, count, [&](uint64_t last, uint64_t other) {
    Out& result = out[total - 1 - last];
    if (total - 1 - other < count) return std::swap(result, out[total - 1 - other]);
    const Word old = rest.Exchange(other, static_cast<int64_t>(result));
    result = static_cast<Out>(static_cast<int64_t>(old));
  });
}

}  // namespace

void Shuffle(cpu::Target target, Engine& engine, uint8_t* data, size_t count,
             size_t element_bytes) {
  if (element_bytes == 1) ShuffleAs(target, engine, data, count);
  if (element_bytes == 2) ShuffleAs(target, engine, reinterpret_cast<uint16_t*>(data), count);
  if (element_bytes == 4) ShuffleAs(target, engine, reinterpret_cast<uint32_t*>(data), count);
  if (element_bytes == 8) ShuffleAs(target, engine, reinterpret_cast<uint64_t*>(data), count);
}

void SampleIndices(cpu::Target target, Engine& engine, uint64_t total, size_t count, double* out) {
  SampleSparsely<uint64_t>(target, engine, total, count, out);
}

void SampleIndices(cpu::Target target, Engine& engine, uint32_t total, size_t count,
                   uint32_t* out) {
  if (total / 4 > count) return SampleSparsely<uint32_t>(target, engine, total, count, out);
  const auto list = NewScratch<uint32_t>(total);
  std::iota(list.get(), list.get() + total, 0);
  SwapDown(target, engine, total, count, [&](uint64_t last, uint64_t other) {
    *out++ = list[other];
    list[other] = list[last];
  });
}

}  // namespace immintrin::rng
