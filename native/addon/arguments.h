// Checked access to arguments. The addon can be reached without the TypeScript layer, so nothing
// that JavaScript passes is trusted.
#pragma once

#include <napi.h>

#include <cstddef>
#include <cstdint>

#include "cpu/features.h"

namespace immintrin::addon {

// A typed array's memory. Any JavaScript that runs, a getter included, can detach or shrink it,
// so take the view last. A detached or out-of-bounds array has no bytes.
struct View {
  uint8_t* data;
  size_t length;  // in elements
  size_t bytes;
  napi_typedarray_type type;
};

View ViewOf(napi_env env, napi_value value);

// A number that is an integer from 0 to `max`.
uint64_t IndexOf(napi_env env, napi_value value, uint64_t max, const char* name);

// An index into TARGETS that this CPU can run.
cpu::Target TargetOf(napi_env env, napi_value value);

}  // namespace immintrin::addon
