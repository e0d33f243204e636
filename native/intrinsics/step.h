#pragma once

namespace immintrin {

// How a reduction combines two lanes.
enum class Step { kAdd, kMul, kMin, kMax, kAnd, kOr };

}  // namespace immintrin
