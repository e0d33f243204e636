#include "rng/fill.h"

#include <algorithm>
#include <cstring>

#include "cpu/region.h"
#include "rng/kernels.h"
#include "system/thread.h"

namespace immintrin::rng {
namespace {

// Below this many values each, starting the threads takes longer than they save.
constexpr size_t kLeastShare = size_t{1} << 18;

// Whole blocks go straight to `out`. A block that is wanted in part is made aside.
void FillFused(const Kernels& kernels, Engine& engine, Form form, const Distribution& distribution,
               size_t count, uint8_t* out) {
  const size_t length = BlockLength(engine.kind);
  const size_t size = ElementBytes(distribution.element);
  engine.side += count * kPositionStep;
  while (count > 0) {
    size_t done = 0;
    if (engine.used == 0 && count >= length) {
      const size_t blocks = count / length;
      kernels.blocks(engine, form, distribution, blocks, out);
      done = blocks * length;
    } else {
      alignas(64) uint8_t block[Twister::kBlock * sizeof(uint64_t)];
      done = std::min(count, length - engine.used);
      const bool finishes = engine.used + done == length;
      Engine copy;
      if (!finishes) CopyEngine(copy, engine);
      kernels.blocks(finishes ? engine : copy, form, distribution, 1, block);
      std::memcpy(out, block + engine.used * size, done * size);
      engine.used = finishes ? 0 : static_cast<uint32_t>(engine.used + done);
    }
    count -= done;
    out += done * size;
  }
}

// Takes the next values for a derived law, up to the end of a block so that none is made twice.
void NextChunk(const Kernels& kernels, Engine& engine, const Distribution& distribution,
               size_t wanted, Chunk& chunk) {
  const size_t length = BlockLength(engine.kind);
  chunk.count = std::min(wanted, kChunkLength / length * length - engine.used);
  chunk.side = engine.side;
  chunk.full_words = HasFullWords(engine.kind);
  Distribution basis = distribution;
  basis.element = Element::kDouble;
  Form form = Form::kWords;
  if (distribution.law == Law::kLognormal) form = Form::kNormalDouble;
  if (distribution.law == Law::kBernoulli) {
    form = Form::kUniformDouble;
    basis.a = 0;
    basis.b = 1;
  }
  FillFused(kernels, engine, form, basis, chunk.count, reinterpret_cast<uint8_t*>(chunk.values));
  std::fill_n(chunk.values + chunk.count, kChunkPadding, 0);
}

void FillDerived(const Kernels& kernels, Engine& engine, const Distribution& distribution,
                 size_t count, uint8_t* out) {
  const size_t size = ElementBytes(distribution.element);
  Chunk chunk;
  for (size_t done = 0; done < count; done += chunk.count) {
    NextChunk(kernels, engine, distribution, count - done, chunk);
    kernels.derive(distribution, chunk, out + done * size);
  }
}

// kNothing for a law that is derived in a second pass.
Form FusedForm(const Distribution& distribution) {
  const bool narrow = ElementBytes(distribution.element) == 4;
  switch (distribution.law) {
    case Law::kBits:
      return narrow ? Form::kBits32 : Form::kBits64;
    case Law::kScaled:
      return Form::kScaled;
    case Law::kUniform:
      return narrow ? Form::kUniformFloat : Form::kUniformDouble;
    case Law::kNormal:
      return narrow ? Form::kNormalFloat : Form::kNormalDouble;
    default:
      return Form::kNothing;
  }
}

// The draws of `integers`, as generic/rejection.h and generic/integers.h make them.
uint64_t Below(uint64_t span, uint64_t word, uint64_t side, bool bare) {
  for (;; side += 2 * kDrawStep, bare = false) {
    const auto product = static_cast<__uint128_t>(bare ? word : word ^ Mix(side)) * span;
    const auto fraction = static_cast<uint64_t>(product);
    if (fraction >= span || fraction >= (0 - span) % span) return product >> 64;
  }
}

template <class T>
void ShuffleAs(const Kernels& kernels, Engine& engine, T* data, size_t count) {
  Chunk chunk;
  while (count > 1) {
    NextChunk(kernels, engine, {}, count - 1, chunk);
    // The places come first, so that the cache misses of a long array overlap.
    for (size_t i = 0; i < chunk.count; ++i) {
      chunk.values[i] =
          Below(count - i, chunk.values[i], chunk.side + i * kPositionStep, chunk.full_words);
    }
    for (size_t i = 0; i < chunk.count; ++i) std::swap(data[--count], data[chunk.values[i]]);
  }
}

}  // namespace

const Kernels& KernelsFor([[maybe_unused]] cpu::Target target) {
#if IMMINTRIN_X86
  if (target == cpu::Target::kAvx512) return kAvx512Kernels;
  if (target == cpu::Target::kAvx2) return kAvx2Kernels;
  if (target == cpu::Target::kSse2) return kSse2Kernels;
#endif
  return kScalarKernels;
}

void Fill(cpu::Target target, Engine& engine, const Distribution& distribution, size_t count,
          uint8_t* out, size_t threads) {
  threads = std::min(threads, count / kLeastShare);
  if (threads <= 1) {
    const Form form = FusedForm(distribution);
    if (form == Form::kNothing) {
      FillDerived(KernelsFor(target), engine, distribution, count, out);
    } else {
      FillFused(KernelsFor(target), engine, form, distribution, count, out);
    }
    return;
  }

  const size_t own_threads = threads / 2;
  const size_t own = count / threads * own_threads;
  Engine ahead;
  CopyEngine(ahead, engine);
  const auto fill_rest = [&] {
    Skip(target, ahead, own);
    Fill(target, ahead, distribution, count - own, out + own * ElementBytes(distribution.element),
         threads - own_threads);
  };
  {
    const system::Thread helper(fill_rest);
    Fill(target, engine, distribution, own, out, own_threads);
  }
  CopyEngine(engine, ahead);
}

void Shuffle(cpu::Target target, Engine& engine, uint8_t* data, size_t count,
             size_t element_bytes) {
  const Kernels& kernels = KernelsFor(target);
  if (element_bytes == 1) ShuffleAs(kernels, engine, data, count);
  if (element_bytes == 2) ShuffleAs(kernels, engine, reinterpret_cast<uint16_t*>(data), count);
  if (element_bytes == 4) ShuffleAs(kernels, engine, reinterpret_cast<uint32_t*>(data), count);
  if (element_bytes == 8) ShuffleAs(kernels, engine, reinterpret_cast<uint64_t*>(data), count);
}

}  // namespace immintrin::rng
