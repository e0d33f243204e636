// The algorithms, each after those that it uses. They use no fused multiply-add, no approximate
// instruction and no libm, so every target rounds alike.

// clang-format off
#include "rng/generic/math.h"
#include "rng/generic/functions.h"
#include "rng/generic/batches.h"
#include "rng/generic/engines.h"
#include "rng/generic/uniform.h"
#include "rng/generic/normal.h"
#include "rng/generic/blocks.h"
#include "rng/generic/rejection.h"
#include "rng/generic/integers.h"
#include "rng/generic/gamma.h"
#include "rng/generic/counts.h"
#include "rng/generic/inversion.h"
#include "rng/generic/envelopes.h"
#include "rng/generic/ratios.h"
#include "rng/generic/varying.h"
#include "rng/generic/rows.h"
#include "rng/generic/derive.h"
// clang-format on
