// What a model is given, and the adapters that make a model from a function of single lanes.
//
// Everything in this folder is integer arithmetic in portable C++. It has no x86 in it and no
// floating-point type, so its answers do not depend on the host or emulator that it runs on.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

#include "model/env.h"

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "lanes are laid out as on x86");

namespace immintrin::model {

template <class T>
constexpr int kBits = 8 * sizeof(T);

// Lanes in a block: 128 bits, or all of an MMX register.
template <class T, int kBlockBytes = 16>
constexpr int kPerBlock = kBlockBytes / sizeof(T);

template <class T>
inline T Read(const uint8_t* bytes, int lane = 0) {
  T value;
  std::memcpy(static_cast<void*>(&value), bytes + lane * sizeof(T), sizeof(T));
  return value;
}

template <class T>
inline void Write(uint8_t* bytes, int lane, T value) {
  std::memcpy(bytes + lane * sizeof(T), &value, sizeof(T));
}

// The top bit of each of `count` lanes of `size` bytes.
inline uint64_t Signs(const uint8_t* bytes, int size, int count) {
  uint64_t signs = 0;
  for (int i = 0; i < count; ++i)
    signs |= static_cast<uint64_t>(bytes[(i + 1) * size - 1] >> 7) << i;
  return signs;
}

struct Call {
  uint8_t* out;  // holds zeros, or the lanes that the intrinsic passes through
  const uint8_t* const* sources;
  int source_count;
  int bytes;  // of the result
  int lanes;
  // Shared code masks the result afterwards; a model must only keep the inactive lanes from
  // raising flags or touching memory.
  uint64_t active;
  int imm;
  Env env;

  bool Active(int lane) const { return (active >> lane & 1) != 0; }

  // How many lanes of T the result has.
  template <class T>
  int Count() const {
    return bytes / static_cast<int>(sizeof(T));
  }

  template <class T>
  T Get(int source, int lane = 0) const {
    return Read<T>(sources[source], lane);
  }

  template <class T>
  void Put(int lane, T value) const {
    Write(out, lane, value);
  }
};

// A lane function's parameters are an optional Env&, an optional Imm, and then a lane of each
// source.
struct Imm {
  int value;
};

template <class T>
constexpr bool kIsContext = std::is_same_v<T, Env&> || std::is_same_v<T, Imm>;

template <class Function>
struct LaneFunction;

template <class R, class... Args>
struct LaneFunction<R (*)(Args...)> {
  using Result = R;
  static constexpr bool kRaisesFlags = (std::is_same_v<Args, Env&> || ...);
  static constexpr size_t kContext = (size_t{kIsContext<Args>} + ...);

  template <class T, size_t kPosition>
  static T Argument(Call& call, int lane) {
    if constexpr (std::is_same_v<T, Env&>) {
      return call.env;
    } else if constexpr (std::is_same_v<T, Imm>) {
      return {call.imm};
    } else {
      return call.Get<T>(kPosition - kContext, lane);
    }
  }

  template <auto kFunction, size_t... kPositions>
  static R Apply(Call& call, int lane, std::index_sequence<kPositions...> /*positions*/) {
    return kFunction(Argument<Args, kPositions>(call, lane)...);
  }

  template <auto kFunction>
  static R Apply(Call& call, int lane) {
    return Apply<kFunction>(call, lane, std::index_sequence_for<Args...>());
  }
};

template <auto kFunction>
inline auto OnLane(Call& call, int lane) {
  return LaneFunction<decltype(kFunction)>::template Apply<kFunction>(call, lane);
}

// Flattened, since all models share one file and compilers ration inlining by the file.
template <auto kFunction>
__attribute__((flatten)) void Lanewise(Call& call) {
  using Traits = LaneFunction<decltype(kFunction)>;
  using Result = typename Traits::Result;
  const int lanes = call.lanes;
  int lane = 0;
  if constexpr (!Traits::kRaisesFlags) {
    // Whole blocks without branches, which compilers unroll or, off x86, vectorise.
    for (; lane + kPerBlock<Result> <= lanes; lane += kPerBlock<Result>) {
      Result block[kPerBlock<Result>];
      uint8_t* const out = call.out;
#pragma GCC unroll 16
      for (int i = 0; i < kPerBlock<Result>; ++i) block[i] = OnLane<kFunction>(call, lane + i);
#pragma GCC unroll 16
      for (int i = 0; i < kPerBlock<Result>; ++i) Write(out, lane + i, block[i]);
    }
  }
  for (; lane < lanes; ++lane) {
    if (call.Active(lane)) call.Put(lane, OnLane<kFunction>(call, lane));
  }
}

template <auto kEven, auto kOdd>
void Alternating(Call& call) {
  for (int lane = 0; lane < call.lanes; ++lane) {
    if (!call.Active(lane)) continue;
    call.Put(lane, lane % 2 == 0 ? OnLane<kEven>(call, lane) : OnLane<kOdd>(call, lane));
  }
}

template <auto kPredicate>
__attribute__((flatten)) void ToMask(Call& call) {
  uint64_t mask = 0;
  for (int lane = 0; lane < call.lanes; ++lane) {
    if (call.Active(lane)) mask |= static_cast<uint64_t>(OnLane<kPredicate>(call, lane)) << lane;
  }
  call.Put(0, mask);
}

template <auto kFunction, class T>
inline T OnPair(Env& env, T a, T b) {
  if constexpr (LaneFunction<decltype(kFunction)>::kRaisesFlags) {
    return kFunction(env, a, b);
  } else {
    return kFunction(a, b);
  }
}

// In each block: the pairs of the first source, then those of the second.
template <class T, auto kFunction, int kBlockBytes = 16>
void Horizontal(Call& call) {
  constexpr int kLanes = kPerBlock<T, kBlockBytes>;
  constexpr int kHalf = kLanes / 2;
  for (int lane = 0; lane < call.lanes; ++lane) {
    const int source = lane / kHalf % 2;
    const int first = lane / kLanes * kLanes + lane % kHalf * 2;
    call.Put(lane, OnPair<kFunction>(call.env, call.Get<T>(source, first),
                                     call.Get<T>(source, first + 1)));
  }
}

}  // namespace immintrin::model
