// An engine lives in a Uint32Array that JavaScript owns, so there is no handle to forge or to free.
// Its bytes may be anything, and may change under us if they are shared, so work is done on a copy.
#pragma once

#include <vector>

#include "addon/arguments.h"
#include "rng/distribution.h"
#include "rng/engine.h"

namespace immintrin::addon {

// Checks the state and copies it to `engine`.
View ReadEngine(napi_env env, napi_value value, rng::Engine& engine);

// `state` must have room, as one from ReadEngine has until JavaScript runs.
void WriteEngine(const rng::Engine& engine, const View& state);

// A bigint or an integer, modulo 2^64.
uint64_t WordOf(napi_env env, napi_value value);

// A fill's arguments, as `Job` and `More` of types/addon/rng.d.ts give them.
struct Job {
  // `more` is the index of the last argument.
  Job(const Napi::CallbackInfo& info, size_t more);
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;

  cpu::Target target;
  rng::Engine engine;
  View state, out;
  std::vector<double> table;  // a copy, which `distribution` points to
  rng::Distribution distribution;
  size_t count;  // of results
};

void ExportFillLater(Napi::Env env, Napi::Object functions);

}  // namespace immintrin::addon
