// How machine code draws random numbers. It reads finished values from a window, a run of one
// distribution's results for the positions just ahead, and calls Draw only when that runs out.
// lib/compiler/frontend/source/random/layout.ts and lib/random-core/stream.ts know the leading
// fields of both types.
#pragma once

#include <cstddef>
#include <cstdint>

#include "cpu/features.h"
#include "rng/distribution.h"
#include "rng/engine.h"

namespace immintrin::rng {

// One sequence, and three states along it. An engine cannot go back, so one stays at or before the
// position while another runs ahead to fill windows.
struct DrawBuffer {
  enum Mark : uint8_t { kBehind, kMiddle, kAhead };

  uint64_t position;
  uint64_t positions[3];  // of `engines`; 0 for a middle or an ahead that holds nothing
  Engine engines[3];
};

struct Window {
  // Long enough to share out the cost of a call, and short enough to stay in the L1 cache.
  static constexpr size_t kBytes = 16384;

  uint64_t end;      // the first position that it does not cover
  uintptr_t origin;  // where the value for position 0 would be
  uint64_t tuned;    // whether the rest is set
  size_t run;        // how many values it was last filled with
  size_t threads;
  cpu::Target target;
  Distribution distribution;
  uint8_t room[kBytes + 64];
};

struct DrawRequest {
  DrawBuffer* buffer;
  Window* window;
  size_t count;
  uint8_t* out;  // may be null if the values fill at most a quarter of a window
};

// Takes the next values, and returns where they are.
const uint8_t* Draw(const DrawRequest& request);

}  // namespace immintrin::rng
