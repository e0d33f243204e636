#include "addon/exports.h"
#include "cpu/features.h"

namespace immintrin::addon {
namespace {

napi_value Nothing(napi_env /*env*/, napi_callback_info /*info*/) { return nullptr; }

}  // namespace

void ExportCpu(Napi::Env env, Napi::Object exports) {
  const cpu::Info& info = cpu::Detect();
  auto description = Napi::Object::New(env);
  description.Set("vendor", info.vendor);
  description.Set("brand", info.brand);
  description.Set("reported", static_cast<double>(info.reported));
  description.Set("usable", static_cast<double>(info.usable));
  description.Set("neon", info.neon);
  exports.Set("cpu", description);
  exports.Set("nothing", RawFunction(env, "nothing", Nothing, nullptr));
}

}  // namespace immintrin::addon
