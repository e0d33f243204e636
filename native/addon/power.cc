#include "kernel/power.h"

#include "addon/arguments.h"
#include "addon/exports.h"

namespace immintrin::addon {
namespace {

Napi::Value AdoptPower(const Napi::CallbackInfo& info) {
  const View view = ViewOf(info.Env(), info[0]);
  if (view.type != napi_float64_array) {
    throw Napi::TypeError::New(info.Env(), "cases must be a Float64Array");
  }
  const auto* cases = reinterpret_cast<const double*>(view.data);
  return Napi::Boolean::New(info.Env(), kernel::AdoptPower(cases, view.length));
}

}  // namespace

void ExportPower(Napi::Env env, Napi::Object exports) {
  exports.Set("adoptPower", Napi::Function::New(env, AdoptPower, "adoptPower"));
}

}  // namespace immintrin::addon
