// An engine lives in a Uint32Array that JavaScript owns, so there is no handle to forge or to free.
// Its bytes may be anything, and may change under us if they are shared, so work is done on a copy.
#pragma once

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

// Takes the law and its two parameters from `info`, starting at `first`.
rng::Distribution DistributionOf(const Napi::CallbackInfo& info, size_t first,
                                 const rng::Engine& engine, const View& out);

void ExportFillLater(Napi::Env env, Napi::Object functions);

}  // namespace immintrin::addon
