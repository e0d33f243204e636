#pragma once

#include <cstddef>
#include <cstdint>

#include "cpu/features.h"
#include "rng/distribution.h"
#include "rng/engine.h"

namespace immintrin::rng {

constexpr size_t kMostThreads = 256;

// Writes `count` results of a valid distribution, and moves the engine past them. The results do
// not depend on the target, on `threads`, or on how a run of them is split into calls.
void Fill(cpu::Target target, Engine& engine, const Distribution& distribution, size_t count,
          uint8_t* out, size_t threads);

}  // namespace immintrin::rng
