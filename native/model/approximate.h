// The estimates. CPU makers use different tables, so the model gives the true value, rounded, which
// is well inside every bound. The special cases are exact, and no flag is ever raised.
#pragma once

#include "model/floating.h"

namespace immintrin::model {

template <class F>
F Rcp14(Env& env, F a) {
  Env local = env.WithRoundingOf(0);
  return FloatDiv(local, F::PowerOfTwo(false, 0), a);
}

template <class F>
F Rsqrt14(Env& env, F a) {
  Env local = env.WithRoundingOf(0);
  return Rcp14(env, Sqrt(local, a));
}

// The older estimates act as if DAZ and FTZ were always set.
inline F32 Rcp(F32 a) {
  Env flushing{Env::kDaz | Env::kFtz};
  return Rcp14(flushing, a);
}

inline F32 Rsqrt(F32 a) {
  Env flushing{Env::kDaz | Env::kFtz};
  return Rsqrt14(flushing, a);
}

}  // namespace immintrin::model
