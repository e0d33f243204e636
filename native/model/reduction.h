// Reductions: lane i with lane i + n / 2, the lower one first, until one lane is left. Masked-off
// lanes take part as the operation's neutral value.
#pragma once

#include <limits>

#include "intrinsics/step.h"
#include "model/arithmetic.h"
#include "model/floating.h"

namespace immintrin::model {

template <class T, Step kStep>
T NeutralOf() {
  if constexpr (std::is_integral_v<T>) {
    if (kStep == Step::kMin) return std::numeric_limits<T>::max();
    if (kStep == Step::kMax) return std::numeric_limits<T>::min();
    return static_cast<T>(kStep == Step::kAnd ? -1 : kStep == Step::kMul ? 1 : 0);
  } else {
    if (kStep == Step::kAdd) return T::Zero(false);
    return kStep == Step::kMul ? T::PowerOfTwo(false, 0) : T::Infinity(kStep == Step::kMax);
  }
}

template <class T, Step kStep>
T CombineLanes(Env& env, T a, T b) {
  if constexpr (std::is_integral_v<T>) {
    using U = std::make_unsigned_t<T>;
    if (kStep == Step::kAdd) return static_cast<T>(Add<U>(a, b));
    if (kStep == Step::kMul) return static_cast<T>(Mullo<U>(a, b));
    if (kStep == Step::kMin) return Min(a, b);
    if (kStep == Step::kMax) return Max(a, b);
    return static_cast<T>(kStep == Step::kAnd ? a & b : a | b);
  } else {
    if (kStep == Step::kAdd) return FloatAdd(env, a, b);
    if (kStep == Step::kMul) return FloatMul(env, a, b);
    return kStep == Step::kMin ? FloatMin(env, a, b) : FloatMax(env, a, b);
  }
}

template <class T, Step kStep>
void ReduceLanes(Call& call) {
  T lanes[64 / sizeof(T)] = {};
  for (int lane = 0; lane < call.lanes; ++lane) {
    lanes[lane] = call.Active(lane) ? call.Get<T>(0, lane) : NeutralOf<T, kStep>();
  }
  for (int half = call.lanes / 2; half > 0; half /= 2) {
    for (int i = 0; i < half; ++i)
      lanes[i] = CombineLanes<T, kStep>(call.env, lanes[i], lanes[i + half]);
  }
  call.Put(0, lanes[0]);
}

}  // namespace immintrin::model
