// The native functions that machine code calls. Each takes the origin of the call's context first.
#pragma once

namespace immintrin::kernel {

// Those of lib/compiler/ir/routines.ts in its order, and then the one that runs a step.
extern const void* const kRoutines[];

}  // namespace immintrin::kernel
