#include "addon/exports.h"

namespace {

Napi::Object Init(Napi::Env env, Napi::Object exports) {
  exports.Set("version", IMMINTRIN_VERSION);
  immintrin::addon::ExportChecksum(env, exports);
  immintrin::addon::ExportCpu(env, exports);
  immintrin::addon::ExportPower(env, exports);
  immintrin::addon::ExportRng(env, exports);
  immintrin::addon::ExportIntrinsics(env, exports);
  immintrin::addon::ExportCases(env, exports);
  immintrin::addon::ExportKernel(env, exports);
  return exports;
}

}  // namespace

NODE_API_MODULE(immintrin, Init)
