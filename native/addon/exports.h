// Each area of the addon adds its own functions to the module. types/addon/ declares them.
#pragma once

#include <napi.h>

namespace immintrin::addon {

// A function that skips node-addon-api's wrapper, for calls where every nanosecond counts.
inline napi_value RawFunction(napi_env env, const char* name, napi_callback callback, void* data) {
  napi_value function = nullptr;
  if (napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, data, &function) != napi_ok) {
    throw Napi::Error::New(env);
  }
  return function;
}

void ExportChecksum(Napi::Env env, Napi::Object exports);
void ExportCpu(Napi::Env env, Napi::Object exports);
void ExportPower(Napi::Env env, Napi::Object exports);
void ExportRng(Napi::Env env, Napi::Object exports);
void ExportIntrinsics(Napi::Env env, Napi::Object exports);
void ExportCases(Napi::Env env, Napi::Object exports);
void ExportKernel(Napi::Env env, Napi::Object exports);

}  // namespace immintrin::addon
