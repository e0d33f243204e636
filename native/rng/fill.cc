#include "rng/fill.h"

#include <algorithm>
#include <cstring>
#include <memory>

#include "cpu/region.h"
#include "rng/kernels.h"
#include "system/thread.h"

namespace immintrin::rng {
namespace {

// Below this many values each, starting the threads takes longer than they save.
constexpr size_t kLeastShare = size_t{1} << 18;

// About how many elements of rows are made at a time.
constexpr size_t kRowWords = 16384;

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

void FillDerived(const Kernels& kernels, Engine& engine, const Distribution& distribution,
                 size_t count, uint8_t* out) {
  Chunk chunk;
  size_t most = count;
  std::unique_ptr<uint64_t[]> room;
  if (HasRows(distribution.law)) {
    most = std::min(
        {count, kChunkLength, std::max<size_t>(kRowWords / distribution.width / 8, 4) * 8});
    room.reset(new uint64_t[RoomFor(distribution.width, most) + 8]);
    chunk.room = room.get() + (0 - reinterpret_cast<uintptr_t>(room.get())) % 64 / 8;
  }
  for (size_t done = 0; done < count; done += chunk.count) {
    NextChunk(kernels, engine, distribution, std::min(most, count - done), chunk);
    kernels.derive(distribution, chunk, out + done * ResultBytes(distribution));
  }
}

// kNothing for a law that is derived in a second pass.
Form FusedForm(const Distribution& distribution) {
  const bool narrow = ElementBytes(distribution.element) == 4;
  switch (distribution.law) {
    case Law::kBits:
      return narrow ? Form::kBits32 : Form::kBits64;
    case Law::kBytes:
      return Form::kBytes;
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

}  // namespace

const Kernels& KernelsFor([[maybe_unused]] cpu::Target target) {
#if IMMINTRIN_X86
  if (target == cpu::Target::kAvx512) return kAvx512Kernels;
  if (target == cpu::Target::kAvx2) return kAvx2Kernels;
  if (target == cpu::Target::kSse2) return kSse2Kernels;
#elif IMMINTRIN_ARM64
  if (target == cpu::Target::kNeon) return kNeonKernels;
#endif
  return kScalarKernels;
}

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

void Fill(cpu::Target target, Engine& engine, const Distribution& distribution, size_t count,
          uint8_t* out, size_t threads) {
  threads = std::min(threads, std::min(count, count * distribution.width / kLeastShare));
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
    Fill(target, ahead, distribution, count - own, out + own * ResultBytes(distribution),
         threads - own_threads);
  };
  {
    const system::Thread helper(fill_rest);
    Fill(target, engine, distribution, own, out, own_threads);
  }
  CopyEngine(engine, ahead);
}

}  // namespace immintrin::rng
