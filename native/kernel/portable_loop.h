// The loop around a function of lanes.h: its rounds, its pieces of 16 bytes, and its masks.
#pragma once

#include <array>
#include <cstring>
#include <utility>

#include "intrinsics/table.h"
#include "kernel/lanes.h"

namespace immintrin::kernel::lanes {

constexpr size_t kPiece = 16;
constexpr size_t kMostSources = 3;

// A mask of up to 64 bits for each round.
struct MaskOperand {
  Operand place;
  size_t bytes;

  IMMINTRIN_INLINE uint64_t Read() const {
    const auto load = [&](auto bits) -> uint64_t {
      std::memcpy(&bits, place.data, sizeof bits);
      return bits;
    };
    if (bytes == 2) return load(uint16_t{});
    return bytes == 1 ? load(uint8_t{}) : bytes == 4 ? load(uint32_t{}) : load(uint64_t{});
  }

  IMMINTRIN_INLINE void Write(uint64_t bits) const {
    const auto store = [&](auto low) { std::memcpy(place.data, &low, sizeof low); };
    if (bytes == 1) store(static_cast<uint8_t>(bits));
    if (bytes == 2) store(static_cast<uint16_t>(bits));
    if (bytes == 4) store(static_cast<uint32_t>(bits));
    if (bytes == 8) store(bits);
  }
};

// What a loop works on. Each operand moves on by its stride after a round.
struct Job {
  Operand result;
  size_t result_bytes;
  Operand sources[kMostSources];
  size_t pieces;
  int immediate;
  // These count only for a masked loop.
  MaskOperand mask;
  Operand merge;
  size_t lanes_in_piece;
};

// For 16, 8, 4 and 2 lanes in a piece: eight bytes of lanes for each combination of their bits.
constexpr auto kSpread = [] {
  std::array<std::array<uint64_t, 256>, 4> tables{};
  for (size_t size = 0; size < tables.size(); ++size) {
    for (size_t bits = 0; bits < 256; ++bits) {
      for (size_t byte = 0; byte < 8; ++byte) {
        if ((bits >> (byte >> size) & 1) != 0) tables[size][bits] |= uint64_t{0xff} << 8 * byte;
      }
    }
  }
  return tables;
}();

// Turns the bits of a mask into lanes of all ones or all zeros, a piece at a time.
class Spreader {
 public:
  explicit Spreader(size_t lanes_in_piece)
      : table_(kSpread[4 - __builtin_ctzll(lanes_in_piece)].data()),
        half_(lanes_in_piece / 2),
        low_((uint64_t{1} << half_) - 1) {}

  IMMINTRIN_INLINE V<uint64_t> Take(uint64_t& bits) const {
    const V<uint64_t> active = {table_[bits & low_], table_[bits >> half_ & low_]};
    bits >>= 2 * half_;
    return active;
  }

 private:
  const uint64_t* table_;
  size_t half_;
  uint64_t low_;
};

template <class T>
IMMINTRIN_INLINE T Piece(const uint8_t* source, size_t index) {
  T value;
  std::memcpy(&value, source + index * sizeof value, sizeof value);
  return value;
}

// No operation raises a flag on ones, so they take the place of the lanes that are masked off.
template <class Source>
IMMINTRIN_INLINE Source Quieted(Source value, V<uint64_t> active) {
  if constexpr (sizeof(Source) == kPiece) {
    return reinterpret_cast<Source>(
        Select(active, As<uint64_t>(value), As<uint64_t>(Source{} + 1)));
  } else {
    return value;
  }
}

// Returns false if a lane is in doubt.
template <auto kFunction, bool kMasked, class Source, size_t... kIndex>
bool Loop(const Job& given, size_t count) {
  Job job = given;
  Context context{job.immediate, {}};
  const Spreader spreader(kMasked ? job.lanes_in_piece : 2);
  for (; count != 0; --count) {
    [[maybe_unused]] const uint8_t* from[] = {job.sources[kIndex].data..., nullptr};
    // A result that is wider than its source could overwrite it half read.
    [[maybe_unused]] uint8_t narrow[kRegisterBytes];
    if constexpr (sizeof(Source) < kPiece) {
      for (size_t at = 0; at < job.pieces * sizeof(Source); at += sizeof(Source)) {
        std::memcpy(narrow + at, from[0] + at, sizeof(Source));
      }
      from[0] = narrow;
    }
    const uint64_t selected = kMasked ? job.mask.Read() : ~uint64_t{0};
    [[maybe_unused]] uint64_t rest = selected;
    const auto compute = [&](size_t i, [[maybe_unused]] V<uint64_t> active) {
      if constexpr (kMasked) {
        return kFunction(context, Quieted(Piece<Source>(from[kIndex], i), active)...);
      } else {
        return kFunction(context, Piece<Source>(from[kIndex], i)...);
      }
    };
    constexpr bool kGivesMask = std::is_same_v<decltype(compute(0, context.doubt)), uint64_t>;
    [[maybe_unused]] uint64_t bits = 0;
    for (size_t i = 0; i < job.pieces; ++i) {
      const V<uint64_t> active = kMasked ? spreader.Take(rest) : V<uint64_t>{};
      if constexpr (kGivesMask) {
        bits |= compute(i, active) << i * (kPiece / sizeof(Source{}[0]));
      } else {
        auto value = As<uint64_t>(compute(i, active));
        if constexpr (kMasked) value = Select(active, value, Piece<V<uint64_t>>(job.merge.data, i));
        std::memcpy(job.result.data + i * kPiece, &value, kPiece);
      }
    }
    if constexpr (kGivesMask) MaskOperand{job.result, job.result_bytes}.Write(bits & selected);
    job.result.data += job.result.stride;
    ((job.sources[kIndex].data += job.sources[kIndex].stride), ...);
    if constexpr (kMasked) {
      job.mask.place.data += job.mask.place.stride;
      job.merge.data += job.merge.stride;
    }
  }
  return (context.doubt[0] | context.doubt[1]) == 0;
}

struct Shortcut {
  const char* name;
  bool (*plain)(const Job& job, size_t count);
  bool (*masked)(const Job& job, size_t count);
  size_t sources;
  size_t source_bytes;  // for each piece
  bool gives_mask;
};

template <auto kFunction, class Result, class Source, size_t... kIndex>
constexpr Shortcut Make(const char* name, std::index_sequence<kIndex...> /*sources*/) {
  return {name,
          Loop<kFunction, false, Source, kIndex...>,
          Loop<kFunction, true, Source, kIndex...>,
          sizeof...(kIndex),
          sizeof(Source),
          std::is_same_v<Result, uint64_t>};
}

template <auto kFunction, class Result, class Source, class... Others>
constexpr Shortcut Make(const char* name, Result (* /*signature*/)(Context&, Source, Others...)) {
  return Make<kFunction, Result, Source>(name, std::index_sequence_for<Source, Others...>());
}

// A function with no source is only there for its mask, which is the intrinsic's first parameter.
template <auto kFunction, class Result>
constexpr Shortcut Make(const char* name, Result (* /*signature*/)(Context&)) {
  return Make<kFunction, Result, Result>(name, std::index_sequence<>());
}

template <auto kFunction>
constexpr Shortcut Row(const char* name) {
  return Make<kFunction>(name, kFunction);
}

}  // namespace immintrin::kernel::lanes
