// The functions that chains are made of. Call none unless the avx512 target is usable.
#pragma once

#include <cstddef>

#include "kernel/chain.h"

namespace immintrin::kernel {

using Handler = void (*)();

struct Linkable {
  const char* mnemonic;
  size_t sources;
  // By which source is in the registers. These leave their result there.
  Handler maps[3];
  // These fold the registers into a state in memory, which is the other of two sources or the last
  // of three.
  Handler folds[2];
};

struct Links {
  const Linkable* instructions;
  size_t count;  // zero off x86
  Handler load;
  Handler store;
  Handler end;
  void (*run)(const Link* first, size_t rounds);
};

Links LinkTable();

}  // namespace immintrin::kernel
