// Loads, stores, gathers and scatters. Each touches only the elements of its active lanes.
#pragma once

#include "model/move.h"

namespace immintrin::model {

inline uint8_t* Address(const Call& call, int source = 0) { return call.Get<uint8_t*>(source); }

template <class U>
void Load(Call& call) {
  for (int lane = 0; lane < call.lanes; ++lane) {
    if (call.Active(lane)) call.Put(lane, Read<U>(Address(call), lane));
  }
}

// The lane function sees the sources after the pointer.
template <auto kFunction>
void StoreConverted(Call& call) {
  Call rest = call;
  ++rest.sources;
  for (int lane = 0; lane < call.lanes; ++lane) {
    if (call.Active(lane)) Write(Address(call), lane, OnLane<kFunction>(rest, lane));
  }
}

template <class U>
void Store(Call& call) {
  StoreConverted<Same<U>>(call);
}

// The last source's sign bits take the place of a write mask.
template <class U, auto kModel>
void BySigns(Call& call) {
  call.active = Signs(call.sources[call.source_count - 1], sizeof(U), call.lanes);
  kModel(call);
}

template <class U>
void Loadr(Call& call) {
  for (int lane = 0; lane < call.lanes; ++lane) {
    call.Put(call.lanes - 1 - lane, Read<U>(Address(call), lane));
  }
}

template <class U>
void Storer(Call& call) {
  for (int lane = 0; lane < call.lanes; ++lane) {
    Write(Address(call), lane, call.Get<U>(1, call.lanes - 1 - lane));
  }
}

template <size_t kBytes>
void LoadRepeated(Call& call) {
  const auto value = Read<Bytes<kBytes>>(Address(call));
  for (int lane = 0; lane < call.Count<Bytes<kBytes>>(); ++lane) call.Put(lane, value);
}

template <class U>
void Store1(Call& call) {
  for (int lane = 0; lane < call.lanes; ++lane) Write(Address(call), lane, call.Get<U>(1));
}

template <int kLane>
void LoadHalf(Call& call) {
  call.Put(0, call.Get<Block>(0));
  call.Put(kLane, Read<uint64_t>(Address(call, 1)));
}

template <int kLane>
void StoreHalf(Call& call) {
  Write(Address(call), 0, call.Get<uint64_t>(1, kLane));
}

inline void Loadu2(Call& call) {
  call.Put(0, Read<Block>(Address(call, 1)));
  call.Put(1, Read<Block>(Address(call, 0)));
}

inline void Storeu2(Call& call) {
  Write(Address(call, 1), 0, call.Get<Block>(2, 0));
  Write(Address(call, 0), 0, call.Get<Block>(2, 1));
}

template <class U>
void Expandloadu(Call& call) {
  ExpandFrom<U>(Address(call), call);
}

template <class U>
void Compressstoreu(Call& call) {
  CompressInto<U>(Address(call), call.sources[1], call);
}

// The base may lie outside the array that the element is in, so this is not pointer arithmetic.
template <class Index>
uint8_t* Indexed(const Call& call, int lane) {
  const auto index = static_cast<uintptr_t>(call.Get<Index>(1, lane));
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  return reinterpret_cast<uint8_t*>(call.Get<uintptr_t>(0) + index * call.imm);
}

template <class U, class Index>
void Gather(Call& call) {
  // Lanes that have no index are zero, not what `src` has there.
  std::memset(call.out + call.lanes * sizeof(U), 0, call.bytes - call.lanes * sizeof(U));
  for (int lane = 0; lane < call.lanes; ++lane) {
    if (call.Active(lane)) call.Put(lane, Read<U>(Indexed<Index>(call, lane)));
  }
}

template <class U, class Index>
void Scatter(Call& call) {
  for (int lane = 0; lane < call.lanes; ++lane) {
    if (call.Active(lane)) Write(Indexed<Index>(call, lane), 0, call.Get<U>(2, lane));
  }
}

}  // namespace immintrin::model
