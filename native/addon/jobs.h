#pragma once

#include <napi.h>

namespace immintrin::addon {

// Calls on other threads. types/addon/jobs.d.ts declares them.
void ExportJobs(Napi::Env env, Napi::Object exports);

}  // namespace immintrin::addon
