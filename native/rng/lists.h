// Drawing places in a list.
#pragma once

#include <cstddef>
#include <cstdint>

#include "cpu/features.h"
#include "rng/engine.h"

namespace immintrin::rng {

// Fisher and Yates's shuffle of elements of 1, 2, 4 or 8 bytes. It takes count - 1 values.
void Shuffle(cpu::Target target, Engine& engine, uint8_t* data, size_t count, size_t element_bytes);

// Writes `count` different integers below `total`, in a random order, and takes as many values.
// They are the last `count` of a shuffle, backwards, but time and memory follow `count` alone.
void SampleIndices(cpu::Target target, Engine& engine, uint64_t total, size_t count, double* out);
void SampleIndices(cpu::Target target, Engine& engine, uint32_t total, size_t count, uint32_t* out);

}  // namespace immintrin::rng
