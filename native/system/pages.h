#pragma once

#include <cstddef>

namespace immintrin::system {

// A hint that new memory is about to be written all over. Linux then maps its pages in one call,
// which costs a fraction of a fault for each, above all in a virtual machine. No byte changes.
void Prefault(void* data, size_t bytes);

}  // namespace immintrin::system
