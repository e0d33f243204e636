// Each area of the addon adds its own functions to the module. types/addon/ declares them.
#pragma once

#include <napi.h>

namespace immintrin::addon {

void ExportCpu(Napi::Env env, Napi::Object exports);
void ExportRng(Napi::Env env, Napi::Object exports);

}  // namespace immintrin::addon
