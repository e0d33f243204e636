// Single calls through a staging buffer.
#include <cstddef>
#include <memory>

#include "addon/arguments.h"
#include "addon/exports.h"
#include "intrinsics/call.h"

namespace immintrin::addon {
namespace {

// The frame belongs to native code, so detaching JavaScript's view of it frees nothing.
struct Stage {
  Caller caller;
  cpu::Features features = 0;

  template <class... Rest>
  void Call(const Rest&... buffers) {
    const Intrinsic& intrinsic = kIntrinsics[caller.frame.id];
    const bool usable = (intrinsic.features & ~features) == 0;
    caller.Call(intrinsic, usable ? Backend::kHardware : Backend::kScalar, buffers...);
  }

  bool HasValidId() const { return caller.frame.id < kIntrinsicCount; }
};

constexpr const char* kBadId = "no intrinsic has that id";

// The hot path: plain Node-API, with no arguments to unpack and no result to make.
napi_value CallStaged(napi_env env, napi_callback_info info) {
  void* data = nullptr;
  napi_get_cb_info(env, info, nullptr, nullptr, nullptr, &data);
  Stage& stage = *static_cast<Stage*>(data);
  if (stage.HasValidId()) {
    stage.Call();
  } else {
    napi_throw_range_error(env, nullptr, kBadId);
  }
  return nullptr;
}

void CallWithArrays(Stage& stage, const Napi::CallbackInfo& info) {
  Buffers buffers{};
  for (size_t i = 0; i < buffers.size() && i < info.Length(); ++i) {
    const View view = ViewOf(info.Env(), info[i]);
    buffers[i] = {view.data, view.bytes};
  }
  if (!stage.HasValidId()) throw Napi::RangeError::New(info.Env(), kBadId);
  stage.Call(buffers);
}

Napi::Value OpenStage(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  const auto stage = std::make_shared<Stage>();
  stage->features = cpu::Detect().usable & IndexOf(env, info[0], (1ULL << 53) - 1, "features");
  const auto keep_alive = [stage](Napi::Env /*env*/, void* /*data*/) {};

  const auto call = Napi::Function(env, RawFunction(env, "call", CallStaged, stage.get()));
  call.AddFinalizer(keep_alive, stage.get());
  auto result = Napi::Object::New(env);
  result.Set("frame", Napi::ArrayBuffer::New(env, &stage->caller.frame, sizeof(Frame), keep_alive));
  result.Set("call", call);
  result.Set("callWithArrays",
             Napi::Function::New(env, [stage](const Napi::CallbackInfo& arguments) {
               CallWithArrays(*stage, arguments);
             }));
  return result;
}

Napi::Value BytesToAlign(const Napi::CallbackInfo& info) {
  const auto address = reinterpret_cast<uintptr_t>(ViewOf(info.Env(), info[0]).data);
  return Napi::Number::New(info.Env(), static_cast<double>((0 - address) % kRegisterBytes));
}

}  // namespace

void ExportIntrinsics(Napi::Env env, Napi::Object exports) {
  exports.Set("intrinsicCount", kIntrinsicCount);
  exports.Set("openStage", Napi::Function::New<OpenStage>(env));
  exports.Set("bytesToAlign", Napi::Function::New<BytesToAlign>(env));
}

}  // namespace immintrin::addon
