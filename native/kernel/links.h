// The functions that chains are made of. Call none unless the avx512 target is usable.
#pragma once

#include <cstddef>

#include "kernel/chain.h"

namespace immintrin::kernel {

using Handler = void (*)();

// A source is in the registers, or is a fold's state, or one value for all eight vectors, or eight
// values in a row.
enum Role { kHeld, kState, kFixed, kRow };

struct Linkable {
  const char* mnemonic;
  size_t sources;
  // Takes each source's role. Null unless one is held, and any state is the last of three.
  Handler (*choose)(const Role* roles);
};

struct Links {
  const Linkable* instructions;
  size_t count;  // zero off x86
  Handler end;
  void (*run)(const Link* first, size_t rounds);
};

Links LinkTable();

}  // namespace immintrin::kernel
