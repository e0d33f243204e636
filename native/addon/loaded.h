// A kernel or a function, and the memory that its values pass through. A JavaScript function owns
// each, and is the only handle that there is.
#pragma once

#include <napi.h>

#include <memory>
#include <type_traits>
#include <utility>

#include "addon/exchange.h"
#include "addon/host.h"
#include "kernel/kernel.h"
#include "kernel/unwind.h"

namespace immintrin::addon {

template <class T>
struct Loaded {
  static constexpr napi_type_tag kTag{0x6c1d9e02b7a4f358, std::is_same_v<T, kernel::Kernel>
                                                              ? 0x93e5c07a1f6b2d84
                                                              : 0x2ab8f4619d07ce35};

  // Null if the value owns none.
  static Loaded* Of(napi_env env, napi_value owner) {
    bool is_tagged = false;
    void* data = nullptr;
    Check(env, napi_check_object_type_tag(env, owner, &kTag, &is_tagged));
    if (is_tagged) Check(env, napi_unwrap(env, owner, &data));
    return static_cast<Loaded*>(data);
  }

  template <class... Rest>
  Loaded(Napi::Env env, napi_value array, std::shared_ptr<kernel::CallStack> calls, Rest&&... rest)
      : exchange(env, array), stack(std::move(calls)), machine(std::forward<Rest>(rest)...) {}

  Exchange exchange;
  std::shared_ptr<kernel::CallStack> stack;
  T machine;
  kernel::UnwindEntry unwind;
};

// As types/addon/kernel.d.ts has it.
inline double CodeOf(const kernel::Misfit& misfit) {
  return static_cast<double>(size_t{misfit.overlap} << 16 | misfit.first << 8 | misfit.second);
}

}  // namespace immintrin::addon
