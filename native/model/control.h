// MXCSR and fences. Cache hints change nothing that a program can see, so their model is Nothing.
#pragma once

#include <atomic>

#include "model/call.h"

namespace immintrin::model {

inline void Getcsr(Call& call) { call.Put(0, call.env.mxcsr); }

inline void Setcsr(Call& call) { call.env.mxcsr = call.Get<uint32_t>(0); }

inline void Fence(Call& /*call*/) { std::atomic_thread_fence(std::memory_order_seq_cst); }

}  // namespace immintrin::model
