// Shuffles and permutations.
#pragma once

#include <array>

#include "model/call.h"

namespace immintrin::model {

using Block = std::array<uint8_t, 16>;

// Where a result lane comes from.
struct Origin {
  int source;
  int lane;
};

template <class U, class Function>
inline void Arrange(Call& call, Function origin_of) {
  const int count = call.Count<U>();
  for (int lane = 0; lane < count; ++lane) {
    const Origin origin = origin_of(lane);
    call.Put(lane, call.Get<U>(origin.source, origin.lane));
  }
}

// The lane that 2 bits of the immediate pick, among the four that `lane` is one of.
inline int PickOfFour(int imm, int lane) { return (lane & ~3) + (imm >> (lane % 4 * 2) & 3); }

template <class U, int kHalf, int kBlockBytes = 16>
void Unpack(Call& call) {
  constexpr int kLanes = kPerBlock<U, kBlockBytes>;
  Arrange<U>(call, [](int lane) {
    return Origin{lane % 2, lane / kLanes * kLanes + kHalf * kLanes / 2 + lane % kLanes / 2};
  });
}

template <class U, int kOdd>
void Duplicate(Call& call) {
  Arrange<U>(call, [](int lane) { return Origin{0, (lane & ~1) + kOdd}; });
}

template <class U>
void PermuteFours(Call& call) {
  Arrange<U>(call, [&](int lane) { return Origin{0, PickOfFour(call.imm, lane)}; });
}

inline void ShuffleFours(Call& call) {
  Arrange<uint32_t>(call,
                    [&](int lane) { return Origin{lane / 2 % 2, PickOfFour(call.imm, lane)}; });
}

inline void ShufflePairs(Call& call) {
  Arrange<uint64_t>(
      call, [&](int lane) { return Origin{lane % 2, (lane & ~1) + (call.imm >> lane & 1)}; });
}

template <int kHalf>
void ShuffleHalf(Call& call) {
  Arrange<uint16_t>(call, [&](int lane) {
    return Origin{0, lane / 4 % 2 == kHalf ? PickOfFour(call.imm, lane) : lane};
  });
}

inline void ShuffleBlocks(Call& call) {
  Arrange<Block>(call, [&](int block) {
    return call.bytes == 32 ? Origin{block, call.imm >> block & 1}
                            : Origin{block / 2, PickOfFour(call.imm, block)};
  });
}

inline void Permute2x128(Call& call) {
  for (int half = 0; half < 2; ++half) {
    const int control = call.imm >> (4 * half);
    if ((control & 8) == 0) call.Put(half, call.Get<Block>(control >> 1 & 1, control & 1));
  }
}

template <int kBlockBytes>
void ShuffleBytes(Call& call) {
  constexpr int kLast = kBlockBytes - 1;
  for (int i = 0; i < call.bytes; ++i) {
    const int control = call.sources[1][i];
    call.out[i] = (control & 0x80) != 0 ? 0 : call.sources[0][(i & ~kLast) + (control & kLast)];
  }
}

// Only the low byte of an index can matter.
template <class U>
inline int IndexIn(const Call& call, int source, int lane) {
  return call.sources[source][lane * sizeof(U)];
}

// Doubles are picked by bit 1 of the index, not bit 0.
template <class U>
void Permutevar(Call& call) {
  constexpr int kLanes = kPerBlock<U>;
  Arrange<U>(call, [&](int lane) {
    return Origin{0, lane / kLanes * kLanes + (IndexIn<U>(call, 1, lane) & 3) * kLanes / 4};
  });
}

template <class U>
void Permutexvar(Call& call) {
  Arrange<U>(call,
             [&](int lane) { return Origin{1, IndexIn<U>(call, 0, lane) & (call.lanes - 1)}; });
}

template <class U>
void Permutex2var(Call& call) {
  Arrange<U>(call, [&](int lane) {
    const int index = IndexIn<U>(call, 1, lane);
    return Origin{(index & call.lanes) != 0 ? 2 : 0, index & (call.lanes - 1)};
  });
}

template <class U>
void CompressInto(uint8_t* to, const uint8_t* from, const Call& call) {
  for (int lane = 0, next = 0; lane < call.lanes; ++lane) {
    if (call.Active(lane)) Write(to, next++, Read<U>(from, lane));
  }
}

template <class U>
void ExpandFrom(const uint8_t* from, const Call& call) {
  for (int lane = 0, next = 0; lane < call.lanes; ++lane) {
    if (call.Active(lane)) call.Put(lane, Read<U>(from, next++));
  }
}

template <class U>
void Compress(Call& call) {
  CompressInto<U>(call.out, call.sources[0], call);
}

template <class U>
void Expand(Call& call) {
  ExpandFrom<U>(call.sources[0], call);
}

}  // namespace immintrin::model
