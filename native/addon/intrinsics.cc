// Single calls through a staging buffer.
#include <cstddef>
#include <memory>
#include <new>

#include "addon/arguments.h"
#include "addon/exports.h"
#include "intrinsics/call.h"

namespace immintrin::addon {
namespace {

// Electron refuses memory that V8 has not allocated, and V8 promises no alignment. One on a cache
// line is quicker, and is soon found.
Napi::ArrayBuffer NewFrame(Napi::Env env) {
  for (int tries = 1;; ++tries) {
    auto buffer = Napi::ArrayBuffer::New(env, sizeof(Frame));
    if (reinterpret_cast<uintptr_t>(buffer.Data()) % kRegisterBytes == 0 || tries == 32)
      return buffer;
  }
}

struct Stage {
  explicit Stage(Napi::ArrayBuffer frame)
      : buffer(Napi::Persistent(frame)), caller(*new(frame.Data()) Frame{}) {}

  Napi::Reference<Napi::ArrayBuffer> buffer;
  Caller caller;
  cpu::Features features = 0;

  template <class... Rest>
  void Call(const Rest&... buffers) {
    const Intrinsic& intrinsic = kIntrinsics[caller.frame.id];
    const bool usable = (intrinsic.features & ~features) == 0;
    caller.Call(intrinsic, usable ? Backend::kHardware : Backend::kScalar, buffers...);
  }

  // Why the frame cannot be run, or null. Once it is detached, its memory may have been freed.
  const char* Obstacle(napi_env env) const {
    napi_value frame = nullptr;
    bool detached = true;
    napi_get_reference_value(env, buffer, &frame);
    napi_is_detached_arraybuffer(env, frame, &detached);
    if (detached) return "the stage has been detached";
    return caller.frame.id < kIntrinsicCount ? nullptr : "no intrinsic has that id";
  }
};

// The hot path: plain Node-API, with no arguments to unpack and no result to make.
napi_value CallStaged(napi_env env, napi_callback_info info) {
  void* data = nullptr;
  napi_get_cb_info(env, info, nullptr, nullptr, nullptr, &data);
  Stage& stage = *static_cast<Stage*>(data);
  if (const char* const obstacle = stage.Obstacle(env)) {
    napi_throw_range_error(env, nullptr, obstacle);
  } else {
    stage.Call();
  }
  return nullptr;
}

void CallWithArrays(Stage& stage, const Napi::CallbackInfo& info) {
  Buffers buffers{};
  for (size_t i = 0; i < buffers.size() && i < info.Length(); ++i) {
    const View view = ViewOf(info.Env(), info[i]);
    buffers[i] = {view.data, view.bytes};
  }
  if (const char* const obstacle = stage.Obstacle(info.Env())) {
    throw Napi::RangeError::New(info.Env(), obstacle);
  }
  stage.Call(buffers);
}

Napi::Value OpenStage(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  const auto stage = std::make_shared<Stage>(NewFrame(env));
  stage->features = cpu::Detect().usable & IndexOf(env, info[0], (1ULL << 53) - 1, "features");
  const auto keep_alive = [stage](Napi::Env /*env*/, void* /*data*/) {};

  const auto call = Napi::Function(env, RawFunction(env, "call", CallStaged, stage.get()));
  call.AddFinalizer(keep_alive, stage.get());
  auto result = Napi::Object::New(env);
  result.Set("frame", stage->buffer.Value());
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
